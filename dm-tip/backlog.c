// SPDX-License-Identifier: GPL-2.0
/* Hints as they were given, until the reader is near enough to expand them. */
#include "dm-tip.h"

/* Expansion costs CPU, so it starts small and outruns the reads it sees. */
#define LOOKAHEAD_START 16384
#define LOOKAHEAD_PER_ACCESS 8
#define LOOKAHEAD_PER_MISS 256

/* What a stream gets however many compete. */
#define LOOKAHEAD_MIN 256
#define LOOKAHEAD_MAX (1U << 24)

/* How many hints are searched for a reader that has left the lookahead. */
#define SEARCH_HINTS 16384

struct hint {
	sector_t sector;
	u32 sectors;
	u32 range;
};

/* Hints before @next are gone; a batch with none left is freed. */
struct batch {
	struct list_head link;
	u16 next;
	u16 count;
	bool buffered;
	struct hint hints[];
};

static struct batch *first_batch(struct dm_tip_stream *stream)
{
	return list_first_entry_or_null(&stream->backlog, struct batch, link);
}

static u32 hint_blocks(const struct hint *hint)
{
	return sl_block_after(hint->sector + hint->sectors) -
	       sl_block_at(hint->sector);
}

/* Keeps what lies in the target, and counts its sectors from there. */
static void clip_into(struct batch *batch, const struct sl_setup *setup,
		      const struct dm_tip_extent *extent)
{
	sector_t start = max_t(sector_t, extent->sector, setup->first_sector);
	sector_t end = min_t(sector_t, extent->sector + extent->sectors,
			     setup->first_sector + setup->sectors);

	if (start < end)
		batch->hints[batch->count++] = (struct hint){
			.sector = start - setup->first_sector,
			.sectors = end - start,
			.range = extent->range,
		};
}

static void append(struct dm_tip_stream *stream, struct batch *batch)
{
	struct sl_policy *policy = &stream->tip->policy;
	u32 tries = LOOKAHEAD_MIN / DM_TIP_BATCH;

	if (dm_tip_stream_empty(stream)) {
		/* The time since the last read was not spent on a hint. */
		stream->pace.read_ns = 0;
		stream->pace.review_at = 0;
		dm_tip_pace_active(stream, sl_now_ns(policy));
		if (!stream->expanded)
			stream->cursor.last_range = batch->hints[0].range - 1;
	}
	list_add_tail(&batch->link, &stream->backlog);
	stream->user->hints += batch->count;
	/* The first read may come before the worker has run. */
	while (stream->expanded - stream->retired < LOOKAHEAD_MIN &&
	       dm_tip_backlog_expand(stream) && --tries)
		;
	sl_expect_reads(policy);
	sl_prefetch_at(policy, 0);
}

int dm_tip_backlog_add(struct dm_tip_stream *stream,
		       const struct dm_tip_extent *extents, u32 count,
		       u32 hint_flags)
{
	struct dm_tip *tip = stream->tip;
	struct batch *batch;
	int error = 0;
	u32 i;

	batch = kzalloc(sizeof(*batch) + count * sizeof(batch->hints[0]),
			GFP_NOIO | __GFP_ACCOUNT);
	if (!batch)
		return -ENOMEM;
	batch->buffered = hint_flags & DM_TIP_BUFFERED;
	for (i = 0; i < count; i++)
		clip_into(batch, tip->policy.setup, &extents[i]);

	sl_lock(&tip->policy);
	if (stream->user->hints + batch->count > tip->user_hints) {
		tip->refused++;
		error = -ENOBUFS;
	} else if (batch->count) {
		append(stream, batch);
		batch = NULL;
	}
	sl_unlock(&tip->policy);
	kfree(batch);
	return error;
}

bool dm_tip_backlog_first_range(struct dm_tip_stream *stream, u32 *range)
{
	struct batch *batch = first_batch(stream);

	if (batch)
		*range = batch->hints[batch->next].range;
	return batch;
}

