// SPDX-License-Identifier: GPL-2.0
/*
 * Starts and stops the engine: for dm, for hibernation (power.c), and once a
 * stalled device answers again.  No step waits for ever; see lower.c.
 *
 *               resume                 hibernation begins
 *   SUSPENDED ---------> RUNNING ---------------------------> PASSING
 *       |                 ^   |  <---------------------------
 *       | resume, with    |   |         hibernation ends
 *       | a stalled       |   |
 *       v device          |   | a restart fails
 *    WAITING -------------+   +-----------------> FAILED
 *           it answers
 *
 * A suspend leads from any state to SUSPENDED.  The state changes under
 * sl->mutex, and only while no bio is inside the target: either dm has
 * suspended the device, or the gate (map.c) is closed and has drained.
 *
 * A stalled area that holds only copies does not stop the engine.  Its commands
 * fail, reads go to the origin and the status says "degraded".  When the area
 * answers, the engine is restarted to take it back.
 */
#include <linux/sched/mm.h>

#include "target.h"

#define POLL_JIFFIES (HZ / 2)

/* An area that rests on this very device stalls at every restart. */
#define MAX_STALLED_RESTARTS 2

/* Reclaim might wait for the bios that we hold. */
static unsigned int lock_target(struct seekless *sl)
{
	mutex_lock(&sl->mutex);
	return memalloc_noio_save();
}

static void unlock_target(struct seekless *sl, unsigned int noio)
{
	memalloc_noio_restore(noio);
	mutex_unlock(&sl->mutex);
}

static void set_patience(struct seekless *sl, enum seekless_patience origin,
			 enum seekless_patience area)
{
	seekless_lower_set_patience(&sl->lowers[SL_ORIGIN], origin);
	seekless_lower_set_patience(&sl->lowers[SL_AREA], area);
}

static void update_fence(struct seekless *sl, struct seekless_lower *lower)
{
	/* What the engine took for a failed write may have landed. */
	sl->missed_writes |= seekless_lower_fenced(lower);
	seekless_lower_update_fence(lower);
}

/*
 * Requests wait for the origin as they would without us, and so they do for an
 * area with the only copy.  With trust_copies, an area that is left behind may
 * go on saying that stale copies are good, so a short suspend is sat out.
 */
static void set_running_patience(struct seekless *sl)
{
	enum seekless_patience area = SEEKLESS_WAIT_UNLESS_SUSPENDED;

	if (sl_engine_area_owns_data(sl->host.engine))
		area = SEEKLESS_WAIT_FOREVER;
	else if (sl_engine_trusts_copies(sl->host.engine))
		area = SEEKLESS_WAIT_TIMEOUT;
	set_patience(sl, SEEKLESS_WAIT_FOREVER, area);
}

static bool must_wait(struct seekless *sl)
{
	const struct seekless_lower *area = &sl->lowers[SL_AREA];

	if (seekless_lower_fenced(&sl->lowers[SL_ORIGIN]))
		return true;
	if (!seekless_lower_fenced(area))
		return false;
	return area->has_only_copy ||
	       (sl_engine_trusts_copies(sl->host.engine) &&
		time_before(jiffies, sl->area_deadline_jiffies));
}

static void stop_engine(struct seekless *sl)
{
	struct seekless_lower *area = &sl->lowers[SL_AREA];
	/* A write-back is worth the wait, and must not fall to a wrong guess. */
	enum seekless_patience patience =
		sl_engine_area_owns_data(sl->host.engine) ?
			SEEKLESS_WAIT_TIMEOUT :
			SEEKLESS_WAIT_UNLESS_SUSPENDED;

	set_patience(sl, patience, patience);
	if (sl->state == SEEKLESS_RUNNING) {
		if (seekless_lower_fenced(area))
			update_fence(sl, area);
		seekless_lower_ping(area);
	}
	sl_engine_suspend(sl->host.engine);
}

/* Leaves the target RUNNING or WAITING, unless it returns an error. */
static int start_engine(struct seekless *sl)
{
	struct sl_engine *engine = sl->host.engine;
	int error;

	WRITE_ONCE(sl->state, SEEKLESS_WAITING);
	set_patience(sl, SEEKLESS_WAIT_UNLESS_SUSPENDED,
		     SEEKLESS_WAIT_UNLESS_SUSPENDED);
	update_fence(sl, &sl->lowers[SL_ORIGIN]);
	update_fence(sl, &sl->lowers[SL_AREA]);
	if (must_wait(sl))
		return 0;

	error = sl_engine_resume(engine, sl->missed_writes);
	sl->lowers[SL_AREA].has_only_copy = error ||
					    sl_engine_area_owns_data(engine);
	if (error)
		return must_wait(sl) ? 0 : error;
	sl->missed_writes = false;

	/* From here on, a device that requests depend on cannot be fenced. */
	set_running_patience(sl);
	if (must_wait(sl))
		stop_engine(sl);
	else
		WRITE_ONCE(sl->state, SEEKLESS_RUNNING);
	return 0;
}

