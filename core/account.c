// SPDX-License-Identifier: GPL-2.0
/*
 * Each policy's saved and wasted disk time.  A prefetch costs the service time
 * of its command, and a hit saves what the read would have cost on the bare
 * disk (sched/bare.c).  The back-off rests on two running sums:
 *
 *	budget	savings less all costs.  Without any, the policy guesses wrong too
 *		often, and may only follow readers that have proven themselves.
 *	margin	the same for the blocks that were read.  Without any, even right
 *		guesses lose to the bare disk, and the policy stops.
 *
 * Both regain one part in REFILL_DIVISOR of the time that demand takes, so that
 * a policy tries again.
 */
#include "engine.h"

#define START_BUDGET_NS ((s64)200 * NSEC_PER_MSEC)
#define REFILL_DIVISOR 128

/* Old gains must not pay for a long run of losses, nor the reverse. */
#define MAX_BUDGET_NS ((s64)2 * NSEC_PER_SEC)
#define MAX_DEBT_NS ((s64)200 * NSEC_PER_MSEC)

/* A fair share for a neighbour costs some time, so the margin allows for it. */
#define TOLERANCE_DIVISOR 4

/* A loss this small is set against the next gain, and not shown as waste. */
#define MAX_BALANCE_NS ((s64)20 * NSEC_PER_MSEC)

static struct sl_account *account_of(struct sl_policy *policy)
{
	sl_assert_locked(policy);
	return &sl_state_of(policy)->account;
}

static void add_clamped(s64 *sum_ns, s64 change_ns)
{
	*sum_ns = clamp_t(s64, *sum_ns + change_ns, -MAX_DEBT_NS,
			  MAX_BUDGET_NS);
}

void sl_policy_account(struct sl_policy *policy, s64 saved_ns)
{
	struct sl_account *account = account_of(policy);

	account->balance_ns += saved_ns;
	if (account->balance_ns > 0) {
		account->saved_ns += account->balance_ns;
		account->balance_ns = 0;
	} else if (account->balance_ns < -MAX_BALANCE_NS) {
		account->wasted_ns -= account->balance_ns + MAX_BALANCE_NS;
		account->balance_ns = -MAX_BALANCE_NS;
	}
	add_clamped(&account->budget_ns, saved_ns);
	add_clamped(&account->margin_ns, saved_ns);
}
EXPORT_SYMBOL_GPL(sl_policy_account);

bool sl_policy_in_budget(struct sl_policy *policy)
{
	return account_of(policy)->budget_ns > 0 ||
	       !sl_engine_of(policy)->tunables.backoff;
}
EXPORT_SYMBOL_GPL(sl_policy_in_budget);

bool sl_account_has_margin(struct sl_policy *policy)
{
	return account_of(policy)->margin_ns > 0 ||
	       !sl_engine_of(policy)->tunables.backoff;
}

void sl_account_hit(struct sl_policy *policy, u64 bare_ns, u64 cost_ns)
{
	sl_policy_account(policy, bare_ns - cost_ns);
	add_clamped(&account_of(policy)->margin_ns,
		    bare_ns / TOLERANCE_DIVISOR);
}

void sl_account_fetched(struct sl_engine *engine, const struct sl_block *block)
{
	if (block->fetcher != SL_NO_FETCHER)
		account_of(engine->policies[block->fetcher])
			->prefetched_blocks++;
}

static void charge_waste(struct sl_account *account, u32 cost_ns)
{
	account->wasted_ns += cost_ns;
	add_clamped(&account->budget_ns, -(s64)cost_ns);
}

void sl_account_charge(struct sl_engine *engine, struct sl_block *block,
		       u32 cost_ns)
{
	if (block->fetcher == SL_NO_FETCHER)
		return;
	/* A read that waits for the block has been credited without its cost. */
	if (block->unread)
		block->cost_ns = cost_ns;
	else if (block->pins)
		sl_policy_account(engine->policies[block->fetcher],
				  -(s64)cost_ns);
	else
		charge_waste(account_of(engine->policies[block->fetcher]),
			     cost_ns);
}

void sl_account_dropped(struct sl_engine *engine, struct sl_block *block)
{
	struct sl_account *account;

	if (!block->unread || block->state == SL_BLOCK_QUEUED)
		return;
	block->unread = false;
	account = account_of(engine->policies[block->fetcher]);
	account->wasted_blocks++;
	charge_waste(account, block->cost_ns);
}

void sl_account_demand(struct sl_engine *engine, u64 service_ns)
{
	struct sl_policy *policy;

	sl_for_each_policy(engine, policy) {
		struct sl_account *account = account_of(policy);

		if (account->budget_ns < START_BUDGET_NS)
			account->budget_ns += service_ns / REFILL_DIVISOR;
		if (account->margin_ns < START_BUDGET_NS)
			account->margin_ns += service_ns / REFILL_DIVISOR;
	}
}

void sl_account_reset(struct sl_policy *policy)
{
	struct sl_account *account = &sl_state_of(policy)->account;

	account->budget_ns = max(account->budget_ns, START_BUDGET_NS);
	account->margin_ns = max(account->margin_ns, START_BUDGET_NS);
}
