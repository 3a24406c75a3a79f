// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "prediction.h"

#define DEFAULT_CACHE_MB 256
#define AREA_WORD "alis:AREA"

/* Even a well-probed disk has firmware that the model knows nothing of. */
#define MIN_MARGIN 0.1
/* Less than this is no gain at all, rather than a doubtful one. */
#define NOISE 0.03

static const struct {
	const char *name;
	const char *words;
	bool hinted;
} usual_trials[MAX_TRIALS - 1] = {
	{ "step", "step", false },
	{ "step and near", "step near", false },
	{ "tip, hinted", "tip", true },
	{ "alis", "alis", false },
	{ "all", "step tip near alis", false },
	{ "all, hinted", "step tip near alis", true },
};

static void add_word(struct trial *trial, const char *word, int length)
{
	size_t used = strlen(trial->words);

	snprintf(trial->words + used, sizeof(trial->words) - used, "%s%.*s",
		 used ? " " : "", length, word);
}

/* Returns whether the trial needs an area. */
static bool add_trial(struct prediction *prediction, const char *name,
		      const char *words, bool hinted, u32 cache_mb)
{
	struct trial *trial = &prediction->trials[prediction->nr_trials++];
	char cache_word[32];

	trial->name = name;
	trial->hinted = hinted;
	while (*(words += strspn(words, " ,"))) {
		int length = strcspn(words, " ,");

		if (length == 4 && !strncmp(words, AREA_WORD, length))
			add_word(trial, AREA_WORD, strlen(AREA_WORD));
		else
			add_word(trial, words, length);
		words += length;
	}
	if (!strstr(trial->words, "cache_mb:"))
		add_word(trial, cache_word,
			 sprintf(cache_word, "cache_mb:%u",
				 cache_mb ?: DEFAULT_CACHE_MB));
	return strstr(trial->words, "alis:");
}

bool prediction_plan(struct prediction *prediction, const char *words,
		     bool hinted, u32 cache_mb)
{
	bool needs_area = true;

	prediction->trials[prediction->nr_trials++].name = "bare disk";
	if (words)
		needs_area = add_trial(prediction,
				       hinted ? "yours, hinted" : "yours",
				       words, hinted, cache_mb);
	for (size_t i = 0; i < ARRAY_SIZE(usual_trials) && !words; i++)
		add_trial(prediction, usual_trials[i].name,
			  usual_trials[i].words, usual_trials[i].hinted,
			  cache_mb);
	prediction->late = needs_area && !prediction->training;
	for (u32 i = 0; i < prediction->nr_trials; i++)
		prediction->trials[i].pauses = prediction->late;
	return needs_area;
}

/*
 * Not the mean response time, which a deeper queue raises though the work
 * ends sooner; and not elapsed time, which is mostly the load's own pauses.
 */
double trial_speedup(const struct trial *trial, const struct trial *base,
		     bool late)
{
	return (figures_of(base, late)->score.waiting_ns + 1.0) /
	       (figures_of(trial, late)->score.waiting_ns + 1.0);
}

static bool reads_matter(const struct score *score)
{
	return score->read_response_ns.sum > NOISE * score->response_ns.sum;
}

double trial_read_speedup(const struct trial *trial, const struct trial *base,
			  bool late)
{
	const struct score *before = &figures_of(base, late)->score;
	const struct score *after = &figures_of(trial, late)->score;

	if (!reads_matter(before) && !reads_matter(after))
		return 1;
	return (histogram_mean(&before->read_response_ns) + 1) /
	       (histogram_mean(&after->read_response_ns) + 1);
}

double prediction_speedup(const struct prediction *prediction,
			  const struct trial *trial)
{
	return trial_speedup(trial, prediction->trials, prediction->late);
}

/* 1 for a clear gain, -1 for a clear loss, and 0 within the model's error. */
static int direction(const struct prediction *prediction, double speedup)
{
	return (speedup > 1 + prediction->margin) -
	       (speedup * (1 + prediction->margin) < 1);
}

