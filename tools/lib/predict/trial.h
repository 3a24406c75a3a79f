/* SPDX-License-Identifier: GPL-2.0 */
/* One replay of a trace in the simulator, with one table line. */
#ifndef PREDICT_TRIAL_H
#define PREDICT_TRIAL_H

#include <lib/replay/schedule.h>
#include <sim/sim.h>

#define TRIAL_WORDS_BYTES 512

/* A trace and how to time it; the options are settled. */
struct load {
	struct trace trace;
	struct schedule_options schedule;
};

/*
 * The time with a request in flight, as the trace itself has it; if @late, in
 * its second half.
 */
u64 load_traced_waiting_ns(const struct load *load, bool late);

/* @busy_ns is the arms' time, with all prefetching and copying done meanwhile. */
struct figures {
	struct score score;
	u64 busy_ns;
};

/**
 * struct trial - a table line and what it gave
 * @words: its arguments; none for the bare disk
 * @hinted: every read is disclosed to tip beforehand
 * @pauses: the load stands still midway, where alis makes its pass
 * @learns: the table has alis
 * @late: the second half of the trace
 * @pass_busy_ns: the disk time of alis's pass, which is in neither figure
 * @status: the target's status line at the end
 * @issued: requests so far, to show progress
 */
struct trial {
	const char *name;
	char words[TRIAL_WORDS_BYTES];
	bool hinted;
	bool pauses;
	bool learns;
	struct figures whole;
	struct figures late;
	u64 pass_busy_ns;
	char status[4096];
	u64 issued;
};

/*
 * With @training, alis learns from that instead of from the first half.
 * Returns an exit status, having said what is wrong.
 */
int trial_run(struct trial *trial, const struct sim_config *config,
	      const struct load *load, const struct load *training);

#endif
