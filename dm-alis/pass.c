// SPDX-License-Identifier: GPL-2.0
/* The background work: one step of one stage for each call. */
#include "alis.h"

#define MIN_TRIGGER 32U
#define MAX_TRIGGER (1U << 20)

/* How long a job that nobody asked for pauses when the disk is busy. */
#define BUSY_PAUSE_NS NSEC_PER_SEC

static void wait_for(struct alis *alis, u64 delay_ns)
{
	alis->pass.wait_until_ns = sl_now_ns(&alis->policy) + delay_ns;
	alis_wake_worker(&alis->area, alis->pass.wait_until_ns);
}

static void enter(struct alis *alis, enum alis_stage stage)
{
	struct alis_pass *pass = &alis->pass;

	sl_lock(&alis->policy);
	pass->stage = stage;
	pass->cursor = 0;
	pass->wait_until_ns = 0;
	if (stage == ALIS_IDLE)
		pass->job = ALIS_JOB_NONE;
	if (stage != ALIS_IDLE || pass->wanted)
		sl_work_at(&alis->policy, 0);
	sl_unlock(&alis->policy);
}

/* Whether the device has been idle since this was last asked. */
static bool was_idle(struct alis *alis)
{
	u64 requests, now_ns, elapsed_ms;

	sl_lock(&alis->policy);
	requests = alis->learner.requests - alis->pass.mark_requests;
	now_ns = sl_now_ns(&alis->policy);
	elapsed_ms = div_u64(now_ns - alis->pass.mark_ns, NSEC_PER_MSEC);
	alis->pass.mark_requests = alis->learner.requests;
	alis->pass.mark_ns = now_ns;
	sl_unlock(&alis->policy);
	return requests * 1000 <= elapsed_ms * alis->settings.idle_iops;
}

static void begin(struct alis *alis, enum alis_job job)
{
	sl_lock(&alis->policy);
	alis->pass.job = job;
	alis->pass.wanted &= ~BIT(job);
	sl_unlock(&alis->policy);
	was_idle(alis);
	enter(alis,
	      job == ALIS_JOB_VERIFY ? ALIS_VERIFYING : ALIS_WRITING_BACK);
}

static bool all_valid(const struct alis_directory *directory)
{
	return READ_ONCE(directory->valid_blocks) ==
	       directory->nr_blocks[ALIS_RUN] + directory->nr_blocks[ALIS_HEAT];
}

static void again(struct alis *alis)
{
	alis_wake_worker(&alis->area, 0);
}

static int verify(struct alis *alis)
{
	int error = alis_verify_copies(&alis->area, &alis->pass.cursor);

	if (alis->pass.cursor < alis->area.directory.nr_copies)
		again(alis);
	else if (alis->policy.setup->read_only)
		enter(alis, ALIS_IDLE);
	else
		enter(alis, all_valid(&alis->area.directory) ?
				    ALIS_REPLICATING :
				    ALIS_COPYING);
	return error;
}

static int write_back(struct alis *alis)
{
	struct alis_holds *holds = &alis->area.holds;
	u64 start_ns = sl_now_ns(&alis->policy);
	int error;

	if (!alis->area.dirty.nr_copies) {
		enter(alis, alis->pass.job == ALIS_JOB_CHECKPOINT ?
				    ALIS_MARKING_CLEAN :
				    ALIS_PLANNING);
		return 0;
	}
	if (!alis_quiesce(holds))
		return 0;
	error = alis_clean_dirty(&alis->area);
	/* Writers that had to wait get the disk for as long again. */
	wait_for(alis, alis_unquiesce(holds) ?
			       sl_now_ns(&alis->policy) - start_ns :
			       0);
	return error;
}

static int plan(struct alis *alis)
{
	/* A pass that was asked for also copies what was read only once. */
	alis_plan(&alis->planner, alis->pass.job == ALIS_JOB_PASS ? 1 : 2);
	sl_lock(&alis->policy);
	alis_swap_directory(&alis->area, &alis->planner.next);
	alis_prefetch_forget(alis);
	sl_unlock(&alis->policy);
	alis->learner.missed_repeats = 0;
	alis->pass.copied_at_start = alis->area.copied_blocks;
	enter(alis, ALIS_COPYING);
	return alis_retire_directory(&alis->area);
}

