/* SPDX-License-Identifier: GPL-2.0 */
/* The core's side of each policy: its deadlines and its account. */
#ifndef SEEKLESS_CORE_POLICY_H
#define SEEKLESS_CORE_POLICY_H

#include <seekless/prefetcher.h>

struct sl_engine;

/**
 * struct sl_account - the disk time that one policy has saved and wasted
 * @budget_ns: recent savings less recent waste; see account.c
 */
struct sl_account {
	s64 budget_ns;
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

/* account.c: a prefetched block has been sent to the disk. */
void sl_account_fetched(struct sl_engine *engine, const struct sl_block *block);

/* Nobody expects the block to be read now.  If nobody has, it was a waste. */
void sl_account_dropped(struct sl_engine *engine, struct sl_block *block);

/* Demand kept the disk busy for this long, which refills every budget. */
void sl_account_demand(struct sl_engine *engine, u64 service_ns);

/* Restores the budget that a policy starts with. */
void sl_account_reset(struct sl_policy *policy);

#endif
