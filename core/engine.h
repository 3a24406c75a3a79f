/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The engine makes all decisions for one target.  Its host (host.h) carries
 * them out.  The way of a read:
 *
 *	request.c    pins the blocks that are cached, shows the read to the
 *	   |         prefetchers, and then either
 *	   +-------> copies from the cache and is done,
 *	   +-------> waits for blocks that are queued or in flight, or
 *	   +-------> goes to the origin or to a copy (route.c)
 *
 *	worker.c     takes the prefetchers' offers (prefetch/), and submits the
 *	             commands that the scheduler (sched/) releases
 *	complete.c   handles their completions, and finishes the requests
 *
 * Each of these may call the folders, in this order but not back:
 * prefetch/, sched/command.c, cache/, the rest of sched/, policy.c.
 *
 * One spinlock covers it all.  Interrupts stay on, since a completion only
 * joins a list that has a lock of its own.  Work that grows with the cache or
 * the load is done in batches, with the lock dropped between them.
 */
#ifndef SEEKLESS_ENGINE_H
#define SEEKLESS_ENGINE_H

#include "bypass.h"
#include "cache/cache.h"
#include "cache/lru.h"
#include "host.h"
#include "policy.h"
#include "prefetch/driver.h"
#include "sched/bare.h"
#include "sched/disk.h"
#include "sched/sched.h"

#define SL_MAX_POLICIES 8

/* The core's tunables; tunable.c has their ranges. */
struct sl_tunables {
	u32 cache_mb;
	u32 backoff;
	u32 members;
	u32 prefetch_ms;
	u32 yield_ms;
	u32 share;
};

struct sl_counters {
	u64 reads;
	u64 read_hits;
	u64 writes;
	u64 disk_ios;
	u64 disk_read_sectors;
	u64 seeks;
	u64 seeks_saved;
	u64 fetch_errors;
};

/**
 * struct sl_engine - everything that decides
 * @done_lock: covers @done, and is the only lock taken in an interrupt
 * @done: commands that have ended, in that order
 * @lock: covers every field below it
 * @policies: by ascending order; changed only while nothing else runs
 * @nr_created: how many of them have been created and not yet destroyed
 * @remapper: the one of them that has the area, if any
 * @suspended: policies neither prefetch nor work
 * @resumed: the policies have been resumed; only the life-cycle calls use it
 * @timer_ns: what the host's timer was last set to
 * @waiting: reads whose blocks are on their way
 * @woken: reads for which the block that they waited for has come or failed
 * @held: requests that wait for the streams' time slice to end
 * @startable: requests whose next piece has been routed
 * @finished: requests that are about to be given back to the host
 * @completing: the completer is running, and will look at the last two again
 * @accesses: blocks read so far, which is the clock of shares
 */
struct sl_engine {
	struct sl_host *host;
	struct sl_setup setup;

	spinlock_t done_lock;
	struct list_head done;

	spinlock_t lock;
	struct sl_tunables tunables;
	struct sl_policy *policies[SL_MAX_POLICIES];
	u32 nr_policies;
	u32 nr_created;
	struct sl_policy *remapper;
	bool area_lost;
	bool suspended;
	bool resumed;
	u64 timer_ns;

	struct list_head waiting;
	struct list_head woken;
	struct list_head held;
	struct list_head startable;
	struct list_head finished;
	bool completing;
	u64 accesses;

	struct sl_cache cache;
	struct sl_lru lru[SL_LRUS];
	struct sl_driver driver;
	struct sl_sched sched;
	struct sl_disk disk;
	struct sl_samples samples;
	struct sl_bare bare;
	struct sl_bypass bypass;
	struct sl_counters counters;
};

#define sl_for_each_policy(engine, policy)                               \
	for (u32 index_ = 0; index_ < (engine)->nr_policies &&           \
			     ((policy) = (engine)->policies[index_], 1); \
	     index_++)

static inline u64 sl_engine_now_ns(const struct sl_engine *engine)
{
	return engine->host->ops->now_ns(engine->host);
}

static inline void sl_engine_wake(struct sl_engine *engine)
{
	engine->host->ops->wake(engine->host);
}

/* A request has joined @woken or @finished. */
static inline void sl_engine_wake_completer(struct sl_engine *engine)
{
	lockdep_assert_held(&engine->lock);
	if (!engine->completing)
		engine->host->ops->wake_completer(engine->host);
}

static inline void sl_engine_set_timer(struct sl_engine *engine, u64 when_ns)
{
	engine->timer_ns = when_ns;
	engine->host->ops->set_timer(engine->host, when_ns);
}

static inline u64 sl_yield_ns(const struct sl_engine *engine)
{
	return (u64)engine->tunables.yield_ms * NSEC_PER_MSEC;
}

static inline bool sl_area_owns_data(const struct sl_engine *engine)
{
	return engine->remapper && engine->remapper->owns_data;
}

/* Lowers a counter that sl_engine_wait() may be watching. */
static inline void sl_engine_count_down(struct sl_engine *engine, u32 *pending)
{
	lockdep_assert_held(&engine->lock);
	WRITE_ONCE(*pending, *pending - 1);
	if (!*pending)
		engine->host->ops->notify(engine->host);
}

/* Sleeps until *@pending is 0, and whoever lowered it has dropped the lock. */
static inline void sl_engine_wait(struct sl_engine *engine, const u32 *pending)
{
	engine->host->ops->wait(engine->host, pending);
	spin_lock(&engine->lock);
	spin_unlock(&engine->lock);
}

/* Lets others have the lock, between two batches of a long job.  May sleep. */
static inline void sl_engine_relax(struct sl_engine *engine)
	__must_hold(&engine->lock)
{
	spin_unlock(&engine->lock);
	cond_resched();
	spin_lock(&engine->lock);
}

/* Brings the cache to the size that cache_mb asks for.  May sleep. */
void sl_engine_resize(struct sl_engine *engine);

/* Forgets all cached data and what was learned from it.  May sleep. */
void sl_engine_drop_cache(struct sl_engine *engine);

__printf(3, 4) void sl_engine_log(const struct sl_engine *engine,
				  enum sl_log_level level, const char *format,
				  ...);

#endif
