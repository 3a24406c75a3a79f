// SPDX-License-Identifier: GPL-2.0
/*
 * The blocks that no prefetcher owns.  The page cache above has most of them
 * too, so they are worth only what the ghosts show that they save.  Ghosts
 * are kept for a hashed sample of blocks, which fixes their number whatever
 * the size of the cache.
 */
#include <core/engine.h>

/* Reads are cached for their own sake if one in so many would hit. */
#define ADMIT_HIT_RATIO 32
#define ADMIT_MIN_HITS 4

static struct sl_lru *to_lru(struct sl_owner *owner)
{
	return container_of(owner, struct sl_lru, owner);
}

/* The worth of the oldest block in a list of @nr_blocks. */
static sl_value_t value_at(const struct sl_lru *lru, u32 nr_blocks)
{
	u32 segment = (max_t(u32, nr_blocks, 1) - 1) / lru->segment_blocks;

	return lru->values[min_t(u32, segment, SL_GHOST_SEGMENTS - 1)];
}

static void reprice(struct sl_lru *lru)
{
	sl_reprice(&lru->owner, value_at(lru, lru->owner.nr_blocks));
}

static void lru_track(struct sl_owner *owner, struct sl_block *block)
{
	list_add_tail(&block->owner_link, &to_lru(owner)->blocks);
	reprice(to_lru(owner));
}

static void lru_untrack(struct sl_owner *owner, struct sl_block *block)
{
	list_del(&block->owner_link);
	reprice(to_lru(owner));
}

static struct sl_block *lru_pick(struct sl_owner *owner)
{
	return list_first_entry(&to_lru(owner)->blocks, struct sl_block,
				owner_link);
}

/* The block comes back, at the recent end, when it is unpinned. */
static void lru_read(struct sl_owner *owner, struct sl_block *block,
		     bool finished)
{
	sl_untrack(block);
}

static const struct sl_owner_ops lru_ops = {
	.track = lru_track,
	.untrack = lru_untrack,
	.pick = lru_pick,
	.read = lru_read,
};

void sl_lru_init(struct sl_engine *engine)
{
	u32 i;

	for (i = 0; i < SL_LRUS; i++) {
		struct sl_lru *lru = &engine->lru[i];

		lru->owner.ops = &lru_ops;
		lru->owner.ranking = &engine->cache.ranking;
		INIT_LIST_HEAD(&lru->blocks);
	}
}

static void revalue(struct sl_lru *lru, u32 share)
{
	const struct sl_ghosts *ghosts = &lru->ghosts;
	u32 hits = sl_ghosts_hits(ghosts);
	u32 i;

	lru->admits = hits >= ADMIT_MIN_HITS &&
		      hits * ADMIT_HIT_RATIO >= ghosts->accesses;
	sl_ghosts_values(ghosts, lru->segment_blocks,
			 ewma_miss_read(&lru->miss_ns) / NSEC_PER_USEC,
			 lru->values);
	/* The 1 makes orphans go first. */
	for (i = 0; i < SL_GHOST_SEGMENTS; i++)
		lru->values[i] =
			div_u64(lru->values[i] * share, ghosts->accesses) + 1;
	reprice(lru);
}

void sl_lru_reset(struct sl_engine *engine)
{
	u32 segment_blocks = DIV_ROUND_UP(engine->cache.capacity,
					  SL_GHOST_SEGMENTS);
	u32 segment_ghosts = min_t(u32, segment_blocks,
				   SL_MAX_GHOSTS / SL_GHOST_SEGMENTS);
	u32 i;

	for (i = 0; i < SL_LRUS; i++) {
		struct sl_lru *lru = &engine->lru[i];

		lru->segment_blocks = segment_blocks;
		lru->sample_below = div_u64((u64)segment_ghosts << 32,
					    segment_blocks);
		lru->admits = false;
		memset(lru->values, 0, sizeof(lru->values));
		sl_ghosts_reset(&lru->ghosts, SL_GHOST_SEGMENTS,
				segment_ghosts);
		reprice(lru);
	}
}

static void count_access(struct sl_engine *engine, struct sl_lru *lru,
			 sl_blocknr_t first, u32 nr_blocks, u64 block_ns)
{
	u32 share = sl_share_refresh(&lru->share, engine->accesses);
	bool sampled = false;
	u32 i;

	lru->share.accesses += nr_blocks;
	ewma_miss_add(&lru->miss_ns, block_ns);
	for (i = 0; i < nr_blocks; i++) {
		if (hash_64(first + i, 32) >= lru->sample_below)
			continue;
		sl_ghosts_access(&lru->ghosts, first + i);
		sampled = true;
	}
	if (sampled)
		revalue(lru, share);
}

void sl_lru_access(struct sl_engine *engine, enum sl_lru_id id,
		   sl_blocknr_t first, u32 nr_blocks, u64 miss_ns)
{
	struct sl_lru *claimed = &engine->lru[SL_LRU_CLAIMED];
	u64 block_ns = div_u64(miss_ns, nr_blocks);
	u32 i;

	lockdep_assert_held(&engine->lock);
	count_access(engine, &engine->lru[id], first, nr_blocks, block_ns);
	if (id == SL_LRU_CLAIMED || !claimed->ghosts.nr_ghosts)
		return;
	/* Keeping what a scan has read also pays if somebody else reads it. */
	for (i = 0; i < nr_blocks; i++)
		if (sl_ghosts_has(&claimed->ghosts, first + i))
			count_access(engine, claimed, first + i, 1, block_ns);
}

bool sl_lru_veto_reclaim(struct sl_engine *engine, struct sl_block *block,
			 sl_value_t cost)
{
	struct sl_lru *lru = &engine->lru[block->lru];
	u32 age = (u32)engine->accesses - block->read_at;

	if (!block->owner->policy || age >= engine->cache.capacity ||
	    value_at(lru, lru->owner.nr_blocks + 1) <= cost)
		return false;
	sl_track(&lru->owner, block);
	return true;
}