/* Leaves the target PASSING, or else WAITING with an error. */
static int start_passing(struct seekless *sl)
{
	int error = -EBUSY;

	if (sl->state == SEEKLESS_RUNNING) {
		stop_engine(sl);
		error = sl_engine_prepare_passthrough(sl->host.engine);
	}
	sl->missed_writes = true;
	if (seekless_any_fenced(sl))
		error = -EBUSY;
	if (error)
		DMERR("%s: cannot hibernate: %s", seekless_name(sl),
		      seekless_any_fenced(sl) ?
			      "a device below does not answer" :
			      "the origin cannot be used without the area");
	WRITE_ONCE(sl->state, error ? SEEKLESS_WAITING : SEEKLESS_PASSING);
	return error;
}

static bool wants_restart(const struct seekless *sl)
{
	if (sl->state == SEEKLESS_RUNNING)
		return seekless_lower_fenced(&sl->lowers[SL_AREA]) &&
		       sl->nr_stalled_restarts < MAX_STALLED_RESTARTS;
	return sl->state == SEEKLESS_WAITING || sl->state == SEEKLESS_PASSING;
}

static void poll_later(struct seekless *sl)
{
	queue_delayed_work(sl->work_queue, &sl->restart_work, POLL_JIFFIES);
}

static void count_restart(struct seekless *sl)
{
	if (!seekless_any_fenced(sl)) {
		sl->nr_stalled_restarts = 0;
		DMINFO("%s: restarted", seekless_name(sl));
	} else if (++sl->nr_stalled_restarts == MAX_STALLED_RESTARTS) {
		DMWARN("%s: the area keeps stalling, and is left out until the next resume; does it rest on this device?",
		       seekless_name(sl));
	}
}

static void try_restart(struct seekless *sl)
{
	int error;

	if (sl->state == SEEKLESS_RUNNING &&
	    seekless_lower_stalled(&sl->lowers[SL_AREA]))
		return;
	if (!seekless_gate_drain(sl)) {
		if (sl->state != SEEKLESS_WAITING)
			seekless_gate_open(sl);
		return;
	}
	stop_engine(sl);
	error = start_engine(sl);
	if (!error && sl->state == SEEKLESS_WAITING)
		return;
	if (error) {
		DMERR("%s: cannot restart (%d); requests fail until the next resume",
		      seekless_name(sl), error);
		WRITE_ONCE(sl->state, SEEKLESS_FAILED);
	} else {
		count_restart(sl);
	}
	seekless_gate_open(sl);
	seekless_raise_event(&sl->host);
}

void seekless_restart(struct seekless *sl)
{
	unsigned int noio = lock_target(sl);

	if (!seekless_hibernating() && wants_restart(sl)) {
		try_restart(sl);
		if (wants_restart(sl))
			poll_later(sl);
	}
	unlock_target(sl, noio);
}

static void restart_work(struct work_struct *work)
{
	seekless_restart(
		container_of(work, struct seekless, restart_work.work));
}

void seekless_report_stall(struct seekless *sl)
{
	poll_later(sl);
	seekless_raise_event(&sl->host);
}

int seekless_resume(struct seekless *sl)
{
	unsigned int noio = lock_target(sl);
	int error = 0;

	/* dm calls again if another target of the table failed to resume. */
	if (sl->state != SEEKLESS_SUSPENDED)
		goto unlock;
	sl->nr_stalled_restarts = 0;
	sl->area_deadline_jiffies = jiffies + seekless_stall_jiffies();
	error = start_engine(sl);
	if (!error && seekless_hibernating())
		error = start_passing(sl);

	if (error) {
		WRITE_ONCE(sl->state, SEEKLESS_SUSPENDED);
		goto unlock;
	}
	if (sl->state == SEEKLESS_WAITING) {
		DMWARN("%s: requests wait until the devices below answer",
		       seekless_name(sl));
		seekless_gate_close(sl);
	} else {
		seekless_gate_open(sl);
	}
	if (wants_restart(sl))
		poll_later(sl);
unlock:
	unlock_target(sl, noio);
	return error;
}

void seekless_suspend(struct seekless *sl)
{
	unsigned int noio = lock_target(sl);

	stop_engine(sl);
	WRITE_ONCE(sl->state, SEEKLESS_SUSPENDED);
	unlock_target(sl, noio);
}

int seekless_prepare_hibernation(struct seekless *sl)
{
	unsigned int noio = lock_target(sl);
	int error = 0;

	if (sl->state == SEEKLESS_RUNNING || sl->state == SEEKLESS_WAITING) {
		if (seekless_gate_drain(sl)) {
			error = start_passing(sl);
		} else {
			DMERR("%s: cannot hibernate: requests do not end",
			      seekless_name(sl));
			error = -EBUSY;
		}
		if (sl->state != SEEKLESS_WAITING)
			seekless_gate_open(sl);
	}
	sl->missed_writes = true;
	unlock_target(sl, noio);
	return error;
}

void seekless_restart_soon(struct seekless *sl)
{
	mutex_lock(&sl->mutex);
	if (sl->state == SEEKLESS_PASSING) {
		seekless_gate_close(sl);
		poll_later(sl);
	}
	mutex_unlock(&sl->mutex);
}

void seekless_lifecycle_init(struct seekless *sl)
{
	mutex_init(&sl->mutex);
	INIT_DELAYED_WORK(&sl->restart_work, restart_work);
	seekless_power_add(sl);
}

void seekless_lifecycle_exit(struct seekless *sl)
{
	seekless_power_remove(sl);
	/* dm skips the suspend if another target failed to resume. */
	if (sl->state != SEEKLESS_SUSPENDED)
		seekless_suspend(sl);
}
