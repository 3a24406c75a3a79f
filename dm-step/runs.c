// SPDX-License-Identifier: GPL-2.0
/* Learns the chance that a run of a given length goes on. */
#include "runs.h"

#define STEPS_SHIFT 2
#define STEPS (1U << STEPS_SHIFT)

#define HALVE_AFTER_RUNS 256

/* The mean is taken over lengths from a quarter to four times the run's. */
#define NEARBY_BUCKETS (2 * STEPS)

/* Fewer ends than this could be chance, and set no limit. */
#define MIN_ENDED 3

#define CERTAIN_SHIFT 16

/* A bucket includes its upper bound, where runs of a round length end. */
static u32 bucket_of(u64 sectors)
{
	u64 n = clamp_t(u64, sectors, 1, STEP_MAX_RUN_SECTORS) - 1;
	u32 shift = n < STEPS ? 0 : ilog2(n) - STEPS_SHIFT;

	return shift * STEPS + (n >> shift);
}

static u64 width_of(u32 bucket)
{
	return bucket < STEPS ? 1 : BIT_ULL(bucket / STEPS - 1);
}

static u64 top_of(u32 bucket)
{
	return bucket < STEPS ? bucket + 1 :
				(STEPS + bucket % STEPS + 1) * width_of(bucket);
}

void step_runs_begin(struct step_runs *runs)
{
	u32 i;

	if (++runs->nr_begun < HALVE_AFTER_RUNS)
		return;
	runs->nr_begun = 0;
	for (i = 0; i < STEP_BUCKETS; i++) {
		runs->passed[i] /= 2;
		runs->ended[i] /= 2;
	}
}

void step_runs_grow(struct step_runs *runs, u64 from_sectors, u64 to_sectors)
{
	u32 i, last = bucket_of(to_sectors);

	for (i = bucket_of(from_sectors); i < last; i++)
		runs->passed[i]++;
}

void step_runs_end(struct step_runs *runs, u64 sectors)
{
	runs->ended[bucket_of(sectors)]++;
}

void step_runs_resume(struct step_runs *runs, u64 sectors)
{
	u32 *ended = &runs->ended[bucket_of(sectors)];

	*ended -= !!*ended;
}

/* Sectors read for each end seen, with one more end taken to be imminent. */
u64 step_runs_mean(const struct step_runs *runs, u64 sectors)
{
	u32 own = bucket_of(sectors);
	u32 last = min_t(u32, own + NEARBY_BUCKETS, STEP_BUCKETS - 1);
	u32 i = own - min_t(u32, own, NEARBY_BUCKETS);
	u64 travelled = sectors, ends = 1;

	for (; i <= last; i++) {
		travelled += (runs->passed[i] + runs->ended[i]) * width_of(i);
		ends += runs->ended[i];
	}
	return min_t(u64, div64_u64(travelled, ends), STEP_MAX_RUN_SECTORS);
}

u64 step_runs_limit(const struct step_runs *runs, u64 sectors, u64 seek,
		    u64 request)
{
	u64 chance = BIT_ULL(CERTAIN_SHIFT);
	u32 i, ended = 0;

	for (i = bucket_of(sectors); i < STEP_BUCKETS; i++) {
		if (!runs->ended[i])
			continue;
		ended += runs->ended[i];
		chance -= div_u64(chance * runs->ended[i],
				  runs->ended[i] + runs->passed[i]);
		if (ended >= MIN_ENDED &&
		    chance * (request + seek) < request << CERTAIN_SHIFT)
			return top_of(i) - min(top_of(i), sectors);
	}
	return U64_MAX;
}
