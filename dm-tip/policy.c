// SPDX-License-Identifier: GPL-2.0
/* What the core sees of dm-tip: life cycle, tunables and status. */
#include "dm-tip.h"

#define TUNABLE(field, low, normal, high)                               \
	{                                                               \
		.name = "tip_" #field,                                  \
		.offset = offsetof(struct dm_tip, field), .min = (low), \
		.initial = (normal), .max = (high),                     \
	}

static const struct sl_tunable tunables[] = {
	TUNABLE(user_hints, DM_TIP_BATCH_EXTENTS, 1 << 19, 1 << 26),
	TUNABLE(user_streams, 1, 64, 1024),
	TUNABLE(user_cache_pct, 0, 50, 100),
	TUNABLE(lookahead_pct, 100, 400, 1600),
	TUNABLE(window, 1, 1 << 24, 1 << 24),
	TUNABLE(horizon, 0, 0, 1 << 20),
	TUNABLE(cluster_kb, 0, 256, 1024),
	TUNABLE(idle_s, 1, 600, 86400),
	{}
};

static int tip_create(struct sl_policy *policy, const char **reason)
{
	struct dm_tip *tip = to_dm_tip(policy);

	INIT_LIST_HEAD(&tip->link);
	INIT_LIST_HEAD(&tip->streams);
	INIT_LIST_HEAD(&tip->users);
	return 0;
}

static void tip_destroy(struct sl_policy *policy)
{
	dm_tip_unpublish(to_dm_tip(policy));
	dm_tip_close_streams(to_dm_tip(policy));
}

static int tip_resume(struct sl_policy *policy, bool missed_writes)
{
	dm_tip_publish(to_dm_tip(policy));
	return 0;
}

static void tip_suspend(struct sl_policy *policy)
{
	dm_tip_unpublish(to_dm_tip(policy));
}

static void tip_retuned(struct sl_policy *policy)
{
	struct dm_tip *tip = to_dm_tip(policy);
	struct dm_tip_stream *stream;

	list_for_each_entry(stream, &tip->streams, link)
		stream->pace.review_at = 0;
	if (tip->live && tip->nr_streams)
		sl_prefetch_at(policy, 0);
}

/* Totals only: nothing here says which blocks anybody has. */
static void tip_status(struct sl_policy *policy, struct sl_text *text)
{
	struct dm_tip *tip = to_dm_tip(policy);
	u64 hints = 0, accesses = 0, blocks = 0;
	struct dm_tip_user *user;

	list_for_each_entry(user, &tip->users, link) {
		hints += user->hints;
		accesses += user->accesses;
		blocks += user->blocks;
	}
	sl_text_add(text, " tip_streams=%u tip_backlog=%llu", tip->nr_streams,
		    hints);
	sl_text_add(text, " tip_pending=%llu tip_held=%llu", accesses, blocks);
	sl_text_add(text, " tip_matched=%llu tip_skipped=%llu", tip->matched,
		    tip->skipped);
	sl_text_add(text, " tip_cancelled=%llu", tip->cancelled);
	sl_text_add(text, " tip_refused=%llu tip_expired=%llu", tip->refused,
		    tip->expired);
}

static const struct sl_prefetcher_ops tip_prefetcher = {
	.told = true,
	.read = dm_tip_read,
	.review = dm_tip_review,
	.next = dm_tip_offer,
	.taken = dm_tip_taken,
	.veto_reclaim = dm_tip_veto_reclaim,
};

const struct sl_policy_type dm_tip_policy = {
	.name = "tip",
	.order = 10,
	.by_default = true,
	.size = sizeof(struct dm_tip),
	.tunables = tunables,
	.owner = THIS_MODULE,
	.prefetcher = &tip_prefetcher,
	.init = dm_tip_access_slab_create,
	.exit = dm_tip_access_slab_destroy,
	.create = tip_create,
	.destroy = tip_destroy,
	.resume = tip_resume,
	.suspend = tip_suspend,
	.retuned = tip_retuned,
	.status = tip_status,
};

/* In the kernel, kernel/device.c registers it together with /dev/dm-tip. */
#ifndef __KERNEL__
module_sl_policy(dm_tip_policy);
#endif

MODULE_ALIAS("dm-seekless-default");
