// SPDX-License-Identifier: GPL-2.0
/*
 * Follows a sample of the blocks, and scales their LRU depths up.
 *
 * Each aligned group of 2^shift blocks has one delegate, chosen by hash from
 * the delegates of its two halves.  So a request's sampled blocks are found
 * without looking at the others, and a thinner sample is part of the last.
 */
#include <lib/stats/lru.h>
#include <lib/stats/random.h>
#include <lib/trace/alloc.h>

#include "reuse.h"

/* Sample from the start if more than this many uses would be followed. */
#define MIN_USES BIT(20)
#define REQUESTS_PER_USE 4
#define SMALLEST_SIZE 8
/* A cache must hold 2^this sampled blocks for its ratio to mean much. */
#define MIN_SAMPLES_SHIFT 6

enum mark {
	MARK_READ = 1,
	MARK_WRITTEN = 2,
};

/**
 * struct reuse - the state
 * @read_blocks: all of them, sampled or not
 * @cold_reads: estimated, like @reads_by_size
 * @reads_by_size: those that need a cache of 2^index blocks to hit
 * @scattered_blocks: like @read_blocks, outside streams
 */
struct reuse {
	struct lru *lru;
	u32 shift;
	u64 read_blocks;
	u64 cold_reads;
	u64 reads_by_size[REUSE_SIZES];
	u64 scattered_blocks;
	u64 cold_scattered_reads;
};

struct reuse *reuse_create(const struct trace *trace, u32 max_blocks)
{
	u64 uses = sl_block_at(trace->op_sectors[SL_READ] +
			       trace->op_sectors[SL_WRITE]);
	u64 affordable = max_t(u64, MIN_USES,
			       trace->transfers / REQUESTS_PER_USE);
	struct reuse *reuse;

	ALLOCATE(reuse, 1);
	reuse->lru = lru_create(max_blocks);
	while (uses >> reuse->shift > affordable)
		reuse->shift++;
	return reuse;
}

/* Whether @group's delegate lies from @first to @last, which it overlaps. */
static bool find_delegate(u64 group, u32 shift, u64 first, u64 last, u64 *block)
{
	while (shift--) {
		group = group << 1 | (random_hash(group << 6 | shift) & 1);
		if (group < first >> shift || group > last >> shift)
			return false;
	}
	*block = group;
	return true;
}

static bool is_sampled(u64 block, void *context)
{
	const struct reuse *reuse = context;

	return find_delegate(block >> reuse->shift, reuse->shift, block, block,
			     &block);
}

static void use_block(struct reuse *reuse, u64 block, bool read)
{
	u32 depth = lru_touch(reuse->lru, block,
			      read ? MARK_READ : MARK_WRITTEN);
	u64 weight = BIT_ULL(reuse->shift);

	if (read && depth == LRU_FIRST_USE)
		reuse->cold_reads += weight;
	else if (read)
		reuse->reads_by_size[depth ? ilog2(depth * weight) + 1 : 0] +=
			weight;
}

void reuse_add(struct reuse *reuse, const struct trace_request *request,
	       bool scattered)
{
	u64 first = sl_block_at(request->sector), block;
	u64 last = sl_block_at(trace_request_end(request) - 1);
	u64 blocks = request->op == SL_READ ? last - first + 1 : 0;
	u64 cold_before = reuse->cold_reads;

	reuse->read_blocks += blocks;
	while (first <= last) {
		u64 group = first >> reuse->shift;

		if (find_delegate(group, reuse->shift, first, last, &block))
			use_block(reuse, block, request->op == SL_READ);
		first = (group + 1) << reuse->shift;
		while (lru_is_full(reuse->lru)) {
			reuse->shift++;
			lru_filter(reuse->lru, is_sampled, reuse);
		}
	}
	if (scattered) {
		reuse->scattered_blocks += blocks;
		reuse->cold_scattered_reads += reuse->cold_reads - cold_before;
	}
}

static u64 marked_bytes(const struct reuse *reuse, u8 marks)
{
	return lru_count(reuse->lru, marks) * reuse_size_bytes(reuse->shift);
}

/*
 * Whether the sample has caught a very hot block is luck, which changes the
 * hits but not the misses.  So misses are set against the true total.
 */
static void draw_curve(const struct reuse *reuse, struct reuse_summary *summary)
{
	u64 misses = reuse->cold_reads;

	for (int size = REUSE_SIZES - 1; size >= 0; size--) {
		summary->miss_ratio[size] =
			fmin((double)misses / reuse->read_blocks, 1);
		misses += reuse->reads_by_size[size];
	}
	summary->reread_share = 1 - summary->miss_ratio[REUSE_SIZES - 1];
	if (reuse->cold_scattered_reads < reuse->scattered_blocks)
		summary->scattered_reread_share =
			1 - (double)reuse->cold_scattered_reads /
				    reuse->scattered_blocks;
}

struct reuse_summary reuse_finish(struct reuse *reuse)
{
	struct reuse_summary summary = {
		.touched_bytes = marked_bytes(reuse, 0),
		.read_bytes = marked_bytes(reuse, MARK_READ),
		.written_bytes = marked_bytes(reuse, MARK_WRITTEN),
		.read_and_written_bytes =
			marked_bytes(reuse, MARK_READ | MARK_WRITTEN),
		.sample_shift = reuse->shift,
		.first_size = max_t(u32, SMALLEST_SIZE,
				    reuse->shift + MIN_SAMPLES_SHIFT),
	};

	summary.last_size = summary.first_size;
	while (reuse_size_bytes(summary.last_size) < summary.touched_bytes)
		summary.last_size++;
	if (reuse->read_blocks)
		draw_curve(reuse, &summary);
	lru_destroy(reuse->lru);
	free(reuse);
	return summary;
}