void dm_tip_backlog_drop_first(struct dm_tip_stream *stream)
{
	struct batch *batch = first_batch(stream);

	stream->user->hints--;
	if (++batch->next == batch->count) {
		list_del(&batch->link);
		kfree(batch);
	}
}

/* Removes the first @blocks blocks. */
void dm_tip_backlog_skip(struct dm_tip_stream *stream, u64 blocks)
{
	while (blocks && first_batch(stream)) {
		struct batch *batch = first_batch(stream);
		struct hint *hint = &batch->hints[batch->next];
		sector_t start;

		if (blocks >= hint_blocks(hint)) {
			blocks -= hint_blocks(hint);
			dm_tip_backlog_drop_first(stream);
			continue;
		}
		start = sl_block_sector(sl_block_at(hint->sector) + blocks);
		hint->sectors -= start - hint->sector;
		hint->sector = start;
		return;
	}
}

/* Returns how many blocks in @block comes, from 1, or 0 if it was not found. */
u64 dm_tip_backlog_find(struct dm_tip_stream *stream, sl_blocknr_t block)
{
	struct batch *batch;
	u32 i, searched = 0;
	u64 before = 0;

	list_for_each_entry(batch, &stream->backlog, link) {
		for (i = batch->next; i < batch->count; i++) {
			const struct hint *hint = &batch->hints[i];
			u64 into = block - sl_block_at(hint->sector);

			if (into < hint_blocks(hint))
				return before + into + 1;
			before += hint_blocks(hint);
		}
		searched += batch->count;
		if (searched >= SEARCH_HINTS)
			break;
	}
	return 0;
}

/* How many more accesses the stream may have. */
static u64 lookahead_room(struct dm_tip_stream *stream)
{
	struct dm_tip *tip = stream->tip;
	u64 pending = stream->expanded - stream->retired;
	u64 others = stream->user->accesses - pending;
	u64 budget, limit, user_limit;

	budget = (u64)sl_cache_capacity(&tip->policy) * tip->lookahead_pct;
	budget = clamp_t(u64, div_u64(budget, 100), LOOKAHEAD_START,
			 LOOKAHEAD_MAX);
	user_limit = dm_tip_user_part(stream, budget);

	limit = LOOKAHEAD_START + LOOKAHEAD_PER_ACCESS * stream->retired +
		LOOKAHEAD_PER_MISS * (tip->misses - stream->opened_misses);
	limit = min(limit, div_u64(budget, tip->nr_streams));
	limit = min(limit, user_limit - min(others, user_limit));
	limit = max_t(u64, limit, LOOKAHEAD_MIN);
	return limit - min(pending, limit);
}

static bool expand_first(struct dm_tip_stream *stream, struct batch *batch)
{
	struct hint *hint = &batch->hints[batch->next];
	sl_blocknr_t block = sl_block_at(hint->sector);
	sector_t end = hint->sector + hint->sectors;
	struct dm_tip_access *access;

	if (!batch->buffered || !dm_tip_access_of(stream, block, 0)) {
		access = dm_tip_access_add(stream, block);
		if (!access)
			return false;
		access->range = hint->range;
		access->end_sectors = min_t(u64, end - sl_block_sector(block),
					    SL_BLOCK_SECTORS);
	}
	dm_tip_backlog_skip(stream, 1);
	return true;
}

/* Returns true if it should be called again. */
bool dm_tip_backlog_expand(struct dm_tip_stream *stream)
{
	u64 room;
	u32 step;

	if (!first_batch(stream))
		return false;
	room = min_t(u64, lookahead_room(stream), DM_TIP_BATCH);
	for (step = 0; step < room; step++)
		if (!first_batch(stream) ||
		    !expand_first(stream, first_batch(stream)))
			return false;
	return room == DM_TIP_BATCH;
}
