// SPDX-License-Identifier: GPL-2.0
/*
 * Hands out buffers by cost and benefit.  A block is worth the most that
 * anyone would pay for it, but only one owner keeps its price up to date.  The
 * others are asked only when it is about to be reclaimed, and may veto that.
 */
#include <core/engine.h>
#include <core/trace.h>

/* Bounds on the work that one allocation does. */
#define MAX_BUSY_OWNERS 16
#define MAX_VETOES 512

/* Memory counts as scarce for this long after the kernel has asked for some. */
#define SCARCE_NS (60ULL * NSEC_PER_SEC)

static struct sl_block *cheapest_idle(struct sl_engine *engine, sl_value_t bid)
{
	struct rb_node *node = rb_first(&engine->cache.ranking);
	u32 tries;

	for (tries = 0; node && tries < MAX_BUSY_OWNERS; tries++) {
		struct sl_owner *owner = rb_entry(node, struct sl_owner, rank);
		struct sl_block *block;

		if (owner->cost >= bid && bid != SL_VALUE_MAX)
			break;
		block = owner->ops->pick(owner);
		if (block && !sl_block_busy(block))
			return block;
		node = rb_next(node);
	}
	return NULL;
}

static bool vetoed(struct sl_engine *engine, struct sl_block *block)
{
	sl_value_t cost = block->owner->cost;
	struct sl_policy *policy;

	if (block->absent)
		return false;
	sl_for_each_policy(engine, policy) {
		const struct sl_prefetcher_ops *ops = policy->type->prefetcher;

		if (ops && ops->veto_reclaim &&
		    ops->veto_reclaim(policy, block, cost))
			return true;
	}
	return sl_lru_veto_reclaim(engine, block, cost);
}

static struct sl_block *reclaim(struct sl_engine *engine, sl_value_t bid)
{
	struct sl_block *block;
	u32 vetoes;

	lockdep_assert_held(&engine->lock);
	for (vetoes = 0; (block = cheapest_idle(engine, bid)); vetoes++) {
		if (vetoes < MAX_VETOES && vetoed(engine, block))
			continue;
		trace_seekless_evict(engine->setup.device_number, block, bid);
		sl_cache_remove(engine, block);
		break;
	}
	return block;
}

static void note_scarcity(struct sl_engine *engine)
{
	engine->cache.scarce_until_ns = sl_engine_now_ns(engine) + SCARCE_NS;
}

static bool is_full(const struct sl_cache *cache)
{
	return cache->nr_blocks + cache->nr_write_buffers >= cache->capacity;
}

bool sl_memory_is_spare(const struct sl_engine *engine, u64 now_ns)
{
	return !is_full(&engine->cache) &&
	       now_ns >= engine->cache.scarce_until_ns;
}

struct sl_block *sl_allocate(struct sl_engine *engine, sl_value_t bid)
{
	struct sl_block *buffer;

	if (is_full(&engine->cache))
		return reclaim(engine, bid);
	buffer = sl_buffer_alloc(engine);
	if (buffer)
		return buffer;
	note_scarcity(engine);
	buffer = reclaim(engine, bid);
	if (!buffer && !engine->cache.logged_shortage) {
		engine->cache.logged_shortage = true;
		sl_engine_log(engine, SL_LOG_WARNING,
			      "memory is short; reads pass through");
	}
	return buffer;
}

static bool free_cheapest(struct sl_engine *engine, sl_value_t bid)
{
	struct sl_block *buffer = reclaim(engine, bid);

	if (buffer)
		sl_buffer_free(engine, buffer);
	return buffer;
}

bool sl_reclaim_one(struct sl_engine *engine)
{
	return free_cheapest(engine, SL_VALUE_MAX);
}

void sl_reclaim_unproven(struct sl_engine *engine)
{
	free_cheapest(engine, SL_UNPROVEN_VALUE + 1);
}

u32 sl_engine_cached_blocks(struct sl_engine *engine)
{
	return READ_ONCE(engine->cache.nr_blocks);
}

u32 sl_engine_shrink(struct sl_engine *engine, u32 nr_blocks)
{
	u32 freed = 0;

	spin_lock(&engine->lock);
	note_scarcity(engine);
	while (freed < nr_blocks && sl_reclaim_one(engine))
		if (++freed % SL_BATCH_BLOCKS == 0)
			sl_engine_relax(engine);
	spin_unlock(&engine->lock);
	return freed;
}
