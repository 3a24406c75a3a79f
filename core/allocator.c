// SPDX-License-Identifier: GPL-2.0
/*
 * Hands out buffers by cost and benefit.  A block is worth the most that
 * anyone would pay for it, but only one estimator tracks it.  The others are
 * asked when it is about to go, so that no valuation is kept up in vain.
 */
#include "engine.h"
#include "ledger.h"
#include "trace.h"

/* Bounds on the work that one allocation does with the lock held. */
#define MAX_BUSY_ESTIMATORS 16
#define MAX_RESCUES 512

void sl_estimator_init(struct sl_policy *policy, struct sl_estimator *estimator,
		       const struct sl_estimator_ops *ops)
{
	*estimator = (struct sl_estimator){
		.ops = ops,
		.engine = policy->engine,
	};
}
EXPORT_SYMBOL_GPL(sl_estimator_init);

static struct sl_estimator *ranked(const struct rb_node *node)
{
	return rb_entry_safe(node, struct sl_estimator, rank);
}

static bool cheaper(struct rb_node *a, const struct rb_node *b)
{
	return ranked(a)->cost < ranked(b)->cost;
}

void sl_reprice(struct sl_estimator *estimator, sl_value_t cost)
{
	struct rb_root *ranking = &estimator->engine->allocator.ranking;

	if (estimator->cost == cost)
		return;
	estimator->cost = cost;
	if (!estimator->nr_blocks)
		return;
	rb_erase(&estimator->rank, ranking);
	rb_add(&estimator->rank, ranking, cheaper);
}
EXPORT_SYMBOL_GPL(sl_reprice);

void sl_untrack(struct sl_block *block)
{
	struct sl_estimator *holder = block->holder;

	if (!holder)
		return;
	block->holder = NULL;
	if (!--holder->nr_blocks)
		rb_erase(&holder->rank, &holder->engine->allocator.ranking);
	holder->ops->untrack(holder, block);
}

void sl_track(struct sl_estimator *estimator, struct sl_block *block)
{
	/* Nobody may hold a stale block, or it would never be freed. */
	if (block->stale)
		return;
	sl_untrack(block);
	block->holder = estimator;
	if (!estimator->nr_blocks++)
		rb_add(&estimator->rank, &estimator->engine->allocator.ranking,
		       cheaper);
	estimator->ops->track(estimator, block);
}
EXPORT_SYMBOL_GPL(sl_track);

void sl_release(struct sl_block *block)
{
	struct sl_engine *engine;

	if (!block->holder)
		return;
	engine = block->holder->engine;
	sl_untrack(block);
	sl_ledger_write_off(engine, block);
	sl_cache_settle(engine, block);
	sl_allocator_eased(engine);
}
EXPORT_SYMBOL_GPL(sl_release);

static struct sl_block *cheapest_idle(struct sl_engine *engine, sl_value_t bid)
{
	struct rb_node *node = rb_first(&engine->allocator.ranking);
	u32 tries;

	for (tries = 0; node && tries < MAX_BUSY_ESTIMATORS; tries++) {
		struct sl_estimator *estimator = ranked(node);
		struct sl_block *block;

		if (estimator->cost >= bid && bid != SL_VALUE_MAX)
			break;
		block = estimator->ops->pick(estimator);
		if (block && !sl_block_busy(block))
			return block;
		node = rb_next(node);
	}
	return NULL;
}

static bool rescued(struct sl_engine *engine, struct sl_block *block)
{
	sl_value_t cost = block->holder->cost;
	struct sl_policy *policy;

	sl_for_each_policy(engine, policy)
		if (policy->type->rescue &&
		    policy->type->rescue(policy, block, cost))
			return true;
	return sl_recency_rescue(engine, block, cost);
}

static struct sl_block *evict(struct sl_engine *engine, sl_value_t bid)
{
	struct sl_block *block;
	u32 rescues;

	for (rescues = 0; (block = cheapest_idle(engine, bid)); rescues++) {
		if (rescues < MAX_RESCUES && rescued(engine, block))
			continue;
		trace_seekless_evict(engine->setup.device_number, block, bid);
		sl_cache_remove(engine, block);
		break;
	}
	return block;
}

struct sl_block *sl_allocate(struct sl_engine *engine, sl_value_t bid)
{
	struct sl_block *buffer;

	if (engine->cache.nr_blocks >= engine->cache.capacity)
		return evict(engine, bid);
	buffer = sl_buffer_alloc(engine);
	if (!buffer)
		buffer = evict(engine, bid);
	if (!buffer && !engine->allocator.logged_shortage) {
		engine->allocator.logged_shortage = true;
		sl_engine_log(engine, SL_LOG_WARNING,
			      "memory is short; reads pass through");
	}
	return buffer;
}

sl_value_t sl_buffer_cost(const struct sl_policy *policy)
{
	const struct sl_engine *engine = policy->engine;
	const struct rb_node *first = rb_first(&engine->allocator.ranking);

	if (engine->cache.nr_blocks < engine->cache.capacity)
		return 0;
	return first ? ranked(first)->cost : SL_VALUE_MAX;
}
EXPORT_SYMBOL_GPL(sl_buffer_cost);

void sl_allocator_eased(struct sl_engine *engine)
{
	struct sl_policy *policy;

	if (!engine->allocator.outbid)
		return;
	engine->allocator.outbid = false;
	sl_for_each_policy(engine, policy) {
		if (policy->outbid)
			sl_propose_at(policy, 0);
		policy->outbid = false;
	}
}

bool sl_evict_one(struct sl_engine *engine)
{
	struct sl_block *buffer = evict(engine, SL_VALUE_MAX);

	if (buffer)
		sl_buffer_free(engine, buffer);
	return buffer;
}

u32 sl_engine_cached_blocks(struct sl_engine *engine)
{
	return READ_ONCE(engine->cache.nr_blocks);
}

u32 sl_engine_shrink(struct sl_engine *engine, u32 nr_blocks)
{
	unsigned long flags;
	u32 freed = 0;

	spin_lock_irqsave(&engine->lock, flags);
	while (freed < nr_blocks && sl_evict_one(engine))
		freed++;
	spin_unlock_irqrestore(&engine->lock, flags);
	return freed;
}
