/* SPDX-License-Identifier: GPL-2.0 */
/* The state of one target, for the core's own files. */
#ifndef SEEKLESS_ENGINE_H
#define SEEKLESS_ENGINE_H

#include "allocator.h"
#include "bypass.h"
#include "cache.h"
#include "disk.h"
#include "host.h"
#include "queue.h"
#include "recency.h"

#define SL_MAX_POLICIES 8

/* The core's tunables; tunable.c has their ranges. */
struct sl_tunables {
	u32 cache_mb;
	u32 backoff;
	u32 members;
	u32 prefetch_ms;
	u32 yield_ms;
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
 * @lock: covers every field below it
 * @policies: by ascending order; changed only while nothing else runs
 * @nr_created: how many of them have been created and not yet destroyed
 * @area_policy: the one that routes, if any
 * @suspended: policies neither propose nor work
 * @resumed: the policies have been resumed; the life-cycle calls' own
 * @timer_ns: what the host's timer was last set to
 * @run_ns: when the present round of proposals began
 * @proposing: a policy has more to propose in the next round
 * @waiting: reads whose blocks are on their way
 * @copyable: reads whose blocks have come
 * @startable: requests whose next piece has been routed
 * @finished: requests that only the host has yet to complete
 * @accesses: blocks read so far, which is the clock of shares
 * @last_read_end: where the latest read ended
 */
struct sl_engine {
	struct sl_host *host;
	struct sl_setup setup;

	spinlock_t lock;
	struct sl_tunables tunables;
	struct sl_policy *policies[SL_MAX_POLICIES];
	u32 nr_policies;
	u32 nr_created;
	struct sl_policy *area_policy;
	bool area_lost;
	bool suspended;
	bool resumed;
	u64 timer_ns;
	u64 run_ns;
	bool proposing;

	struct list_head waiting;
	struct list_head copyable;
	struct list_head startable;
	struct list_head finished;
	u64 accesses;
	sector_t last_read_end;

	struct sl_cache cache;
	struct sl_allocator allocator;
	struct sl_recency recency[SL_RECENCY_QUEUES];
	struct sl_queue queue;
	struct sl_meter meter;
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

static inline bool sl_area_owns_data(const struct sl_engine *engine)
{
	return engine->area_policy && engine->area_policy->owns_data;
}

/* Sleeps until *@pending is 0 and whoever lowered it has left the engine. */
void sl_engine_wait(struct sl_engine *engine, const u32 *pending);

/* Lowers a counter that sl_engine_wait() may be watching. */
void sl_engine_count_down(struct sl_engine *engine, u32 *pending);

/* Brings the cache to the size that cache_mb asks for.  May sleep. */
void sl_engine_resize(struct sl_engine *engine);

/* Forgets all cached data and what the profiles had learned.  May sleep. */
void sl_engine_drop_cache(struct sl_engine *engine);

__printf(3, 4) void sl_engine_log(const struct sl_engine *engine,
				  enum sl_log_level level, const char *format,
				  ...);

#endif
