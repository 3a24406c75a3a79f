/* SPDX-License-Identifier: GPL-2.0 */
/* When background work is done, and in which order. */
#ifndef ALIS_PASS_H
#define ALIS_PASS_H

#include <seekless/base.h>

struct alis;

/*
 * The stages of each job, less those that its mode has no use for:
 *
 *   pass        write back, plan, copy, replicate, erase, make dirty, commit
 *   verify      verify, copy, replicate, make dirty
 *   checkpoint  write back, mark clean
 */
enum alis_stage {
	ALIS_IDLE,
	ALIS_VERIFYING,
	ALIS_WRITING_BACK,
	ALIS_PLANNING,
	ALIS_COPYING,
	ALIS_REPLICATING,
	ALIS_ERASING,
	ALIS_MAKING_DIRTY,
	ALIS_COMMITTING,
	ALIS_MARKING_CLEAN,
};

/* Each is cancelled by a request for one after it. */
enum alis_job {
	ALIS_JOB_NONE,
	ALIS_JOB_VERIFY,
	ALIS_JOB_IDLE_PASS,
	ALIS_JOB_PASS,
	ALIS_JOB_CHECKPOINT,
	ALIS_JOBS,
};

/**
 * struct alis_pass - the current job
 *
 * Changed under the lock:
 * @wanted: a bit for each job that a message has asked for
 *
 * The worker's own:
 * @cursor: how far the stage has come
 * @wait_until_ns: the job, or the next check for idleness, is due then
 * @mark_ns: when the load was last checked
 * @mark_requests: the learner's count at that time
 * @trigger: how many missed repeats start a pass
 * @copied_at_start: the area's copied_blocks when the pass began
 */
struct alis_pass {
	enum alis_job job;
	enum alis_stage stage;
	u32 wanted;

	u32 cursor;
	u64 wait_until_ns;
	u64 mark_ns;
	u64 mark_requests;
	u32 trigger;
	u64 copied_at_start;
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
