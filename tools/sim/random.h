/* SPDX-License-Identifier: GPL-2.0 */
/* Random numbers that are the same for a seed on every machine. */
#ifndef SIM_RANDOM_H
#define SIM_RANDOM_H

#include <sim/shim/kernel.h>

/* Steele, Lea and Flood's SplitMix; any *@state is a good seed. */
static inline u64 sim_random(u64 *state)
{
	u64 bits = *state += 0x9e3779b97f4a7c15ULL;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9ULL;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111ebULL;
	return bits ^ bits >> 31;
}

static inline u64 sim_random_below(u64 *state, u64 limit)
{
	return sim_random(state) % limit;
}

#endif
