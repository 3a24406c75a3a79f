// SPDX-License-Identifier: GPL-2.0
/* The life of a stream, and the user that it is charged to. */
#include "dm-tip.h"

/* A new stream has read nothing yet, but must be able to bid. */
#define STARTING_SHARE (SL_SHARE_ACCESSES / 8)

/* The part of @whole that the stream's user may take. */
u32 dm_tip_user_part(const struct dm_tip_stream *stream, u32 whole)
{
	if (stream->user->privileged)
		return whole;
	return div_u64((u64)whole * stream->tip->user_cache_pct, 100);
}

/* Takes *@spare if the user is new. */
static struct dm_tip_user *user_of(struct dm_tip *tip,
				   const struct dm_tip_client *client,
				   struct dm_tip_user **spare)
{
	struct dm_tip_user *user;

	list_for_each_entry(user, &tip->users, link)
		if (user->uid == client->uid &&
		    user->privileged == client->privileged)
			return user;
	user = *spare;
	*spare = NULL;
	user->uid = client->uid;
	user->privileged = client->privileged;
	list_add(&user->link, &tip->users);
	return user;
}

static void start_stream(struct dm_tip *tip, struct dm_tip_user *user,
			 struct dm_tip_stream *stream)
{
	stream->tip = tip;
	stream->user = user;
	stream->id = ++tip->last_stream_id;
	stream->opened_misses = tip->misses;
	INIT_LIST_HEAD(&stream->backlog);
	INIT_LIST_HEAD(&stream->accesses);
	sl_owner_init(&tip->policy, &stream->owner, &dm_tip_owner_ops);
	sl_share_init(&tip->policy, &stream->share, STARTING_SHARE);
	dm_tip_pace_init(stream);
	list_add_tail(&stream->link, &tip->streams);
	tip->nr_streams++;
	user->streams++;
}

int dm_tip_stream_open(struct dm_tip *tip, struct dm_tip_client *client,
		       struct dm_tip_stream **opened)
{
	struct dm_tip_stream *stream;
	struct dm_tip_user *user, *spare;
	int error = -ENOMEM;

	stream = kzalloc(sizeof(*stream), GFP_NOIO | __GFP_ACCOUNT);
	spare = kzalloc(sizeof(*spare), GFP_NOIO | __GFP_ACCOUNT);
	if (!stream || !spare)
		goto out;

	sl_lock(&tip->policy);
	user = user_of(tip, client, &spare);
	if (user->streams < tip->user_streams) {
		start_stream(tip, user, stream);
		list_add(&stream->client_link, &client->streams);
		*opened = stream;
		stream = NULL;
		error = 0;
	} else {
		tip->refused++;
		error = -ENOBUFS;
	}
	sl_unlock(&tip->policy);
out:
	kfree(stream);
	kfree(spare);
	return error;
}

void dm_tip_stream_close(struct dm_tip_stream *stream)
{
	struct dm_tip_user *user = stream->user;
	struct dm_tip *tip = stream->tip;

	sl_lock(&tip->policy);
	while (dm_tip_stream_cancel(stream, NULL)) {
		sl_unlock(&tip->policy);
		cond_resched();
		sl_lock(&tip->policy);
	}
	if (tip->unreviewed == stream)
		tip->unreviewed = NULL;
	list_del(&stream->link);
	tip->nr_streams--;
	if (!--user->streams) {
		list_del(&user->link);
		kfree(user);
	}
	if (tip->live && tip->nr_streams)
		sl_prefetch_at(&tip->policy, 0);
	sl_unlock(&tip->policy);

	list_del(&stream->client_link);
	kfree(stream);
}

bool dm_tip_stream_empty(struct dm_tip_stream *stream)
{
	return list_empty(&stream->accesses) && list_empty(&stream->backlog);
}

/* Returns false if the stream is empty. */
bool dm_tip_stream_first_range(struct dm_tip_stream *stream, u32 *range)
{
	struct dm_tip_access *head = dm_tip_head(stream);

	if (!head)
		return dm_tip_backlog_first_range(stream, range);
	*range = head->range;
	return true;
}

/*
 * Drops the ranges before *@end_range, or all if that is NULL.  Returns true
 * if it must be called again.
 */
bool dm_tip_stream_cancel(struct dm_tip_stream *stream, const u32 *end_range)
{
	u32 step, range;

	for (step = 0; step < DM_TIP_BATCH; step++) {
		if (!dm_tip_stream_first_range(stream, &range))
			return false;
		if (end_range && !dm_tip_range_before(range, *end_range)) {
			stream->cursor.last_range = *end_range - 1;
			return false;
		}
		stream->cursor.last_range = range;
		if (dm_tip_head(stream))
			dm_tip_access_retire(dm_tip_head(stream),
					     DM_TIP_CANCELLED);
		else
			dm_tip_backlog_drop_first(stream);
	}
	return true;
}
