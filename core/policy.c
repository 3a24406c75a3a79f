// SPDX-License-Identifier: GPL-2.0
/* The lock, the clock and the deadlines, as policies use them. */
#include "engine.h"

u64 sl_now_ns(const struct sl_policy *policy)
{
	return sl_engine_now_ns(sl_engine_of(policy));
}
EXPORT_SYMBOL_GPL(sl_now_ns);

/* Moves *@deadline_ns forward to @when_ns, and has the worker run by then. */
static void advance_deadline(struct sl_engine *engine, u64 *deadline_ns,
			     u64 when_ns)
{
	lockdep_assert_held(&engine->lock);
	if (when_ns >= *deadline_ns)
		return;
	*deadline_ns = when_ns;
	if (engine->suspended)
		return;
	if (!when_ns)
		sl_engine_wake(engine);
	else if (when_ns < engine->timer_ns)
		sl_engine_set_timer(engine, when_ns);
}

void sl_prefetch_at(struct sl_policy *policy, u64 when_ns)
{
	advance_deadline(sl_engine_of(policy),
			 &sl_state_of(policy)->prefetch_ns, when_ns);
}
EXPORT_SYMBOL_GPL(sl_prefetch_at);

void sl_work_at(struct sl_policy *policy, u64 when_ns)
{
	advance_deadline(sl_engine_of(policy), &sl_state_of(policy)->work_ns,
			 when_ns);
}
EXPORT_SYMBOL_GPL(sl_work_at);
