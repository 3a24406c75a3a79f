// SPDX-License-Identifier: GPL-2.0
/* Joins clients to targets, either of which may go away first. */
#include "dm-tip.h"

/*
 * Covers the list of targets and the life of every stream.  Resuming a
 * target takes it, so nothing under it may wait for I/O.
 */
static DEFINE_MUTEX(client_mutex);
static LIST_HEAD(targets);

static void set_live(struct dm_tip *tip, bool live)
{
	sl_lock(&tip->policy);
	tip->live = live;
	if (live && tip->nr_streams)
		sl_prefetch_at(&tip->policy, 0);
	sl_unlock(&tip->policy);
}

void dm_tip_publish(struct dm_tip *tip)
{
	mutex_lock(&client_mutex);
	list_move(&tip->link, &targets);
	set_live(tip, true);
	mutex_unlock(&client_mutex);
}

void dm_tip_unpublish(struct dm_tip *tip)
{
	mutex_lock(&client_mutex);
	list_del_init(&tip->link);
	set_live(tip, false);
	mutex_unlock(&client_mutex);
}

void dm_tip_close_streams(struct dm_tip *tip)
{
	struct dm_tip_stream *stream, *later;

	mutex_lock(&client_mutex);
	list_for_each_entry_safe(stream, later, &tip->streams, link)
		dm_tip_stream_close(stream);
	mutex_unlock(&client_mutex);
}

void dm_tip_client_open(struct dm_tip_client *client, u32 uid, bool privileged)
{
	client->uid = uid;
	client->privileged = privileged;
	INIT_LIST_HEAD(&client->streams);
}

void dm_tip_client_close(struct dm_tip_client *client)
{
	struct dm_tip_stream *stream, *later;

	mutex_lock(&client_mutex);
	list_for_each_entry_safe(stream, later, &client->streams, client_link)
		dm_tip_stream_close(stream);
	mutex_unlock(&client_mutex);
}

static bool hints_valid(const struct dm_tip_extent *extents, u32 count,
			u32 flags)
{
	u32 i;

	if (count > DM_TIP_BATCH_EXTENTS || (flags & ~DM_TIP_BUFFERED))
		return false;
	for (i = 0; i < count; i++)
		if (!extents[i].sectors ||
		    extents[i].sector > U64_MAX - extents[i].sectors)
			return false;
	return true;
}

static int hint_target(struct dm_tip_client *client, struct dm_tip *tip,
		       const struct dm_tip_extent *extents, u32 count,
		       u32 flags)
{
	struct dm_tip_stream *stream;
	int error;

	list_for_each_entry(stream, &client->streams, client_link)
		if (stream->tip == tip)
			return dm_tip_backlog_add(stream, extents, count,
						  flags);
	error = dm_tip_stream_open(tip, client, &stream);
	return error ?: dm_tip_backlog_add(stream, extents, count, flags);
}

int dm_tip_client_hint(struct dm_tip_client *client, u32 device_number,
		       const struct dm_tip_extent *extents, u32 count,
		       u32 flags)
{
	struct dm_tip *tip;
	int error = -ENODEV;

	if (!hints_valid(extents, count, flags))
		return -EINVAL;
	mutex_lock(&client_mutex);
	list_for_each_entry(tip, &targets, link) {
		if (tip->policy.setup->device_number != device_number)
			continue;
		error = count ? hint_target(client, tip, extents, count,
					    flags) :
				0;
		if (error)
			break;
	}
	mutex_unlock(&client_mutex);
	return error;
}

/*
 * Some ranges never get here, being holes or in the page cache, and must
 * count all the same.  So the head is the range after the last one that was
 * dealt with, unless an earlier one still waits.
 */
static u32 head_range(struct dm_tip_client *client)
{
	struct dm_tip_stream *stream;
	u32 next = 0, waiting = 0;
	bool has_next = false, has_waiting = false;

	list_for_each_entry(stream, &client->streams, client_link) {
		u32 range;

		sl_lock(&stream->tip->policy);
		range = stream->cursor.last_range + 1;
		if (!has_next || dm_tip_range_before(next, range))
			next = range;
		has_next = true;
		if (dm_tip_stream_first_range(stream, &range) &&
		    (!has_waiting || dm_tip_range_before(range, waiting))) {
			waiting = range;
			has_waiting = true;
		}
		sl_unlock(&stream->tip->policy);
	}
	return has_waiting && dm_tip_range_before(waiting, next) ? waiting :
								   next;
}

static void cancel_stream(struct dm_tip_stream *stream, const u32 *end_range)
{
	struct dm_tip *tip = stream->tip;
	bool more;

	do {
		sl_lock(&tip->policy);
		more = dm_tip_stream_cancel(stream, end_range);
		if (!more && tip->live)
			sl_prefetch_at(&tip->policy, 0);
		sl_unlock(&tip->policy);
		cond_resched();
	} while (more);
}

void dm_tip_client_cancel(struct dm_tip_client *client, u32 ranges)
{
	/* Half the serial numbers are more than any stream can have. */
	bool all = ranges > U32_MAX / 2;
	struct dm_tip_stream *stream;
	u32 end_range;

	mutex_lock(&client_mutex);
	end_range = head_range(client) + ranges;
	list_for_each_entry(stream, &client->streams, client_link)
		cancel_stream(stream, all ? NULL : &end_range);
	mutex_unlock(&client_mutex);
}
