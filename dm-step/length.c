// SPDX-License-Identifier: GPL-2.0
/*
 * One more sector costs its transfer, and saves a share of a seek if the run
 * gets that far.  The two are equal where the chance of that has fallen to
 * request / (request + seek), so each curve is solved for that point.
 */
#include "length.h"

#define ONE_SHIFT 16
#define ONE BIT_ULL(ONE_SHIFT)
#define LOG_BITS 8
#define LN_2 45426
#define EULER 178145

/* Past this many samples, the newest has its final weight of a fifth. */
#define MAX_INDEX 1024

u32 step_next_request(const u32 *lengths, u32 count)
{
	s64 latest = lengths[0];
	s64 growth = count > 1 ?
			     div_s64(latest - lengths[count - 1], count - 1) :
			     0;

	return clamp_t(s64, latest + growth, DIV_ROUND_UP(lengths[0], 2),
		       U32_MAX);
}

u32 step_intensity(u32 before, u32 index, u32 cost)
{
	u64 i = min_t(u32, index, MAX_INDEX);

	return div_u64(4 * (i - 1) * before + (i + 4) * cost, 5 * i);
}

/* Returns @scale times the natural logarithm of @ratio / ONE, which is >= 1. */
static u64 times_ln(u64 scale, u64 ratio)
{
	u64 log = ilog2(ratio) - ONE_SHIFT;
	u32 i;

	/* Squaring doubles a logarithm, which brings out its next bit. */
	ratio >>= log;
	for (i = 0; i < LOG_BITS; i++) {
		ratio = ratio * ratio >> ONE_SHIFT;
		log *= 2;
		if (ratio >= 2 * ONE) {
			ratio >>= 1;
			log++;
		}
	}
	return scale * log * LN_2 >> (LOG_BITS + ONE_SHIFT);
}

u64 step_linear_length(u64 limit, u64 seek, u64 request)
{
	return div64_u64(limit * seek, request + seek);
}

u64 step_exponential_length(u64 mean, u64 seek, u64 request)
{
	return times_ln(mean, div64_u64((request + seek) * ONE, request));
}

u64 step_deflected_length(u64 limit, u32 curvature, u64 seek, u64 request)
{
	u64 power = ONE;
	u32 i;

	for (i = 0; i < curvature; i++)
		power = power * EULER >> ONE_SHIFT;
	return div_u64(times_ln(limit, ONE + step_linear_length(power - ONE,
								seek, request)),
		       curvature);
}

u64 step_repeated_length(u64 mean, u64 seek)
{
	return int_sqrt64(2 * seek * mean);
}
