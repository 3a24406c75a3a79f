// SPDX-License-Identifier: GPL-2.0
/*
 * Follows each reader through its hints, from the reads alone.
 *
 * Reads come split, merged, out of order and from any task, and some never
 * come.  So a read may match any expanded access, and no single read decides
 * where the reader is: hints count as skipped only when two epochs of reads
 * in a row have moved on without them.
 */
#include "dm-tip.h"

#define EPOCH_READS 16

/* An access this soon after the last match continues it. */
#define NEAR_ACCESSES 64

/* Streams are looked at again after this many misses. */
#define REVIEW_MISSES 8

/* How far a reader may move in the backlog for each block that misses. */
#define SEARCH_SLACK 8

/* How surprising it is that @access is read now; 1 is not at all. */
static u64 surprise(const struct dm_tip_access *access)
{
	u64 last = access->stream->cursor.last_number;
	u64 distance = dm_tip_distance(access);

	if (access->number > last && access->number - last <= NEAR_ACCESSES)
		return min(access->number - last, distance);
	return distance;
}

/* An earlier access to the same block may be one that was skipped. */
static struct dm_tip_access *likeliest_in_stream(struct dm_tip_access *first)
{
	u64 last = first->stream->cursor.last_number;
	struct dm_tip_access *later;

	if (first->number > last || first->number == first->stream->retired + 1)
		return first;
	later = dm_tip_access_of(first->stream, first->block, last + 1);
	return later && later->number == last + 1 ? later : first;
}

static struct dm_tip_access *likeliest(struct dm_tip *tip, sl_blocknr_t block)
{
	struct dm_tip_access *first, *best = NULL;

	dm_tip_for_each_reader(first, tip, block) {
		struct dm_tip_access *access = likeliest_in_stream(first);

		if (dm_tip_distance(access) <= tip->window &&
		    (!best || surprise(access) < surprise(best)))
			best = access;
	}
	return best;
}

/* Reading a block again must not use up the next pass of a loop. */
static bool is_stray(const struct dm_tip_access *access)
{
	return access->repeat && surprise(access) > NEAR_ACCESSES;
}

static void consume(struct dm_tip_access *access, struct sl_request *request)
{
	struct dm_tip_stream *stream = access->stream;
	sector_t end = sl_block_sector(access->block) + access->end_sectors;
	u64 leap = surprise(access);

	stream->cursor.last_block = access->block;
	/* The rest of the block is for the next read. */
	if (sl_request_end(request) < end)
		return;
	stream->cursor.last_number = access->number;
	stream->cursor.last_range = access->range;
	sl_share_earn(&stream->tip->policy, &stream->share, 1);
	dm_tip_pace_right(access, leap);
	dm_tip_access_retire(access, DM_TIP_READ);
}

/*
 * Reads in a random order scatter about the same mean for ever, and lose no
 * hints.  Reads in the hinted order leave the last epoch's mean behind.
 */
static void count_in_epoch(struct dm_tip_cursor *cursor, u64 number)
{
	if (!cursor->reads || number < cursor->lowest)
		cursor->lowest = number;
	cursor->sum += number;
	if (++cursor->reads < EPOCH_READS)
		return;
	if (cursor->lowest > cursor->earlier_mean)
		cursor->skip_below = max(cursor->skip_below,
					 cursor->earlier_lowest);
	cursor->earlier_lowest = cursor->lowest;
	cursor->earlier_mean = cursor->sum / EPOCH_READS;
	cursor->reads = 0;
	cursor->sum = 0;
}

static void note_miss(struct dm_tip *tip, sl_blocknr_t first, sl_blocknr_t end)
{
	tip->missed_blocks += end - first;
	tip->last_miss = end - 1;
	if (!(++tip->misses & (REVIEW_MISSES - 1)))
		sl_prefetch_at(&tip->policy, 0);
}

static void note_hinted(struct dm_tip_stream *stream,
			struct sl_request *request, u64 now_ns)
{
	struct dm_tip *tip = stream->tip;

	request->claimed = true;
	request->overtook = true;
	stream->issuer = request->issuer;
	if (request->presence != SL_PRESENT &&
	    likeliest(tip, stream->cursor.last_block))
		request->fill = true;
	count_in_epoch(&stream->cursor, stream->cursor.last_number);
	dm_tip_pace_read(stream, request, now_ns);
	sl_expect_reads(&tip->policy);
	sl_prefetch_at(&tip->policy, 0);
}

void dm_tip_read(struct sl_policy *policy, struct sl_request *request,
		 u64 now_ns)
{
	sl_blocknr_t end = sl_block_after(sl_request_end(request));
	sl_blocknr_t first = sl_block_at(request->sector), block;
	struct dm_tip *tip = to_dm_tip(policy);
	struct dm_tip_access *access, *stray = NULL;
	struct dm_tip_stream *stream = NULL;

	sl_assert_locked(policy);
	if (RB_EMPTY_ROOT(&tip->accesses))
		return;
	for (block = first; block < end; block++) {
		access = likeliest(tip, block);
		if (access && is_stray(access)) {
			stray = access;
		} else if (access) {
			stream = access->stream;
			consume(access, request);
		}
	}
	if (stream) {
		note_hinted(stream, request, now_ns);
		return;
	}
	/* If the reader has really jumped there, its next read will follow. */
	if (stray)
		stray->stream->cursor.last_number = stray->number;
	if (request->presence < SL_IN_FLIGHT)
		note_miss(tip, first, end);
}

/* Returns true if it must be called again. */
bool dm_tip_drop_skipped(struct dm_tip_stream *stream)
{
	u32 step;

	for (step = 0; step < DM_TIP_BATCH; step++) {
		struct dm_tip_access *head = dm_tip_head(stream);

		if (!head || head->number >= stream->cursor.skip_below)
			return false;
		dm_tip_access_retire(head, DM_TIP_SKIPPED);
	}
	return true;
}

/*
 * A reader that skips more than the lookahead, such as a large file, matches
 * nothing.  It is found when two misses lie close together in the backlog.
 * Returns true if it searched, which is one batch of work.
 */
bool dm_tip_search_backlog(struct dm_tip_stream *stream)
{
	struct dm_tip_cursor *cursor = &stream->cursor;
	struct dm_tip *tip = stream->tip;
	u64 missed = tip->missed_blocks - cursor->found_at;
	u64 found;

	if (missed < REVIEW_MISSES)
		return false;
	found = dm_tip_backlog_find(stream, tip->last_miss);
	if (cursor->found_blocks && found > cursor->found_blocks &&
	    found - cursor->found_blocks <= SEARCH_SLACK * missed) {
		dm_tip_backlog_skip(stream, found);
		cursor->skip_below = stream->expanded + 1;
		found = 0;
	}
	cursor->found_blocks = found;
	cursor->found_at = tip->missed_blocks;
	return true;
}
