/* SPDX-License-Identifier: GPL-2.0 */
/* Trials of the bare disk and of each policy, and what to make of them. */
#ifndef PREDICT_PREDICTION_H
#define PREDICT_PREDICTION_H

#include "machine.h"
#include "trial.h"

#define MAX_TRIALS 7

/* Traced times beyond this factor are from another kind of disk. */
#define OTHER_DISK_FACTOR 2

enum verdict {
	VERDICT_LOSS,
	VERDICT_NONE,
	VERDICT_INCONCLUSIVE,
	VERDICT_GAIN,
};

/**
 * struct prediction - all of it; too large for the stack
 * @training: NULL if alis learns from the first half of @load
 * @trials: the bare disk first, and then from the simplest on
 * @late: all are judged by the second half, since alis learns from the first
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
	bool late;

	double margin;
	enum verdict verdict;
	bool belied;
	const struct trial *best;
	const struct trial *best_hinted;
};

/*
 * Lists the trials: of each policy and of all together, or else of the table
 * @words alone.  @cache_mb may be 0, and any training must be set already.
 * Returns whether any trial needs an area.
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

static inline const struct figures *figures_of(const struct trial *trial,
					       bool late)
{
	return late ? &trial->late : &trial->whole;
}

/* How many times as long the load waits with @base as with @trial. */
double trial_speedup(const struct trial *trial, const struct trial *base,
		     bool late);

/* The same for the mean read response; 1 if reads are too few to matter. */
double trial_read_speedup(const struct trial *trial, const struct trial *base,
			  bool late);

/* Against the bare disk, on the part of the trace that is judged. */
double prediction_speedup(const struct prediction *prediction,
			  const struct trial *trial);

/* Whether @trial differs clearly from the bare disk in read response alone. */
bool is_decided_by_reads(const struct prediction *prediction,
			 const struct trial *trial);

/* The speed-up that decides: of reads in that case, and else of waiting. */
double prediction_gain(const struct prediction *prediction,
		       const struct trial *trial);

/* The larger of the two speed-ups. */
double prediction_best_figure(const struct prediction *prediction,
			      const struct trial *trial);

/* Each has DEVICE and AREA for the user to fill in.  The caller frees it. */
char *prediction_table_line(const struct prediction *prediction,
			    const struct trial *trial);
char *trial_attach_command(const struct trial *trial);

void prediction_print(const struct prediction *prediction);
struct json_object *prediction_to_json(const struct prediction *prediction);

#endif
