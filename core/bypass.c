// SPDX-License-Identifier: GPL-2.0
/*
 * A disk that seeks serves a few thousand requests a second at most, and the
 * engine's lock costs it nothing.  One that serves more has no seeks to
 * remove, so its requests go round the engine and share no lock.
 */
#include "engine.h"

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
	sl_bypass_close(sl_engine_of(policy));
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
	/* Each cached block keeps the writes near it from bypassing. */
	if (bypass->open)
		sl_reclaim_unproven(engine);
}

static bool may_overlap_anything(struct sl_engine *engine,
				 const struct sl_request *request)
{
	sl_blocknr_t first = sl_block_at(request->sector);
	sl_blocknr_t last = sl_block_at(sl_request_end(request) - 1);

	if (engine->remapper && READ_ONCE(engine->remapper->keeps_copies))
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

bool sl_bypass_must_invalidate(struct sl_engine *engine,
			       const struct sl_request *request)
{
	if (!sl_changes_data(request))
		return false;
	/*
	 * Pairs with the barrier in submit_commands().  Either this sees the
	 * block or the copy, or the read for it goes down after the write has
	 * ended.
	 */
	smp_mb();
	return may_overlap_anything(engine, request);
}
