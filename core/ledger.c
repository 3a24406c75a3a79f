// SPDX-License-Identifier: GPL-2.0
/*
 * Each policy's saved and wasted disk time.  A policy that has no credit
 * stops fetching, so over any long load it wastes at most what it has saved
 * plus one part in REFILL_DIVISOR of the disk's time.
 */
#include "ledger.h"
#include "engine.h"

#define START_CREDIT_NS ((s64)200 * NSEC_PER_MSEC)
#define REFILL_DIVISOR 128

/* Old gains must not pay for a long run of losses, nor the reverse. */
#define MAX_CREDIT_NS ((s64)2 * NSEC_PER_SEC)
#define MAX_DEBT_NS ((s64)200 * NSEC_PER_MSEC)

void sl_policy_account(struct sl_policy *policy, s64 saved_ns)
{
	if (saved_ns >= 0)
		policy->saved_ns += saved_ns;
	else
		policy->wasted_ns -= saved_ns;
	policy->credit_ns = clamp_t(s64, policy->credit_ns + saved_ns,
				    -MAX_DEBT_NS, MAX_CREDIT_NS);
}
EXPORT_SYMBOL_GPL(sl_policy_account);

bool sl_policy_pays(const struct sl_policy *policy)
{
	return policy->credit_ns > 0 || !policy->engine->tunables.backoff;
}
EXPORT_SYMBOL_GPL(sl_policy_pays);

void sl_ledger_fetched(struct sl_engine *engine, const struct sl_block *block)
{
	if (block->fetcher != SL_NO_FETCHER)
		engine->policies[block->fetcher]->prefetched_blocks++;
}

void sl_ledger_write_off(struct sl_engine *engine, struct sl_block *block)
{
	struct sl_policy *policy;

	if (!block->unread || block->state == SL_BLOCK_QUEUED)
		return;
	block->unread = false;
	policy = engine->policies[block->fetcher];
	policy->wasted_blocks++;
	sl_policy_account(policy, -(s64)block->cost_ns);
}

void sl_ledger_refill(struct sl_engine *engine, u64 service_ns)
{
	struct sl_policy *policy;

	sl_for_each_policy(engine, policy)
		if (policy->credit_ns < START_CREDIT_NS)
			policy->credit_ns += service_ns / REFILL_DIVISOR;
}

void sl_ledger_forgive(struct sl_policy *policy)
{
	policy->credit_ns = max(policy->credit_ns, START_CREDIT_NS);
}
