// SPDX-License-Identifier: GPL-2.0
/*
 * A disk that seeks serves a few thousand requests a second at most, and the
 * engine's lock costs it nothing.  One that serves more has no seeks to
 * remove, so its requests go round the engine and share no lock.
 */
#include "engine.h"
#include "request.h"

/* No read that waited for a head to move and a platter to turn is faster. */
#define FAST_NS (2 * NSEC_PER_MSEC)
#define FAST_STREAK 2048

void sl_bypass_close(struct sl_engine *engine)
{
	engine->bypass.fast_streak = 0;
	/* A store, even of the same value, takes the line from every CPU. */
	if (engine->bypass.open)
		WRITE_ONCE(engine->bypass.open, false);
}

void sl_expect_reads(struct sl_policy *policy)
{
	sl_bypass_close(policy->engine);
}
EXPORT_SYMBOL_GPL(sl_expect_reads);

void sl_bypass_observe(struct sl_engine *engine, u64 latency_ns)
{
	struct sl_bypass *bypass = &engine->bypass;

	if (latency_ns >= FAST_NS)
		sl_bypass_close(engine);
	else if (!bypass->open && ++bypass->fast_streak >= FAST_STREAK &&
		 engine->tunables.backoff && !sl_area_owns_data(engine))
		WRITE_ONCE(bypass->open, true);
}

static bool may_overlap_anything(struct sl_engine *engine,
				 const struct sl_request *request)
{
	sl_blocknr_t first = sl_block_at(request->sector);
	sl_blocknr_t last = sl_block_at(sl_request_end(request) - 1);

	if (engine->area_policy && READ_ONCE(engine->area_policy->keeps_copies))
		return true;
	return (last >> SL_REGION_SHIFT) - (first >> SL_REGION_SHIFT) > 1 ||
	       READ_ONCE(*sl_bypass_region(&engine->bypass, first)) ||
	       READ_ONCE(*sl_bypass_region(&engine->bypass, last));
}

bool sl_engine_may_bypass(struct sl_engine *engine,
			  const struct sl_request *request)
{
	if (!READ_ONCE(engine->bypass.open) || request->secure)
		return false;
	return !sl_changes_data(request) ||
	       !may_overlap_anything(engine, request);
}

void sl_engine_bypassed(struct sl_engine *engine, struct sl_request *request)
{
	unsigned long flags;

	if (!sl_changes_data(request))
		return;
	/*
	 * Pairs with the barrier in start_io().  Either this sees the block
	 * or the copy, or the read for it goes down after the write has ended.
	 */
	smp_mb();
	if (!may_overlap_anything(engine, request))
		return;
	request->bypassed = true;
	spin_lock_irqsave(&engine->lock, flags);
	sl_request_invalidate(engine, request, true, sl_engine_now_ns(engine));
	spin_unlock_irqrestore(&engine->lock, flags);
}
