// SPDX-License-Identifier: GPL-2.0
/*
 * Each policy's saved and wasted disk time.  Savings raise its budget and
 * waste lowers it.  A policy that is out of budget backs off, so over a long
 * load it wastes at most what it has saved, plus one part in REFILL_DIVISOR of
 * the disk's time.
 */
#include "engine.h"

#define START_BUDGET_NS ((s64)200 * NSEC_PER_MSEC)
#define REFILL_DIVISOR 128

/* Old gains must not pay for a long run of losses, nor the reverse. */
#define MAX_BUDGET_NS ((s64)2 * NSEC_PER_SEC)
#define MAX_DEBT_NS ((s64)200 * NSEC_PER_MSEC)

static struct sl_account *account_of(struct sl_policy *policy)
{
	sl_assert_locked(policy);
	return &sl_state_of(policy)->account;
}

void sl_policy_account(struct sl_policy *policy, s64 saved_ns)
{
	struct sl_account *account = account_of(policy);

	if (saved_ns >= 0)
		account->saved_ns += saved_ns;
	else
		account->wasted_ns -= saved_ns;
	account->budget_ns = clamp_t(s64, account->budget_ns + saved_ns,
				     -MAX_DEBT_NS, MAX_BUDGET_NS);
}
EXPORT_SYMBOL_GPL(sl_policy_account);

bool sl_policy_in_budget(struct sl_policy *policy)
{
	return account_of(policy)->budget_ns > 0 ||
	       !sl_engine_of(policy)->tunables.backoff;
}
EXPORT_SYMBOL_GPL(sl_policy_in_budget);

void sl_account_fetched(struct sl_engine *engine, const struct sl_block *block)
{
	if (block->fetcher != SL_NO_FETCHER)
		account_of(engine->policies[block->fetcher])
			->prefetched_blocks++;
}

void sl_account_dropped(struct sl_engine *engine, struct sl_block *block)
{
	struct sl_policy *policy;

	if (!block->unread || block->state == SL_BLOCK_QUEUED)
		return;
	block->unread = false;
	policy = engine->policies[block->fetcher];
	account_of(policy)->wasted_blocks++;
	sl_policy_account(policy, -(s64)block->cost_ns);
}

void sl_account_demand(struct sl_engine *engine, u64 service_ns)
{
	struct sl_policy *policy;

	sl_for_each_policy(engine, policy)
		if (account_of(policy)->budget_ns < START_BUDGET_NS)
			account_of(policy)->budget_ns += service_ns /
							 REFILL_DIVISOR;
}

void sl_account_reset(struct sl_policy *policy)
{
	struct sl_account *account = &sl_state_of(policy)->account;

	account->budget_ns = max(account->budget_ns, START_BUDGET_NS);
}
