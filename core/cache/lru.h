/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_LRU_H
#define SEEKLESS_LRU_H

#include "ghosts.h"

struct sl_engine;

/* Where a block goes when no prefetcher owns it. */
enum sl_lru_id {
	SL_LRU_UNCLAIMED,
	SL_LRU_CLAIMED, /* apart, so that scans do not flush the others */
	SL_LRU_WRITTEN, /* and not read since */
	SL_LRU_ORPHANS, /* never read, and worth nothing; last, with no ghosts */
	SL_LRUS,
};

/**
 * struct sl_lru - an LRU list of blocks, priced by its ghosts
 * @blocks: the oldest first
 * @values: what a buffer is worth in each segment
 * @segment_blocks: how many blocks a segment of ghosts stands for
 * @budget_us: what the ghosts' hits would have saved, less what it would have
 *	cost to copy their blocks in
 */
struct sl_lru {
	struct sl_owner owner;
	struct list_head blocks;
	sl_value_t values[SL_GHOST_SEGMENTS];
	u32 segment_blocks;
	u32 budget_us;
	struct sl_ghosts ghosts;
};

void sl_lru_init(struct sl_engine *engine);

/* Forgets the ghosts, and fits their number to the cache's capacity. */
void sl_lru_reset(struct sl_engine *engine);

/* Counts a read of these blocks, which would cost @miss_ns on the disk. */
void sl_lru_access(struct sl_engine *engine, enum sl_lru_id id,
		   sl_blocknr_t first, u32 nr_blocks, u64 miss_ns);

/* Counts a write that could be kept. */
void sl_lru_count_write(struct sl_engine *engine, sl_blocknr_t first,
			u32 nr_blocks);

/* Counts a hit that owes nothing to a prefetcher. */
void sl_lru_count_hit(struct sl_engine *engine, bool written, u64 saved_ns);

/* What to bid for the buffer of a new block of this list; 0 not to cache it. */
sl_value_t sl_lru_bid(struct sl_engine *engine, enum sl_lru_id id, u64 now_ns);

/* Takes over a prefetcher's block that was read lately and is worth over @cost. */
bool sl_lru_veto_reclaim(struct sl_engine *engine, struct sl_block *block,
			 sl_value_t cost);

#endif
