// SPDX-License-Identifier: GPL-2.0
/*
 * What the STEP paper compares itself with, and its fixed curves.  They are
 * here to be measured beside the default, and step_scheme and step_curve
 * select them.
 */
#include "step.h"

/* These schemes ignore whether the stream loses time to seeks. */
u64 step_baseline_scheme(struct step *step, const struct step_context *context)
{
	u64 sectors = 0;

	if (step->scheme == STEP_BY_HITS)
		sectors = div_u64(context->hit_sectors * step->hits_percent,
				  100);
	else if (step->scheme == STEP_SEQUENCE_AWARE &&
		 (context->was_hit || context->window_sectors))
		sectors = step_confident_sectors(step, context);
	return max_t(u64, sectors, step_request_sectors(context));
}

/* These assume the chance that a run goes on, instead of learning it. */
u64 step_baseline_curve(struct step *step, const struct step_context *context)
{
	u64 run = min_t(u64, context->fetched_sectors, STEP_MAX_RUN_SECTORS);
	u64 scale = div_u64(run * step->curve_percent, 100);
	u64 seek = sl_seek_sectors(step->policy.disk);
	u64 request = step_request_sectors(context);

	if (step->curve == STEP_LINEAR)
		return step_linear_length(scale, seek, request);
	if (step->curve == STEP_DEFLECTED)
		return step_deflected_length(scale, step->curvature, seek,
					     request);
	return step_best_length(scale, seek, request);
}