/*
 * A saturated disk always has a request in flight, however soon each is served,
 * so where waiting is the same, the reads' response decides.  At the traced
 * times no table deepens the queue, so there slower reads also cancel a gain.
 */
static int compare(const struct prediction *prediction,
		   const struct trial *trial, const struct trial *other)
{
	bool late = prediction->late;
	int waiting = direction(prediction, trial_speedup(trial, other, late));
	int reads = direction(prediction,
			      trial_read_speedup(trial, other, late));

	if (!waiting)
		return reads;
	if (prediction->load.schedule.timing == TIMING_OPEN &&
	    reads == -waiting)
		return 0;
	return waiting;
}

bool is_decided_by_reads(const struct prediction *prediction,
			 const struct trial *trial)
{
	return !direction(prediction, prediction_speedup(prediction, trial)) &&
	       compare(prediction, trial, prediction->trials);
}

double prediction_gain(const struct prediction *prediction,
		       const struct trial *trial)
{
	if (is_decided_by_reads(prediction, trial))
		return trial_read_speedup(trial, prediction->trials,
					  prediction->late);
	return prediction_speedup(prediction, trial);
}

static bool clearly_beats(const struct prediction *prediction,
			  const struct trial *trial, const struct trial *other)
{
	return compare(prediction, trial, other) > 0 &&
	       compare(prediction, trial, prediction->trials) > 0;
}

static const struct trial *climb(const struct prediction *prediction,
				 const struct trial *best, bool hinted)
{
	for (u32 i = 1; i < prediction->nr_trials; i++)
		if (prediction->trials[i].hinted == hinted &&
		    clearly_beats(prediction, &prediction->trials[i], best))
			best = &prediction->trials[i];
	return best;
}

/* A replay can lose an order of requests that suited the traced disk. */
static bool is_belied(const struct prediction *prediction)
{
	const struct trial *bare = prediction->trials, *best = prediction->best;
	u64 traced_ns = load_traced_waiting_ns(&prediction->load,
					       prediction->late);
	u64 bare_ns = figures_of(bare, prediction->late)->score.waiting_ns;

	return best != bare && trace_has_responses(&prediction->load.trace) &&
	       prediction->load.schedule.timing == TIMING_DEPENDENT &&
	       traced_ns * OTHER_DISK_FACTOR > bare_ns &&
	       traced_ns * prediction_gain(prediction, best) < bare_ns;
}

double prediction_best_figure(const struct prediction *prediction,
			      const struct trial *trial)
{
	return fmax(prediction_speedup(prediction, trial),
		    trial_read_speedup(trial, prediction->trials,
				       prediction->late));
}

void prediction_judge(struct prediction *prediction)
{
	const struct trial *bare = prediction->trials, *simplest = bare + 1;
	const struct trial *hinted;

	prediction->margin = fmax(MIN_MARGIN,
				  prediction->machine.disk.mean_error);
	prediction->best = bare;
	prediction->verdict = VERDICT_NONE;
	/* On flash the processor's time decides, and that is not modelled. */
	if (!prediction->machine.disk.model.rotation_ns)
		return;

	prediction->best = climb(prediction, bare, false);
	prediction->belied = is_belied(prediction);
	if (prediction->belied)
		prediction->best = bare;
	hinted = climb(prediction, prediction->best, true);
	prediction->best_hinted = hinted->hinted ? hinted : NULL;

	for (u32 i = 1; i < prediction->nr_trials; i++)
		if (!prediction->trials[i].hinted &&
		    prediction_best_figure(prediction, &prediction->trials[i]) >
			    1 + NOISE)
			prediction->verdict = VERDICT_INCONCLUSIVE;
	if (!simplest->hinted && compare(prediction, simplest, bare) < 0)
		prediction->verdict = VERDICT_LOSS;
	if (prediction->best != bare)
		prediction->verdict = VERDICT_GAIN;
}
