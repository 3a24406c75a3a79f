// SPDX-License-Identifier: GPL-2.0
/* What every write passes through, and the work that held writes wait for. */
#include "area.h"

int alis_area_init(struct alis_area *area, u32 nr_copies)
{
	struct alis_eraser *eraser = &area->eraser;
	u32 nr_slots = min_t(u64,
			     sl_block_at(area->policy->setup->area_sectors),
			     ALIS_MAX_SLOTS);

	alis_holds_init(&area->holds, area->policy);
	INIT_LIST_HEAD(&eraser->serving);
	eraser->nr_zones = nr_slots / ALIS_ZONE_SLOTS + 1;
	eraser->stale_zones = kvzalloc(eraser->nr_zones, GFP_KERNEL);
	if (!eraser->stale_zones ||
	    alis_directory_init(&area->directory, nr_copies) ||
	    alis_directory_init(&area->dirty, ALIS_MAX_OWNERS))
		return -ENOMEM;
	return alis_batch_init(&area->batch, area->policy);
}

void alis_area_destroy(struct alis_area *area)
{
	alis_batch_destroy(&area->batch);
	alis_directory_destroy(&area->dirty);
	alis_directory_destroy(&area->directory);
	kvfree(area->eraser.stale_zones);
}

void alis_wake_worker(struct alis_area *area, u64 when_ns)
{
	sl_lock(area->policy);
	sl_work_at(area->policy, when_ns);
	sl_unlock(area->policy);
}

void alis_lose_area_locked(struct alis_area *area, const char *reason)
{
	sl_assert_locked(area->policy);
	if (area->lost)
		return;
	WRITE_ONCE(area->lost, true);
	sl_area_lost(area->policy, reason);
	sl_work_at(area->policy, 0);
}

void alis_lose_area(struct alis_area *area, const char *reason)
{
	sl_lock(area->policy);
	alis_lose_area_locked(area, reason);
	sl_unlock(area->policy);
}

void alis_area_write(struct alis_area *area, const struct sl_request *request,
		     bool completed)
{
	alis_invalidate(area, alis_blocks(request->sector, request->sectors));
	/* It began before there were copies, so its arrival was not counted. */
	if (request->bypassed)
		return;
	alis_count_write(&area->holds, completed);
	if (request->secure) {
		area->eraser.nr_secure += completed ? -1 : 1;
		sl_work_at(area->policy, 0);
	}
}

bool alis_area_holds(struct alis_area *area, const struct sl_route *route)
{
	struct sl_request *request = route->request;

	sl_assert_locked(area->policy);
	if (route->retry || request->done_sectors)
		return false;
	if (request->secure && !request->deferred) {
		request->deferred = true;
		alis_hold(&area->holds, ALIS_HOLD_ERASE, request);
	} else if (area->holds.quiescing) {
		alis_hold(&area->holds, ALIS_HOLD_QUIESCE, request);
	} else {
		return false;
	}
	return true;
}

void alis_area_work(struct alis_area *area)
{
	alis_apply_deferred(area);
	if (area->checkpointed &&
	    READ_ONCE(area->holds.nr_held[ALIS_HOLD_QUIESCE]))
		alis_resume_writes(area);
	if (READ_ONCE(area->holds.nr_held[ALIS_HOLD_ERASE]))
		alis_serve_secure_erases(area);
}
