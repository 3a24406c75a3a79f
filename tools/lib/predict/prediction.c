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
	{ "tip, hinted", "tip", true },
	{ "alis", "alis", false },
	{ "all", "step tip alis", false },
	{ "all, hinted", "step tip alis", true },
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
	prediction->trials[prediction->nr_trials++].name = "bare disk";
	if (words)
		return add_trial(prediction, hinted ? "yours, hinted" : "yours",
				 words, hinted, cache_mb);
	for (size_t i = 0; i < ARRAY_SIZE(usual_trials); i++)
		add_trial(prediction, usual_trials[i].name,
			  usual_trials[i].words, usual_trials[i].hinted,
			  cache_mb);
	return true;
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

double prediction_speedup(const struct prediction *prediction,
			  const struct trial *trial)
{
	return trial_speedup(trial, prediction->trials,
			     is_judged_late(prediction, trial));
}

static bool clearly_beats(const struct prediction *prediction,
			  const struct trial *trial, const struct trial *other)
{
	bool late = is_judged_late(prediction, trial) ||
		    is_judged_late(prediction, other);

	return trial_speedup(trial, other, late) > 1 + prediction->margin &&
	       prediction_speedup(prediction, trial) > 1 + prediction->margin;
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
	u64 traced_ns = load_traced_waiting_ns(&prediction->load);
	u64 bare_ns = bare->whole.score.waiting_ns;

	return best != bare && trace_has_responses(&prediction->load.trace) &&
	       prediction->load.schedule.timing == TIMING_DEPENDENT &&
	       traced_ns * OTHER_DISK_FACTOR > bare_ns &&
	       traced_ns * prediction_speedup(prediction, best) < bare_ns;
}

void prediction_judge(struct prediction *prediction)
{
	const struct trial *bare = prediction->trials, *hinted;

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
		    prediction_speedup(prediction, &prediction->trials[i]) >
			    1 + NOISE)
			prediction->verdict = VERDICT_INCONCLUSIVE;
	if (prediction->best != bare)
		prediction->verdict = VERDICT_GAIN;
}