static int fill(struct alis *alis)
{
	int error = alis_fill_copies(&alis->area, &alis->pass.cursor);

	if (alis->pass.cursor < alis->area.directory.nr_copies)
		again(alis);
	else
		enter(alis, ALIS_REPLICATING);
	return error;
}

static int replicate(struct alis *alis)
{
	bool more = rot_replicates(&alis->rot);

	if (more && !alis->pass.cursor++)
		rot_replicate_begin(&alis->rot);
	else if (more)
		more = rot_replicate_track(&alis->rot);
	if (more)
		again(alis);
	else
		enter(alis, alis->pass.job == ALIS_JOB_VERIFY ?
				    ALIS_MAKING_DIRTY :
				    ALIS_ERASING);
	return 0;
}

static int erase(struct alis *alis)
{
	int error = alis_erase_step(&alis->area, &alis->pass.cursor);

	if (error)
		return error == -EINPROGRESS ? 0 : error;
	enter(alis, ALIS_MAKING_DIRTY);
	return alis_trim_written(&alis->area);
}

/* The extents are chosen in a step of their own, before any write is held. */
static int make_dirty(struct alis *alis)
{
	int error = 0;

	if (alis_runheat(&alis->area)) {
		if (!alis->pass.cursor++) {
			alis_plan_dirty(&alis->planner);
			again(alis);
			return 0;
		}
		if (!alis_quiesce(&alis->area.holds))
			return 0;
		error = alis_make_dirty(&alis->area, &alis->planner.next);
		alis_unquiesce(&alis->area.holds);
	}
	enter(alis,
	      alis->pass.job == ALIS_JOB_VERIFY ? ALIS_IDLE : ALIS_COMMITTING);
	return error;
}

static int commit(struct alis *alis)
{
	struct alis_pass *pass = &alis->pass;
	int error = alis_area_save(&alis->area);

	/* With a full area misses go on, so back off while passes copy little. */
	if (alis->area.copied_blocks - pass->copied_at_start <
	    pass->trigger / 2)
		pass->trigger = min(pass->trigger * 2, MAX_TRIGGER);
	else
		pass->trigger = MIN_TRIGGER;
	pass->nr_passes += !error;
	if (!error)
		enter(alis, ALIS_IDLE);
	return error;
}

static int mark_clean(struct alis *alis)
{
	int error;

	if (!alis_quiesce(&alis->area.holds))
		return 0;
	error = alis_checkpoint(&alis->area);
	if (!error)
		enter(alis, ALIS_IDLE);
	return error;
}

static void watch_for_idleness(struct alis *alis)
{
	struct alis_pass *pass = &alis->pass;
	bool watching = pass->wait_until_ns;

	pass->wait_until_ns = 0;
	if (!alis->settings.idle_s || alis->policy.setup->read_only ||
	    alis->area.checkpointed ||
	    alis->learner.missed_repeats < pass->trigger ||
	    !READ_ONCE(alis->policy.disk->seeks))
		return;
	if (was_idle(alis) && watching)
		begin(alis, ALIS_JOB_IDLE_PASS);
	else
		wait_for(alis, (u64)alis->settings.idle_s * NSEC_PER_SEC);
}

/* Each stage's step, and its word in the status. */
static const struct {
	int (*step)(struct alis *alis);
	const char *state;
} stages[] = {
	[ALIS_IDLE] = { NULL, "idle" },
	[ALIS_VERIFYING] = { verify, "verifying" },
	[ALIS_WRITING_BACK] = { write_back, "copying" },
	[ALIS_PLANNING] = { plan, "planning" },
	[ALIS_COPYING] = { fill, "copying" },
	[ALIS_REPLICATING] = { replicate, "copying" },
	[ALIS_ERASING] = { erase, "copying" },
	[ALIS_MAKING_DIRTY] = { make_dirty, "committing" },
	[ALIS_COMMITTING] = { commit, "committing" },
	[ALIS_MARKING_CLEAN] = { mark_clean, "committing" },
};

