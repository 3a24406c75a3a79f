/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The arithmetic of prefetch lengths.  All lengths share any one unit.  @seek
 * is what could be read in the time of one seek, and @request the length of
 * the reader's next request.
 */
#ifndef STEP_LENGTH_H
#define STEP_LENGTH_H

#include <seekless/base.h>

#define STEP_HISTORY 4

/* @lengths holds @count of them, the latest first. */
u32 step_next_request(const u32 *lengths, u32 count);

/* The intensity after the @index-th cost, counting from 1. */
u32 step_intensity(u32 before, u32 index, u32 cost);

/*
 * The length that earns most, if the chance that a run goes on falls to 0 in
 * a straight line at @limit, or exponentially with @mean, or first slowly and
 * then fast, the more so the higher the @curvature.
 */
u64 step_linear_length(u64 limit, u64 seek, u64 request);
u64 step_exponential_length(u64 mean, u64 seek, u64 request);
u64 step_deflected_length(u64 limit, u32 curvature, u64 seek, u64 request);

/* The length that costs least over a whole run, since we can fetch again. */
u64 step_repeated_length(u64 mean, u64 seek);

/* For runs of this @mean length, the smaller of the exponential and that. */
static inline u64 step_best_length(u64 mean, u64 seek, u64 request)
{
	return min(step_exponential_length(mean, seek, request),
		   step_repeated_length(mean, seek));
}

#endif
