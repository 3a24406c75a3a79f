// SPDX-License-Identifier: GPL-2.0
/* The background work: one step of one stage for each call. */
#include "alis.h"

#define MIN_TRIGGER 32U
#define MAX_TRIGGER (1U << 20)

/* How long a job that nobody asked for stands aside for a load. */
#define YIELD_NS NSEC_PER_SEC

static void work_at(struct alis *alis, u64 when_ns)
{
	unsigned long flags = sl_lock(&alis->policy);

	sl_work_at(&alis->policy, when_ns);
	sl_unlock(&alis->policy, flags);
}

static void wait_for(struct alis *alis, u64 delay_ns)
{
	alis->pass.wait_until_ns = sl_now_ns(&alis->policy) + delay_ns;
	work_at(alis, alis->pass.wait_until_ns);
}

static void enter(struct alis *alis, enum alis_stage stage)
{
	unsigned long flags = sl_lock(&alis->policy);
	struct alis_pass *pass = &alis->pass;

	pass->stage = stage;
	pass->next_copy = 0;
	pass->wait_until_ns = 0;
	if (stage == ALIS_IDLE)
		pass->job = ALIS_JOB_NONE;
	if (stage != ALIS_IDLE || pass->wanted)
		sl_work_at(&alis->policy, 0);
	sl_unlock(&alis->policy, flags);
}

/* Whether the device has been idle since this was last asked. */
static bool was_idle(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);
	u64 requests = alis->monitor.requests - alis->pass.mark_requests;
	u64 now_ns = sl_now_ns(&alis->policy);
	u64 elapsed_ms = div_u64(now_ns - alis->pass.mark_ns, NSEC_PER_MSEC);

	alis->pass.mark_requests = alis->monitor.requests;
	alis->pass.mark_ns = now_ns;
	sl_unlock(&alis->policy, flags);
	return requests * 1000 <= elapsed_ms * alis->settings.idle_iops;
}

static void begin(struct alis *alis, enum alis_job job)
{
	unsigned long flags = sl_lock(&alis->policy);

	alis->pass.job = job;
	alis->pass.wanted &= ~BIT(job);
	sl_unlock(&alis->policy, flags);
	was_idle(alis);
	enter(alis, job == ALIS_JOB_VERIFY ? ALIS_VERIFYING : ALIS_RELEASING);
}

static bool all_valid(const struct alis_directory *directory)
{
	return READ_ONCE(directory->valid_blocks) ==
	       directory->nr_blocks[ALIS_RUN] + directory->nr_blocks[ALIS_HEAT];
}

static enum alis_stage after_copying(const struct alis *alis)
{
	return paged_replicates(alis) ? ALIS_REPLICATING : ALIS_CLAIMING;
}

static int verify(struct alis *alis)
{
	int error = alis_check_copies(alis, &alis->pass.next_copy);

	if (alis->pass.next_copy < alis->directory.nr_copies)
		work_at(alis, 0);
	else if (alis->policy.setup->read_only)
		enter(alis, ALIS_IDLE);
	else
		enter(alis, all_valid(&alis->directory) ? after_copying(alis) :
							  ALIS_COPYING);
	return error;
}

static int release(struct alis *alis)
{
	u64 start_ns = sl_now_ns(&alis->policy);
	int error;

	if (!alis->owners.nr_owners) {
		enter(alis, alis->pass.job == ALIS_JOB_CHECKPOINT ?
				    ALIS_SEALING :
				    ALIS_PLANNING);
		return 0;
	}
	if (!alis_gate_close(alis))
		return 0;
	error = alis_release_batch(alis);
	/* Writers that had to wait get the disk for as long again. */
	wait_for(alis, alis_gate_open(alis) ?
			       sl_now_ns(&alis->policy) - start_ns :
			       0);
	return error;
}

static int plan(struct alis *alis)
{
	/* Whoever asks for a pass means what they have just run, even once. */
	alis_replan(alis, alis->pass.job == ALIS_JOB_PASS ? 1 : 2);
	alis->monitor.missed_repeats = 0;
	alis->pass.copied_at_start = alis->pass.copied_blocks;
	enter(alis, ALIS_COPYING);
	return 0;
}

static int fill(struct alis *alis)
{
	int error = alis_fill_copies(alis, &alis->pass.next_copy);

	if (alis->pass.next_copy < alis->directory.nr_copies)
		work_at(alis, 0);
	else
		enter(alis, after_copying(alis));
	return error;
}

static int replicate(struct alis *alis)
{
	if (paged_replicate(alis, !alis->pass.next_copy++))
		work_at(alis, 0);
	else
		enter(alis, ALIS_CLAIMING);
	return 0;
}

static int claim(struct alis *alis)
{
	int error = 0;

	if (alis_runheat(alis)) {
		if (!alis_gate_close(alis))
			return 0;
		error = alis_claim_blocks(alis);
		alis_gate_open(alis);
	}
	enter(alis,
	      alis->pass.job == ALIS_JOB_VERIFY ? ALIS_IDLE : ALIS_COMMITTING);
	return error;
}

static int commit(struct alis *alis)
{
	struct alis_pass *pass = &alis->pass;
	int error = alis_store_save(alis);

	/* With a full area, misses go on and yet a pass finds nothing to do. */
	if (pass->copied_blocks - pass->copied_at_start < pass->trigger / 2)
		pass->trigger = min(pass->trigger * 2, MAX_TRIGGER);
	else
		pass->trigger = MIN_TRIGGER;
	pass->nr_passes += !error;
	if (!error)
		enter(alis, ALIS_IDLE);
	return error;
}

