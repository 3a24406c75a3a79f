// SPDX-License-Identifier: GPL-2.0
/* How long a stream's next window should be. */
#include "step.h"

/* A stream thrashes if a read loses more than this share of a seek. */
#define THRASHING_DIVISOR 4

/* Whatever other runs did, a young one must earn a long window. */
#define MAX_GROWTH 8
#define FIRST_WINDOW_SECTORS 1024

/* A stream that has the disk to itself saves no seek, so it may waste little. */
#define UNDISTURBED_DIVISOR 32
#define UNDISTURBED_MS 24

/* The rest of the cache is for windows that overlap, and for other uses. */
#define MEMORY_SIXTEENTHS 15

/* However many streams wait, a turn may transfer for this many seeks' time. */
#define MIN_TURN_SEEKS 3

/*
 * A reader that pauses this long sets its own pace, as a video player does.  It
 * needs short rounds more than a high rate, so its turn is this many seeks long.
 */
#define PACED_NS (10 * NSEC_PER_MSEC)
#define PACED_TURN_SEEKS 3

static bool thrashes(struct step *step, const struct step_context *context)
{
	return context->intensity_ns >
	       step->policy.disk->seek_ns / THRASHING_DIVISOR;
}

static u64 memory_sectors(struct step *step)
{
	u64 sectors = sl_block_sector(sl_cache_capacity(&step->policy));

	return div_u64(sectors * MEMORY_SIXTEENTHS / 16, step->nr_live);
}

/* Past this, longer turns add more to the others' wait than to the rate. */
static u64 efficient_sectors(struct step *step)
{
	u64 seek = sl_seek_sectors(step->policy.disk);
	u64 turn =
		div_u64((u64)step->policy.disk->sectors_per_ms * step->round_ms,
			step->nr_live);

	return min(div_u64(seek * step->efficiency, 100 - step->efficiency),
		   max(turn, (MIN_TURN_SEEKS + 1) * seek) - seek);
}

/* The length that saves most, given how long such runs have been. */
static u64 earning_sectors(struct step *step,
			   const struct step_context *context)
{
	u64 run = min_t(u64, context->fetched_sectors, STEP_MAX_RUN_SECTORS);
	u64 mean = step_runs_mean(&step->runs, run);
	u64 request = step_request_sectors(context);
	u64 seek = sl_seek_sectors(step->policy.disk);

	if (step->curve != STEP_LEARNED)
		return step_baseline_curve(step, context);
	return min(step_best_length(mean, seek, request),
		   step_runs_limit(&step->runs, context->fetched_sectors, seek,
				   request));
}

u64 step_confident_sectors(struct step *step,
			   const struct step_context *context)
{
	u64 most = (u64)step->policy.disk->sectors_per_ms * UNDISTURBED_MS;

	if (context->confidence != STEP_HIGH)
		return 0;
	return most * step_hit_ratio(context) / STEP_ALL_HITS;
}

/* Reading ahead overlaps the disk with the reader, and uses a whole stripe. */
static u64 undisturbed_sectors(struct step *step,
			       const struct step_context *context)
{
	u32 members = step->policy.setup->members;
	u64 mean = min(step_runs_mean(&step->runs, context->run_sectors),
		       context->run_sectors);
	u64 sectors = min(step_confident_sectors(step, context),
			  mean * members / UNDISTURBED_DIVISOR);

	/* A window shorter than the reader's queue only splits that in two. */
	return sectors >= 2ULL * context->disorder_sectors ? sectors : 0;
}

static u64 thrashing_aware_sectors(struct step *step,
				   const struct step_context *context)
{
	u64 longest = min(efficient_sectors(step), memory_sectors(step));
	u64 sectors;

	if (!thrashes(step, context))
		return undisturbed_sectors(step, context);
	if (context->pattern != STEP_STRIDED && !step_turns_gain(step, longest))
		return 0;
	if (context->pause_ns >= PACED_NS && step->nr_live > 1)
		longest = min(longest,
			      PACED_TURN_SEEKS *
				      sl_seek_sectors(step->policy.disk));
	sectors = min(earning_sectors(step, context), longest);
	if (context->confidence == STEP_LOW)
		sectors = sectors * step_hit_ratio(context) / STEP_ALL_HITS;
	return min(sectors, max_t(u64, context->fetched_sectors * MAX_GROWTH,
				  FIRST_WINDOW_SECTORS));
}

u64 step_window_sectors(struct step *step, const struct step_context *context)
{
	u64 limit = sl_prefetch_limit(&step->policy, context->run_sectors);
	u64 request = step_request_sectors(context);
	u64 sectors = step->scheme == STEP_THRASHING_AWARE ?
			      thrashing_aware_sectors(step, context) :
			      step_baseline_scheme(step, context);

	sectors = min(sectors, min(limit, memory_sectors(step)));
	/* Part of a request saves no seek. */
	return div64_u64(sectors, request) * request;
}
