/* SPDX-License-Identifier: GPL-2.0 */
/* The core's side of each policy: its deadlines and its account. */
#ifndef SEEKLESS_CORE_POLICY_H
#define SEEKLESS_CORE_POLICY_H

#include <seekless/prefetcher.h>

struct sl_engine;

/**
 * struct sl_account - the disk time that one policy has saved and wasted
 * @budget_ns: recent savings less recent waste; see account.c
 * @margin_ns: the same without the blocks that nobody read
 * @balance_ns: a small loss that is in neither @saved_ns nor @wasted_ns yet
 */
struct sl_account {
	s64 budget_ns;
	s64 margin_ns;
	s64 balance_ns;
	u64 saved_ns;
	u64 wasted_ns;
	u64 prefetched_blocks;
	u64 wasted_blocks;
};

/**
 * struct sl_policy_state - allocated in front of the policy's own structure
 * @index: in the engine's policies
 * @outbid: it waits for buffers to become cheaper
 * @prefetch_ns: when its next round of offers is due, or SL_NEVER
 * @work_ns: when its work() is due, or SL_NEVER
 */
struct sl_policy_state {
	struct sl_engine *engine;
	u8 index;
	bool outbid;
	u64 prefetch_ns;
	u64 work_ns;
	struct sl_account account;
	struct sl_policy policy __aligned(8);
};

static inline struct sl_policy_state *sl_state_of(const struct sl_policy *policy)
{
	return container_of(policy, struct sl_policy_state, policy);
}

static inline struct sl_engine *sl_engine_of(const struct sl_policy *policy)
{
	return sl_state_of(policy)->engine;
}

/* Tells the prefetcher that watches a read, if one does, that it has ended. */
static inline void sl_read_done(struct sl_request *request)
{
	struct sl_policy *policy = request->watcher;

	if (policy)
		policy->type->prefetcher->read_done(policy, request,
						    sl_now_ns(policy));
}

/* account.c: a prefetched block has been sent to the disk. */
void sl_account_fetched(struct sl_engine *engine, const struct sl_block *block);

/* It has come, and this was its share of the command's service time. */
void sl_account_charge(struct sl_engine *engine, struct sl_block *block,
		       u32 cost_ns);

/* A read is the first to use blocks that cost @cost_ns, or have yet to come. */
void sl_account_hit(struct sl_policy *policy, u64 bare_ns, u64 cost_ns);
bool sl_account_has_margin(struct sl_policy *policy);

/* Nobody expects the block to be read now.  If nobody has, it was a waste. */
void sl_account_dropped(struct sl_engine *engine, struct sl_block *block);

/* Demand kept the disk busy for this long, which refills every budget. */
void sl_account_demand(struct sl_engine *engine, u64 service_ns);

/* Restores the budget that a policy starts with. */
void sl_account_reset(struct sl_policy *policy);

#endif