static int seal(struct alis *alis)
{
	int error;

	if (!alis_gate_close(alis))
		return 0;
	alis->pass.sealed = true;
	error = paged_bring_home(alis) ?: alis_store_seal(alis);
	if (!error)
		enter(alis, ALIS_IDLE);
	/* Writes that were held before the seal have already had their call. */
	work_at(alis, 0);
	return error;
}

static int unseal(struct alis *alis)
{
	int error = alis->pass.sealed ? alis_store_unseal(alis) : 0;

	alis->pass.sealed = false;
	alis_gate_open(alis);
	return error;
}

static void watch_for_idleness(struct alis *alis)
{
	struct alis_pass *pass = &alis->pass;
	bool watching = pass->wait_until_ns;

	pass->wait_until_ns = 0;
	if (!alis->settings.idle_s || alis->policy.setup->read_only ||
	    pass->sealed || alis->monitor.missed_repeats < pass->trigger ||
	    !READ_ONCE(alis->policy.disk->seeks))
		return;
	if (was_idle(alis) && watching)
		begin(alis, ALIS_JOB_IDLE_PASS);
	else
		wait_for(alis, (u64)alis->settings.idle_s * NSEC_PER_SEC);
}

static int step(struct alis *alis)
{
	static int (*const stages[])(struct alis *) = {
		[ALIS_VERIFYING] = verify, [ALIS_RELEASING] = release,
		[ALIS_PLANNING] = plan,	   [ALIS_COPYING] = fill,
		[ALIS_CLAIMING] = claim,   [ALIS_COMMITTING] = commit,
		[ALIS_SEALING] = seal,	   [ALIS_REPLICATING] = replicate,
	};
	struct alis_pass *pass = &alis->pass;

	if (sl_now_ns(&alis->policy) < pass->wait_until_ns) {
		work_at(alis, pass->wait_until_ns);
	} else if (pass->stage == ALIS_IDLE) {
		watch_for_idleness(alis);
	} else if (pass->job < ALIS_JOB_PASS && !alis->gate.closed &&
		   !was_idle(alis)) {
		wait_for(alis, YIELD_NS);
	} else {
		return stages[pass->stage](alis);
	}
	return 0;
}

static void abandon(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);

	alis_lose_area(alis, "Area has failed");
	alis->pass.wanted = 0;
	sl_unlock(&alis->policy, flags);
	unseal(alis);
	enter(alis, ALIS_IDLE);
}

void alis_pass_work(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);
	struct alis_pass *pass = &alis->pass;
	enum alis_job wanted = pass->wanted ? ilog2(pass->wanted) : 0;
	bool seal_in_the_way = pass->sealed && alis->gate.nr_held;
	int error = alis->lost ? -EIO : 0;

	sl_unlock(&alis->policy, flags);

	if (!error && (wanted > pass->job || seal_in_the_way))
		error = unseal(alis);
	if (!error && wanted > pass->job)
		begin(alis, wanted);
	if (error || step(alis))
		abandon(alis);
}

void alis_pass_request(struct alis *alis, enum alis_job job)
{
	alis->pass.wanted |= BIT(job);
	sl_work_at(&alis->policy, 0);
}

void alis_pass_resume(struct alis *alis)
{
	alis->pass.trigger = MIN_TRIGGER;
	if (alis->lost || !alis->directory.nr_copies) {
		enter(alis, ALIS_IDLE);
		return;
	}
	if (!alis->trusted) {
		begin(alis, ALIS_JOB_VERIFY);
	} else if (alis_runheat(alis) && !alis->policy.setup->read_only) {
		begin(alis, ALIS_JOB_VERIFY);
		enter(alis, ALIS_CLAIMING);
	} else if (paged_replicates(alis)) {
		begin(alis, ALIS_JOB_VERIFY);
		enter(alis, ALIS_REPLICATING);
	} else {
		enter(alis, ALIS_IDLE);
	}
}

void alis_pass_suspend(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);
	struct alis_pass *pass = &alis->pass;

	/* A pass that was asked for is still owed. */
	if (pass->job == ALIS_JOB_PASS)
		pass->wanted |= BIT(ALIS_JOB_PASS);
	pass->job = ALIS_JOB_NONE;
	pass->stage = ALIS_IDLE;
	pass->sealed = false;
	alis->gate.closed = false;
	sl_unlock(&alis->policy, flags);
}

const char *alis_pass_state(const struct alis *alis)
{
	static const char *const names[] = {
		[ALIS_IDLE] = "idle",
		[ALIS_VERIFYING] = "verifying",
		[ALIS_RELEASING] = "copying",
		[ALIS_PLANNING] = "planning",
		[ALIS_COPYING] = "copying",
		[ALIS_REPLICATING] = "copying",
		[ALIS_CLAIMING] = "committing",
		[ALIS_COMMITTING] = "committing",
		[ALIS_SEALING] = "committing",
	};
	const struct alis_pass *pass = &alis->pass;

	if (pass->stage == ALIS_IDLE && (pass->wanted || pass->job))
		return names[ALIS_PLANNING];
	return names[pass->stage];
}

u32 alis_pass_percent(const struct alis *alis)
{
	const struct alis_pass *pass = &alis->pass;

	if (pass->stage == ALIS_VERIFYING || pass->stage == ALIS_COPYING)
		return READ_ONCE(pass->next_copy) * 100 /
		       max(alis->directory.nr_copies, 1U);
	return pass->stage > ALIS_COPYING ? 100 : 0;
}
