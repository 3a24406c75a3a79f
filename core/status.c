// SPDX-License-Identifier: GPL-2.0
/* What "dmsetup status" prints. */
#include <uapi/dm-seekless.h>

#include "engine.h"

static const char *mode_name(const struct sl_engine *engine)
{
	if (engine->area_lost)
		return "degraded";
	return engine->bypass.open ? "bypass" : "active";
}

static void add_requests(struct sl_engine *engine, struct sl_text *text)
{
	const struct sl_counters *counters = &engine->counters;
	struct sl_host *host = engine->host;
	u64 reads = counters->reads, writes = counters->writes;
	u64 prefetched = 0, wasted = 0;
	struct sl_policy *policy;

	if (host->ops->count_bypassed)
		host->ops->count_bypassed(host, &reads, &writes);
	sl_for_each_policy(engine, policy) {
		prefetched += sl_state_of(policy)->account.prefetched_blocks;
		wasted += sl_state_of(policy)->account.wasted_blocks;
	}
	sl_text_add(text, " reads=%llu read_hits=%llu writes=%llu", reads,
		    counters->read_hits, writes);
	sl_text_add(text, " prefetched=%llu prefetch_wasted=%llu", prefetched,
		    wasted);
	sl_text_add(text, " cached_blocks=%u cache_blocks=%u",
		    engine->cache.nr_blocks, engine->cache.capacity);
}

static void add_savings(struct sl_text *text, const char *name,
			const struct sl_savings *savings)
{
	sl_text_add(text, " %s_hits=%llu %s_saved_ms=%llu", name, savings->hits,
		    name, div_u64(savings->saved_ns, NSEC_PER_MSEC));
}

static void add_cache(const struct sl_cache *cache, struct sl_text *text)
{
	add_savings(text, "reread", &cache->counters.reread);
	add_savings(text, "written", &cache->counters.written);
	sl_text_add(text, " written_kept=%llu", cache->counters.written_blocks);
}

static void add_disk_figures(const struct sl_engine *engine,
			     struct sl_text *text)
{
	const struct sl_counters *counters = &engine->counters;
	const struct sl_disk *disk = &engine->disk;

	sl_text_add(text, " disk_ios=%llu disk_read_sectors=%llu",
		    counters->disk_ios, counters->disk_read_sectors);
	sl_text_add(text, " fetch_errors=%llu seeks=%llu seeks_saved=%llu",
		    counters->fetch_errors, counters->seeks,
		    counters->seeks_saved);
	sl_text_add(text, " seek_us=%u bandwidth_kbs=%llu",
		    disk->seek_ns / (u32)NSEC_PER_USEC,
		    disk->sectors_per_ms * 1000ULL / 2);
}

static void add_policy(struct sl_policy *policy, struct sl_text *text)
{
	const struct sl_account *account = &sl_state_of(policy)->account;
	const char *name = policy->type->name;

	sl_text_add(text, " %s_prefetched=%llu %s_wasted=%llu", name,
		    account->prefetched_blocks, name, account->wasted_blocks);
	sl_text_add(text, " %s_saved_ms=%llu %s_wasted_ms=%llu", name,
		    div_u64(account->saved_ns, NSEC_PER_MSEC), name,
		    div_u64(account->wasted_ns, NSEC_PER_MSEC));
	if (policy->type->status)
		policy->type->status(policy, text);
}

void sl_engine_status(struct sl_engine *engine, struct sl_text *text)
{
	struct sl_policy *policy;

	spin_lock(&engine->lock);
	sl_text_add(text, "mode=%s", mode_name(engine));
	add_requests(engine, text);
	add_cache(&engine->cache, text);
	add_disk_figures(engine, text);
	sl_for_each_policy(engine, policy)
		add_policy(policy, text);
	if (!engine->remapper)
		sl_text_add(text, " " DM_SEEKLESS_NO_AREA_STATUS);
	spin_unlock(&engine->lock);
}
