/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_RECENCY_H
#define SEEKLESS_RECENCY_H

#include "profile.h"

/* Where a block goes when no policy holds it. */
enum sl_recency_queue {
	SL_RECENCY_ORPHANS, /* never read, and worth nothing */
	SL_RECENCY_UNHINTED,
	SL_RECENCY_HINTED, /* apart, so that scans do not flush the others */
	SL_RECENCY_QUEUES,
};

/**
 * struct sl_recency - an LRU queue of blocks, priced by its profile
 * @blocks: the oldest first
 * @values: what a buffer is worth in each segment
 * @miss_ns: the mean cost, for one block, of the reads that feed this queue
 * @sample_below: blocks that hash below this have ghosts
 * @pays: enough reads come again to be worth reading them into the cache
 */
struct sl_recency {
	struct sl_estimator estimator;
	struct list_head blocks;
	sl_value_t values[SL_PROFILE_SEGMENTS];
	struct sl_share share;
	u32 segment_blocks;
	u32 miss_ns;
	u64 sample_below;
	bool pays;
	struct sl_profile profile;
};

void sl_recency_init(struct sl_engine *engine);

/* Forgets the profiles and fits them to the cache's capacity. */
void sl_recency_reset(struct sl_engine *engine);

/* Counts a read of these blocks, which would cost @miss_ns on the disk. */
void sl_recency_access(struct sl_recency *queue, sl_blocknr_t first,
		       u32 nr_blocks, u64 miss_ns);

/* Likewise, but only for the blocks that this queue had, or would have had. */
void sl_recency_reread(struct sl_recency *queue, sl_blocknr_t first,
		       u32 nr_blocks, u64 miss_ns);

bool sl_recency_holds(const struct sl_block *block);

/* Tracks a policy's block, if it was read lately and is worth over @cost. */
bool sl_recency_rescue(struct sl_engine *engine, struct sl_block *block,
		       sl_value_t cost);

#endif
