/* SPDX-License-Identifier: GPL-2.0 */
/* Distributions, on the simulator's seeded generator. */
#ifndef STATS_RANDOM_H
#define STATS_RANDOM_H

#include <math.h>

#include <sim/random.h>

/* From 0 up to, but without, 1. */
static inline double random_share(u64 *state)
{
	return (sim_random(state) >> 11) * 0x1p-53;
}

static inline double random_exponential(u64 *state, double mean)
{
	return -mean * log1p(-random_share(state));
}

/* Every bit of the result depends on every bit of @value. */
static inline u64 random_hash(u64 value)
{
	return sim_random(&value);
}

#endif
