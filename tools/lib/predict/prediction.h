/* SPDX-License-Identifier: GPL-2.0 */
/* Trials of the bare disk and of each policy, and what to make of them. */
#ifndef PREDICT_PREDICTION_H
#define PREDICT_PREDICTION_H

#include "machine.h"
#include "trial.h"

#define MAX_TRIALS 6

/* Traced times beyond this factor are from another kind of disk. */
#define OTHER_DISK_FACTOR 2

enum verdict {
	VERDICT_NONE,
	VERDICT_INCONCLUSIVE,
	VERDICT_GAIN,
};

/**
 * struct prediction - all of it; too large for the stack
 * @training: NULL if alis learns from the first half of @load
 * @trials: the bare disk first, and then from the simplest on
 * @margin: a speed-up below 1 + this is within the model's error
 * @belied: a table beats the modelled bare disk, but not the traced one
 * @best: the simplest trial without hints that no other clearly beats
 * @best_hinted: one with hints that clearly beats it, or NULL
 */
struct prediction {
	struct machine machine;
	struct load load;
	struct load *training;
	struct trial trials[MAX_TRIALS];
	u32 nr_trials;

	double margin;
	enum verdict verdict;
	bool belied;
	const struct trial *best;
	const struct trial *best_hinted;
};

/*
 * Lists the trials: of each policy and of all together, or else of the table
 * @words alone.  @cache_mb may be 0.  Returns whether any needs an area.
 */
bool prediction_plan(struct prediction *prediction, const char *words,
		     bool hinted, u32 cache_mb);

/*
 * Settles the angles of a probed disk, and then runs the trials on it.  Both
 * return an exit status, having said what is wrong.
 */
int prediction_fit_angles(struct prediction *prediction);
int prediction_run_trials(struct prediction *prediction);

/* Reaches the verdict, once the trials have run. */
void prediction_judge(struct prediction *prediction);

/* Whether only the second half shows what @trial can do. */
static inline bool is_judged_late(const struct prediction *prediction,
				  const struct trial *trial)
{
	return trial->learns && !prediction->training;
}

static inline const struct figures *figures_of(const struct trial *trial,
					       bool late)
{
	return late ? &trial->late : &trial->whole;
}

/* How many times as long the load waits with @base as with @trial. */
double trial_speedup(const struct trial *trial, const struct trial *base,
		     bool late);

/* Against the bare disk, on the part of the trace that @trial is judged by. */
double prediction_speedup(const struct prediction *prediction,
			  const struct trial *trial);

void prediction_print(const struct prediction *prediction);
struct json_object *prediction_to_json(const struct prediction *prediction);

#endif
