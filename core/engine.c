// SPDX-License-Identifier: GPL-2.0
/* The life cycle of an engine and of its policies. */
#include "engine.h"
#include "registry.h"
#include "sched/command.h"
#include "table.h"

/* The default cache is this share of RAM, within these bounds. */
#define RAM_DIVISOR 16
#define DEFAULT_MIN_MB 8
#define DEFAULT_MAX_MB 1024

int sl_core_init(void)
{
	int error = sl_cache_slab_create();

	if (error)
		return error;
	error = sl_command_slab_create();
	if (error)
		sl_cache_slab_destroy();
	return error;
}

void sl_core_exit(void)
{
	sl_command_slab_destroy();
	sl_cache_slab_destroy();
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
	u32 freed = 0;

	spin_lock(&engine->lock);
	if (cache->capacity != wanted_blocks(engine)) {
		cache->capacity = wanted_blocks(engine);
		sl_lru_reset(engine);
	}
	while (cache->nr_blocks > cache->capacity && sl_reclaim_one(engine))
		if (++freed % SL_BATCH_BLOCKS == 0)
			sl_engine_relax(engine);
	spin_unlock(&engine->lock);
}

void sl_engine_drop_cache(struct sl_engine *engine)
{
	struct sl_policy *policy;

	sl_cache_invalidate(engine, 0, SL_NO_BLOCK);

	spin_lock(&engine->lock);
	sl_lru_reset(engine);
	sl_for_each_policy(engine, policy) {
		const struct sl_prefetcher_ops *ops = policy->type->prefetcher;

		sl_account_reset(policy);
		while (ops && ops->reset && ops->reset(policy))
			sl_engine_relax(engine);
	}
	spin_unlock(&engine->lock);
}

static int create_policies(struct sl_engine *engine, const char **reason)
{
	struct sl_policy *policy;
	int error;

	sl_for_each_policy(engine, policy) {
		sl_account_reset(policy);
		*reason = "A policy could not start";
		error = policy->type->create ?
				policy->type->create(policy, reason) :
				0;
		if (error)
			return error;
		/* From here on, a remapper hears of every completion. */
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
	spin_lock_init(&engine->done_lock);
	INIT_LIST_HEAD(&engine->done);
	spin_lock_init(&engine->lock);
	INIT_LIST_HEAD(&engine->waiting);
	INIT_LIST_HEAD(&engine->woken);
	INIT_LIST_HEAD(&engine->held);
	INIT_LIST_HEAD(&engine->startable);
	INIT_LIST_HEAD(&engine->finished);
	INIT_LIST_HEAD(&engine->driver.overfull);
	sl_lru_init(engine);
	sl_sched_init(&engine->sched);

	error = sl_table_parse(engine, argc, argv, reason);
	if (error)
		return error;
	sl_disk_init(engine);
	sl_engine_resize(engine);
	return create_policies(engine, reason);
}

static void set_suspended(struct sl_engine *engine, bool suspended)
{
	spin_lock(&engine->lock);
	engine->suspended = suspended;
	sl_bypass_close(engine);
	sl_engine_wake(engine);
	spin_unlock(&engine->lock);
}

/* Suspends the first @count policies and leaves no I/O or deadline behind. */
static void suspend_policies(struct sl_engine *engine, u32 count)
{
	struct sl_policy *policy;

	while (count--) {
		policy = engine->policies[count];
		if (policy->type->suspend)
			policy->type->suspend(policy);
	}

	/* The origin may be written by other means while we are suspended. */
	sl_engine_drop_cache(engine);
	sl_engine_wait(engine, &engine->sched.nr_unfinished);

	spin_lock(&engine->lock);
	sl_for_each_policy(engine, policy) {
		sl_state_of(policy)->prefetch_ns = SL_NEVER;
		sl_state_of(policy)->work_ns = SL_NEVER;
	}
	spin_unlock(&engine->lock);
}

int sl_engine_resume(struct sl_engine *engine, bool missed_writes)
{
	struct sl_policy *policy;
	int error;

	if (engine->resumed)
		return 0;
	/* The remapper reports the area again if it is still unusable. */
	WRITE_ONCE(engine->area_lost, false);
	sl_for_each_policy(engine, policy) {
		error = policy->type->resume ?
				policy->type->resume(policy, missed_writes) :
				0;
		if (error) {
			suspend_policies(engine, sl_state_of(policy)->index);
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
	struct sl_policy *policy = engine->remapper;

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
	sl_engine_wait(engine, &engine->sched.nr_unfinished);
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
		kvfree(sl_state_of(policy));
	}
	engine->host->engine = NULL;
	kvfree(engine);
}
