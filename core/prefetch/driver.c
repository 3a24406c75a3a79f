// SPDX-License-Identifier: GPL-2.0
/*
 * The prefetch driver turns the offers of all prefetchers into queued blocks.
 *
 *	trim       prefetch lists give up the blocks beyond their limit
 *	back-off   an offer is refused if its prefetcher has been wasting time,
 *	           or its reader is throttled or must give way to others
 *	bidding    each block needs a buffer that is free, or worth less to its
 *	           owner than the offer says
 *	quota      after so many blocks, the worker submits what is queued
 *	           before it comes back for more
 *
 * The lock is dropped after each batch of blocks.
 */
#include <core/cache/fetch.h>
#include <core/engine.h>

#define QUOTA_BLOCKS 256

/* An urgent extent must be queued whole, to go down with the read beside it. */
#define URGENT_QUOTA_BLOCKS (4 * QUOTA_BLOCKS)

/* Out of budget, a prefetch may risk this share of what its reader has read. */
#define BACKOFF_DIVISOR 8

u64 sl_prefetch_limit(struct sl_policy *policy, u64 proven_sectors)
{
	if (!policy->disk->seeks || !sl_account_has_margin(policy))
		return 0;
	if (sl_policy_in_budget(policy))
		return U64_MAX;
	return proven_sectors / BACKOFF_DIVISOR;
}
EXPORT_SYMBOL_GPL(sl_prefetch_limit);

static void trim_lists(struct sl_engine *engine)
{
	struct sl_prefetch_list *list;
	u32 released = 0;

	/* A list takes itself off when it is down to its limit. */
	while ((list = list_first_entry_or_null(&engine->driver.overfull,
						struct sl_prefetch_list,
						trim_link))) {
		sl_release(sl_prefetch_list_oldest(list));
		if (++released % SL_BATCH_BLOCKS == 0)
			sl_engine_relax(engine);
	}
}

/* Queues one batch of @extent, and returns how many blocks that covered. */
static u32 take_offer(struct sl_policy *policy, const struct sl_extent *extent,
		      u64 now_ns)
{
	const struct sl_prefetcher_ops *ops = policy->type->prefetcher;
	u32 wanted = min_t(u32, extent->nr_blocks, SL_BATCH_BLOCKS);
	u32 taken = 0;

	if ((ops->told || sl_prefetch_limit(policy, extent->proven_sectors)) &&
	    sl_issuer_may_prefetch(sl_engine_of(policy), extent->issuer,
				   now_ns))
		taken = sl_fetch_extent(policy, extent, wanted, now_ns);
	ops->taken(policy, extent, taken, taken < wanted);
	return taken;
}

/* Returns true if the quota ran out before the offers did. */
static bool run_prefetcher(struct sl_policy *policy, u64 now_ns)
{
	const struct sl_prefetcher_ops *ops = policy->type->prefetcher;
	struct sl_engine *engine = sl_engine_of(policy);
	u32 work = 0;

	while (ops->review && ops->review(policy, now_ns)) {
		work += SL_BATCH_BLOCKS;
		if (work >= QUOTA_BLOCKS)
			return true;
		sl_engine_relax(engine);
		if (engine->suspended)
			return false;
	}
	for (work = 0; !engine->suspended; sl_engine_relax(engine)) {
		struct sl_extent extent = {};
		enum sl_offer offer = ops->next(policy, &extent);

		if (offer == SL_OFFER_NONE)
			break;
		if (work >=
		    (extent.urgent ? URGENT_QUOTA_BLOCKS : QUOTA_BLOCKS))
			return true;
		if (offer == SL_OFFER_EXTENT)
			work += take_offer(policy, &extent, now_ns) ?: 1;
		else
			work += SL_BATCH_BLOCKS;
	}
	return false;
}

bool sl_driver_run(struct sl_engine *engine)
{
	struct sl_policy *policy;
	bool unfinished = false;
	u64 now_ns;

	spin_lock(&engine->lock);
	now_ns = sl_engine_now_ns(engine);
	sl_for_each_policy(engine, policy) {
		struct sl_policy_state *state = sl_state_of(policy);

		trim_lists(engine);
		if (engine->suspended || state->prefetch_ns > now_ns)
			continue;
		state->prefetch_ns = SL_NEVER;
		if (run_prefetcher(policy, now_ns)) {
			state->prefetch_ns = 0;
			unfinished = true;
		}
	}
	trim_lists(engine);
	engine->driver.unfinished = unfinished;
	spin_unlock(&engine->lock);
	return unfinished;
}
