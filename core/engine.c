// SPDX-License-Identifier: GPL-2.0
/* The life cycle of an engine and of its policies. */
#include "engine.h"
#include "ledger.h"
#include "registry.h"
#include "table.h"

/* The default cache is this share of RAM, within these bounds. */
#define RAM_DIVISOR 16
#define DEFAULT_MIN_MB 8
#define DEFAULT_MAX_MB 1024

void sl_engine_wait(struct sl_engine *engine, const u32 *pending)
{
	unsigned long flags;

	engine->host->ops->wait(engine->host, pending);
	spin_lock_irqsave(&engine->lock, flags);
	spin_unlock_irqrestore(&engine->lock, flags);
}

void sl_engine_count_down(struct sl_engine *engine, u32 *pending)
{
	u32 left = *pending - 1;

	WRITE_ONCE(*pending, left);
	if (!left)
		engine->host->ops->notify(engine->host);
}

static u32 wanted_blocks(const struct sl_engine *engine)
{
	u64 mb = engine->tunables.cache_mb;

	if (!mb)
		mb = clamp_t(u64, engine->host->ram_mb / RAM_DIVISOR,
			     DEFAULT_MIN_MB, DEFAULT_MAX_MB);
	return div_u64(mb << 20, engine->host->data_bytes);
}

void sl_engine_resize(struct sl_engine *engine)
{
	struct sl_cache *cache = &engine->cache;
	unsigned long flags;
	u32 freed;

	do {
		spin_lock_irqsave(&engine->lock, flags);
		if (cache->capacity != wanted_blocks(engine)) {
			cache->capacity = wanted_blocks(engine);
			sl_recency_reset(engine);
		}
		freed = 0;
		while (cache->nr_blocks > cache->capacity &&
		       freed < SL_FREE_BATCH_BLOCKS && sl_evict_one(engine))
			freed++;
		spin_unlock_irqrestore(&engine->lock, flags);
		cond_resched();
	} while (freed);
}

void sl_engine_drop_cache(struct sl_engine *engine)
{
	struct sl_policy *policy;
	unsigned long flags;

	sl_cache_drain(engine, 0, SL_NO_BLOCK);

	spin_lock_irqsave(&engine->lock, flags);
	sl_recency_reset(engine);
	sl_for_each_policy(engine, policy) {
		sl_ledger_forgive(policy);
		if (policy->type->emptied)
			policy->type->emptied(policy);
	}
	spin_unlock_irqrestore(&engine->lock, flags);
}

static int create_policies(struct sl_engine *engine, const char **reason)
{
	struct sl_policy *policy;
	int error;

	sl_for_each_policy(engine, policy) {
		sl_ledger_forgive(policy);
		*reason = "A policy could not start";
		error = policy->type->create ?
				policy->type->create(policy, reason) :
				0;
		if (error)
			return error;
		/* From here on it hears of the I/O of those created later. */
		WRITE_ONCE(engine->nr_created, engine->nr_created + 1);
	}
	return 0;
}

int sl_engine_create(struct sl_host *host, const struct sl_setup *setup,
		     unsigned int argc, char **argv, const char **reason)
{
	struct sl_engine *engine = kvzalloc(sizeof(*engine), GFP_KERNEL);
	int error;

	if (!engine) {
		*reason = "Cannot allocate the engine";
		return -ENOMEM;
	}
	host->engine = engine;
	engine->host = host;
	engine->setup = *setup;
	engine->suspended = true;
	engine->timer_ns = SL_NEVER;
	spin_lock_init(&engine->lock);
	INIT_LIST_HEAD(&engine->waiting);
	INIT_LIST_HEAD(&engine->copyable);
	INIT_LIST_HEAD(&engine->startable);
	INIT_LIST_HEAD(&engine->finished);
	sl_recency_init(engine);
	sl_queue_init(&engine->queue);

	error = sl_table_parse(engine, argc, argv, reason);
	if (error)
		return error;
	sl_meter_init(&engine->meter, &engine->setup);
	sl_engine_resize(engine);
	return create_policies(engine, reason);
}

static void set_suspended(struct sl_engine *engine, bool suspended)
{
	unsigned long flags;

	spin_lock_irqsave(&engine->lock, flags);
	engine->suspended = suspended;
	sl_bypass_close(engine);
	sl_engine_wake(engine);
	spin_unlock_irqrestore(&engine->lock, flags);
}

/* Suspends the first @count policies and leaves no I/O or wish behind. */
static void suspend_policies(struct sl_engine *engine, u32 count)
{
	struct sl_policy *policy;
	unsigned long flags;

	while (count--) {
		policy = engine->policies[count];
		if (policy->type->suspend)
			policy->type->suspend(policy);
	}

	/* The origin may be written by other means while we are suspended. */
	sl_engine_drop_cache(engine);
	sl_engine_wait(engine, &engine->queue.nr_unfinished);

	spin_lock_irqsave(&engine->lock, flags);
	sl_for_each_policy(engine, policy) {
		policy->propose_ns = SL_NEVER;
		policy->work_ns = SL_NEVER;
	}
	spin_unlock_irqrestore(&engine->lock, flags);
}

int sl_engine_resume(struct sl_engine *engine, bool missed_writes)
{
	struct sl_policy *policy;
	int error;

	if (engine->resumed)
		return 0;
	/* The policy reports the area again if it is still unusable. */
	WRITE_ONCE(engine->area_lost, false);
	sl_for_each_policy(engine, policy) {
		error = policy->type->resume ?
				policy->type->resume(policy, missed_writes) :
				0;
		if (error) {
			suspend_policies(engine, policy->index);
			return error;
		}
	}
	engine->resumed = true;
	set_suspended(engine, false);
	return 0;
}

void sl_engine_suspend(struct sl_engine *engine)
{
	if (!engine->resumed)
		return;
	engine->resumed = false;
	set_suspended(engine, true);
	engine->host->ops->stop_work(engine->host);
	suspend_policies(engine, engine->nr_policies);
}

int sl_engine_prepare_passthrough(struct sl_engine *engine)
{
	struct sl_policy *policy = engine->area_policy;

	if (policy && policy->type->prepare_passthrough)
		return policy->type->prepare_passthrough(policy);
	return sl_area_owns_data(engine) ? -EBUSY : 0;
}

bool sl_engine_area_owns_data(struct sl_engine *engine)
{
	return sl_area_owns_data(engine);
}

bool sl_engine_trusts_copies(struct sl_engine *engine)
{
	return engine->setup.trust_copies;
}

void sl_engine_stop(struct sl_engine *engine)
{
	struct sl_policy *policy;

	sl_engine_suspend(engine);
	sl_engine_wait(engine, &engine->queue.nr_unfinished);
	while (engine->nr_created) {
		policy = engine->policies[--engine->nr_created];
		if (policy->type->destroy)
			policy->type->destroy(policy);
	}
}

void sl_engine_destroy(struct sl_engine *engine)
{
	struct sl_policy *policy;

	WARN_ON_ONCE(engine->cache.nr_blocks);
	sl_for_each_policy(engine, policy) {
		sl_registry_put(policy->type);
		kvfree(policy);
	}
	engine->host->engine = NULL;
	kvfree(engine);
}
