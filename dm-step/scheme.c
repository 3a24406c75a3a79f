// SPDX-License-Identifier: GPL-2.0
/* How long a stream's next window should be. */
#include "step.h"

/* A stream thrashes if a read loses more than this share of a seek. */
#define THRASHING_DIVISOR 4

/* Whatever other runs did, a young one must earn a long window. */
#define MAX_GROWTH 8
#define FIRST_WINDOW_SECTORS 1024

/* Without credit, a window risks only this share of what its run has read. */
#define CAUTIOUS_DIVISOR 8

/* A stream that has the disk to itself saves no seek, so it may waste little. */
#define UNDISTURBED_DIVISOR 32
#define UNDISTURBED_MS 24

/* No platter is this fast, and such a device gains nothing from read-ahead. */
#define SOLID_STATE_SECTORS_PER_MS 900

/* The rest of the cache is for windows that overlap, and for other uses. */
#define MEMORY_SIXTEENTHS 15

/* However many streams wait, a turn may transfer for this many seeks' time. */
#define MIN_TURN_SEEKS 3

static bool thrashes(const struct step *step,
		     const struct step_context *context)
{
	return context->intensity_ns >
	       step->policy.disk->seek_ns / THRASHING_DIVISOR;
}

static u64 memory_sectors(const struct step *step)
{
	u64 sectors = sl_block_sector(sl_cache_capacity(&step->policy));

	return div_u64(sectors * MEMORY_SIXTEENTHS / 16, step->nr_live);
}

/* Past this, longer turns add more to the others' wait than to the rate. */
static u64 efficient_sectors(const struct step *step)
{
	u64 seek = step_seek_sectors(step);
	u64 turn =
		div_u64((u64)step->policy.disk->sectors_per_ms * step->round_ms,
			step->nr_live);

	return min(div_u64(seek * step->efficiency, 100 - step->efficiency),
		   max(turn, (MIN_TURN_SEEKS + 1) * seek) - seek);
}

static u64 earning_sectors(const struct step *step,
			   const struct step_context *context)
{
	u64 run = min_t(u64, context->fetched_sectors, STEP_MAX_RUN_SECTORS);
	u64 scale = div_u64(run * step->curve_percent, 100);
	u64 request = step_request_sectors(context);
	u64 seek = step_seek_sectors(step);
	u64 mean;

	switch (step->curve) {
	case STEP_LINEAR:
		return step_linear_length(scale, seek, request);
	case STEP_DEFLECTED:
		return step_deflected_length(scale, step->curvature, seek,
					     request);
	case STEP_EXPONENTIAL:
		mean = scale;
		break;
	default:
		mean = step_runs_mean(&step->runs, run);
	}
	return min(step_exponential_length(mean, seek, request),
		   step_repeated_length(mean, seek));
}

static u64 confident_sectors(const struct step *step,
			     const struct step_context *context)
{
	u64 most = (u64)step->policy.disk->sectors_per_ms * UNDISTURBED_MS;

	if (context->confidence != STEP_HIGH)
		return 0;
	return most * context->hit_ratio / STEP_ALL_HITS;
}

/* Reading ahead overlaps the disk with the reader, and uses a whole stripe. */
static u64 undisturbed_sectors(const struct step *step,
			       const struct step_context *context)
{
	u32 members = step->policy.setup->members;
	u64 mean = min(step_runs_mean(&step->runs, context->run_sectors),
		       context->run_sectors);
	u64 sectors;

	if (step->policy.disk->sectors_per_ms >
	    SOLID_STATE_SECTORS_PER_MS * members)
		return 0;
	sectors = min(confident_sectors(step, context),
		      mean * members / UNDISTURBED_DIVISOR);
	/* A window shorter than the reader's queue only splits that in two. */
	return sectors >= 2ULL * context->disorder_sectors ? sectors : 0;
}

static u64 thrashing_aware_sectors(const struct step *step,
				   const struct step_context *context)
{
	u64 sectors;

	if (!thrashes(step, context))
		return undisturbed_sectors(step, context);
	sectors = min(earning_sectors(step, context), efficient_sectors(step));
	if (context->confidence == STEP_LOW)
		sectors = sectors * context->hit_ratio / STEP_ALL_HITS;
	if (step->curve == STEP_LEARNED)
		sectors = min(sectors,
			      step_runs_limit(&step->runs,
					      context->fetched_sectors,
					      step_seek_sectors(step),
					      step_request_sectors(context)));
	return min(sectors, max_t(u64, context->fetched_sectors * MAX_GROWTH,
				  FIRST_WINDOW_SECTORS));
}

/* The three other schemes ignore thrashing, and are there to compare with. */
static u64 wanted_sectors(const struct step *step,
			  const struct step_context *context, u64 request)
{
	switch (step->scheme) {
	case STEP_CONSERVATIVE:
		return request;
	case STEP_BY_HITS:
		return max(request,
			   div_u64(context->hit_sectors * step->hits_percent,
				   100));
	case STEP_SEQUENCE_AWARE:
		return max(request,
			   context->was_hit || context->window_sectors ?
				   confident_sectors(step, context) :
				   0);
	default:
		return thrashing_aware_sectors(step, context);
	}
}

u64 step_window_sectors(struct step *step, const struct step_context *context)
{
	u64 request = step_request_sectors(context);
	u64 sectors;

	if (!step->policy.disk->seeks)
		return 0;
	sectors = min(wanted_sectors(step, context, request),
		      memory_sectors(step));
	if (!sl_policy_pays(&step->policy))
		sectors = min(sectors, context->run_sectors / CAUTIOUS_DIVISOR);
	/* Part of a request saves no seek. */
	return div64_u64(sectors, request) * request;
}