/* A job that nobody asked for pauses under load, unless it hinders writes. */
static bool should_pause(struct alis *alis)
{
	const struct alis_area *area = &alis->area;

	return alis->pass.job < ALIS_JOB_PASS && !area->holds.quiescing &&
	       !(area->log && area->log->paused) && !was_idle(alis);
}

static int step(struct alis *alis)
{
	struct alis_pass *pass = &alis->pass;

	if (sl_now_ns(&alis->policy) < pass->wait_until_ns)
		alis_wake_worker(&alis->area, pass->wait_until_ns);
	else if (pass->stage == ALIS_IDLE)
		watch_for_idleness(alis);
	else if (should_pause(alis))
		wait_for(alis, BUSY_PAUSE_NS);
	else
		return stages[pass->stage].step(alis);
	return 0;
}

static void abandon(struct alis *alis)
{
	sl_lock(&alis->policy);
	alis_lose_area_locked(&alis->area, "Area has failed");
	alis->pass.wanted = 0;
	sl_unlock(&alis->policy);
	alis_resume_writes(&alis->area);
	enter(alis, ALIS_IDLE);
}

void alis_pass_work(struct alis *alis)
{
	struct alis_pass *pass = &alis->pass;
	enum alis_job wanted;
	bool erasing;
	int error;

	sl_lock(&alis->policy);
	wanted = pass->wanted ? ilog2(pass->wanted) : 0;
	erasing = alis->area.eraser.nr_secure;
	error = alis->area.lost ? -EIO : 0;
	sl_unlock(&alis->policy);

	/* Until a secure erase has ended, home still has the data to be erased. */
	if (erasing && !error)
		return;
	if (!error && wanted > pass->job) {
		error = alis_resume_writes(&alis->area);
		begin(alis, wanted);
	}
	if (error || step(alis))
		abandon(alis);
}

void alis_pass_request(struct alis *alis, enum alis_job job)
{
	sl_assert_locked(&alis->policy);
	alis->pass.wanted |= BIT(job);
	sl_work_at(&alis->policy, 0);
}

void alis_pass_resume(struct alis *alis)
{
	alis->pass.trigger = MIN_TRIGGER;
	if (alis->area.lost || !alis->area.directory.nr_copies ||
	    (alis->area.trusted && alis->policy.setup->read_only)) {
		enter(alis, ALIS_IDLE);
	} else if (!alis->area.trusted) {
		begin(alis, ALIS_JOB_VERIFY);
	} else if (alis_runheat(&alis->area) || rot_replicates(&alis->rot)) {
		/* Neither dirty extents nor replicas outlast a suspend. */
		begin(alis, ALIS_JOB_VERIFY);
		enter(alis, ALIS_REPLICATING);
	} else {
		enter(alis, ALIS_IDLE);
	}
}

void alis_pass_suspend(struct alis *alis)
{
	struct alis_pass *pass = &alis->pass;

	sl_lock(&alis->policy);
	/* A pass that was asked for starts again after the resume. */
	if (pass->job == ALIS_JOB_PASS)
		pass->wanted |= BIT(ALIS_JOB_PASS);
	pass->job = ALIS_JOB_NONE;
	pass->stage = ALIS_IDLE;
	sl_unlock(&alis->policy);
}

const char *alis_pass_state(const struct alis *alis)
{
	const struct alis_pass *pass = &alis->pass;

	if (pass->stage == ALIS_IDLE && (pass->wanted || pass->job))
		return stages[ALIS_PLANNING].state;
	return stages[pass->stage].state;
}

u32 alis_pass_percent(const struct alis *alis)
{
	const struct alis_pass *pass = &alis->pass;

	if (pass->stage == ALIS_VERIFYING || pass->stage == ALIS_COPYING)
		return READ_ONCE(pass->cursor) * 100 /
		       max(alis->area.directory.nr_copies, 1U);
	return pass->stage > ALIS_COPYING ? 100 : 0;
}
