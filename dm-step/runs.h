/* SPDX-License-Identifier: GPL-2.0 */
#ifndef STEP_RUNS_H
#define STEP_RUNS_H

#include <seekless/base.h>

/* Four buckets to each doubling of length, up to 2^32 sectors. */
#define STEP_BUCKETS 124

/* Longer runs are all alike. */
#define STEP_MAX_RUN_SECTORS BIT_ULL(32)

/**
 * struct step_runs - how long runs have turned out to be
 * @passed: runs that have grown beyond each bucket
 * @ended: and those that ended in it
 * @nr_begun: since the counts were last halved
 *
 * A run counts in a bucket only once it has left it, one way or the other.  A
 * thousand streams that start together would otherwise all seem short.
 */
struct step_runs {
	u32 passed[STEP_BUCKETS];
	u32 ended[STEP_BUCKETS];
	u32 nr_begun;
};

void step_runs_begin(struct step_runs *runs);
void step_runs_grow(struct step_runs *runs, u64 from_sectors, u64 to_sectors);
void step_runs_end(struct step_runs *runs, u64 sectors);

/* A run that seemed to have ended goes on. */
void step_runs_resume(struct step_runs *runs, u64 sectors);

/* How much further a run of this length goes, on average. */
u64 step_runs_mean(const struct step_runs *runs, u64 sectors);

/* How much further it goes often enough to pay; U64_MAX if no end is known. */
u64 step_runs_limit(const struct step_runs *runs, u64 sectors, u64 seek,
		    u64 request);

#endif
