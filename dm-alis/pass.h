/* SPDX-License-Identifier: GPL-2.0 */
/* When background work is done, and in which order. */
#ifndef ALIS_PASS_H
#define ALIS_PASS_H

#include <seekless/base.h>

struct alis;

/*
 * A pass goes from releasing to committing.  Verifying, after a resume, leads
 * to copying if some copies were stale.  A checkpoint goes from releasing to
 * sealing, and the first write or pass after it unseals the area.
 */
enum alis_stage {
	ALIS_IDLE,
	ALIS_VERIFYING,
	ALIS_RELEASING,
	ALIS_PLANNING,
	ALIS_COPYING,
	ALIS_REPLICATING,
	ALIS_CLAIMING,
	ALIS_COMMITTING,
	ALIS_SEALING,
};

/* Each gives way to those after it. */
enum alis_job {
	ALIS_JOB_NONE,
	ALIS_JOB_VERIFY,
	ALIS_JOB_IDLE_PASS,
	ALIS_JOB_PASS,
	ALIS_JOB_CHECKPOINT,
	ALIS_JOBS,
};

/**
 * struct alis_pass - the job in hand
 *
 * Changed under the lock:
 * @wanted: a bit for each job that a message has asked for
 *
 * Changed only by the operations that sleep:
 * @next_copy: how far verifying or copying has come
 * @sealed: the last commit is clean, and the gate is closed to keep it true
 * @wait_until_ns: the job, or the look for idleness, goes on then
 * @mark_ns: when the load was last looked at
 * @mark_requests: the monitor's count at that time
 * @trigger: how many missed repeats make a pass worth its while
 * @copied_at_start: @copied_blocks when the pass began
 */
struct alis_pass {
	enum alis_job job;
	enum alis_stage stage;
	u32 wanted;

	u32 next_copy;
	bool sealed;
	u64 wait_until_ns;
	u64 mark_ns;
	u64 mark_requests;
	u32 trigger;
	u64 copied_at_start;
	u64 copied_blocks;
	u64 nr_passes;
};

void alis_pass_resume(struct alis *alis);
void alis_pass_suspend(struct alis *alis);

/* Does one batch, if one is due, and asks to be called for the next. */
void alis_pass_work(struct alis *alis);

/* These need the lock. */
void alis_pass_request(struct alis *alis, enum alis_job job);
const char *alis_pass_state(const struct alis *alis);
u32 alis_pass_percent(const struct alis *alis);

#endif
