// SPDX-License-Identifier: GPL-2.0
/*
 * The blocks that no prefetcher owns.  A page cache above has most of them too,
 * and a database or a hypervisor may have none, so they are worth only what the
 * ghosts show that they save.
 *
 * A block's ghost is in the list that would hold the block if memory were no
 * object, and that list is credited when the block is read.  Ghosts are kept
 * for a hashed sample of blocks, which fixes their number whatever the size of
 * the cache.  The credit answers two questions:
 *
 *	values		how much a list's oldest block is worth, against those of
 *			the other lists and of the prefetchers
 *	budget_us	whether copying new blocks in is worth the processor's time
 */
#include <core/engine.h>

/* What a request loses by going through the cache, with a wide margin. */
#define REQUEST_COST_US 64
#define BLOCK_COST_US 2

/* Old hits pay for this much copying of sampled blocks, and no more. */
#define MAX_BUDGET_US 128000U

/* The ghosts' credit is halved when it covers this many sampled reads. */
#define HISTORY_READS (2 * SL_MAX_GHOSTS)

/* Pricing the lists takes as long as a few hits do. */
#define REVALUE_READS 8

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

static void lru_read(struct sl_owner *owner, struct sl_block *block,
		     bool finished)
{
	list_move_tail(&block->owner_link, &to_lru(owner)->blocks);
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

static void revalue(struct sl_engine *engine)
{
	const struct sl_cache *cache = &engine->cache;
	/* The first few reads do not stand for a whole period of shares. */
	u32 reads = max_t(u32, cache->sampled_reads,
			  1 + (SL_SHARE_ACCESSES * cache->sample_below >> 32));
	struct sl_lru *lru;
	u32 i;

	for (lru = engine->lru; lru < engine->lru + SL_LRU_ORPHANS; lru++) {
		sl_value_t *values = lru->values;

		sl_ghosts_values(&lru->ghosts, lru->segment_blocks, values);
		for (i = 0; i < SL_GHOST_SEGMENTS; i++)
			values[i] = SL_UNPROVEN_VALUE +
				    div_u64(values[i] * SL_SHARE_ACCESSES,
					    reads);
		reprice(lru);
	}
}

void sl_lru_reset(struct sl_engine *engine)
{
	struct sl_cache *cache = &engine->cache;
	u32 segment_blocks = DIV_ROUND_UP(cache->capacity, SL_GHOST_SEGMENTS);
	u32 segment_ghosts = min_t(u32, segment_blocks,
				   SL_MAX_GHOSTS / SL_GHOST_SEGMENTS);
	struct sl_lru *lru;

	cache->sample_below = div_u64((u64)segment_ghosts << 32,
				      segment_blocks);
	cache->sampled_reads = 0;
	cache->trial_blocks = cache->capacity;
	engine->lru[SL_LRU_ORPHANS].segment_blocks = segment_blocks;
	for (lru = engine->lru; lru < engine->lru + SL_LRU_ORPHANS; lru++) {
		lru->segment_blocks = segment_blocks;
		lru->budget_us = 0;
		sl_ghosts_reset(&lru->ghosts, SL_GHOST_SEGMENTS,
				segment_ghosts);
	}
	revalue(engine);
}

static bool is_sampled(const struct sl_engine *engine, sl_blocknr_t number)
{
	return hash_64(number, 32) < engine->cache.sample_below;
}

/* Credits the list that has the block's ghost.  Returns false if none has. */
static bool take_ghost(struct sl_engine *engine, sl_blocknr_t number,
		       u32 saved_us)
{
	struct sl_lru *lru;

	for (lru = engine->lru; lru < engine->lru + SL_LRU_ORPHANS; lru++) {
		if (!sl_ghosts_take(&lru->ghosts, number, saved_us))
			continue;
		lru->budget_us = min(lru->budget_us + saved_us, MAX_BUDGET_US);
		return true;
	}
	return false;
}

/* Charges for copying in one block of a request of @nr_blocks. */
static void charge_copy(struct sl_lru *lru, u32 nr_blocks)
{
	u32 cost_us = BLOCK_COST_US + REQUEST_COST_US / nr_blocks;

	lru->budget_us -= min(lru->budget_us, cost_us);
}

static void count_sampled_read(struct sl_engine *engine)
{
	struct sl_lru *lru;

	if (++engine->cache.sampled_reads % REVALUE_READS == 0)
		revalue(engine);
	if (engine->cache.sampled_reads < HISTORY_READS)
		return;
	engine->cache.sampled_reads /= 2;
	for (lru = engine->lru; lru < engine->lru + SL_LRU_ORPHANS; lru++)
		sl_ghosts_halve(&lru->ghosts);
}

void sl_lru_access(struct sl_engine *engine, enum sl_lru_id id,
		   sl_blocknr_t first, u32 nr_blocks, u64 miss_ns)
{
	u32 block_us = div_u64(miss_ns, nr_blocks * NSEC_PER_USEC);
	struct sl_lru *lru = &engine->lru[id];
	sl_blocknr_t number;

	lockdep_assert_held(&engine->lock);
	for (number = first; number < first + nr_blocks; number++) {
		if (!is_sampled(engine, number))
			continue;
		if (!take_ghost(engine, number, block_us))
			charge_copy(lru, nr_blocks);
		sl_ghosts_add(&lru->ghosts, number);
		count_sampled_read(engine);
	}
}

void sl_lru_count_write(struct sl_engine *engine, sl_blocknr_t first,
			u32 nr_blocks)
{
	struct sl_lru *lru = &engine->lru[SL_LRU_WRITTEN];
	sl_blocknr_t number;

	for (number = first; number < first + nr_blocks; number++) {
		if (!is_sampled(engine, number))
			continue;
		take_ghost(engine, number, 0);
		sl_ghosts_add(&lru->ghosts, number);
		charge_copy(lru, nr_blocks);
	}
}

void sl_lru_count_hit(struct sl_engine *engine, bool written, u64 saved_ns)
{
	struct sl_cache_counters *counters = &engine->cache.counters;
	struct sl_savings *savings = written ? &counters->written :
					       &counters->reread;

	savings->hits++;
	savings->saved_ns += saved_ns;
}

sl_value_t sl_lru_bid(struct sl_engine *engine, enum sl_lru_id id, u64 now_ns)
{
	const struct sl_lru *lru = &engine->lru[id];

	if (!engine->disk.seeks)
		return 0;
	/* Just enough to replace the list's own oldest block. */
	if (lru->budget_us)
		return lru->owner.cost + 1;
	/* By the time that the ghosts show a hit, it has been missed. */
	return sl_memory_is_spare(engine, now_ns) ? SL_UNPROVEN_VALUE : 0;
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
