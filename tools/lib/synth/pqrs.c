// SPDX-License-Identifier: GPL-2.0
#include <lib/stats/entropy.h>
#include <lib/stats/random.h>

#include "pqrs.h"

#define BISECTIONS 50
#define SLOPE_TOLERANCE 1e-3

static struct pqrs shares_for(double p, double early, double low)
{
	return (struct pqrs){ p, early - p, low - p,
			      fmax(1 - early - low + p, 0) };
}

static double joint_entropy(struct pqrs shares)
{
	return entropy_term(shares.p) + entropy_term(shares.q) +
	       entropy_term(shares.r) + entropy_term(shares.s);
}

bool pqrs_fit(struct pqrs *shares, double time_slope, double address_slope,
	      double joint_slope)
{
	double early = entropy_bias(time_slope),
	       low = entropy_bias(address_slope);
	double least = early * low, most = fmin(early, low);

	/* From independence upwards, the joint entropy falls as p rises. */
	for (int i = 0; i < BISECTIONS; i++) {
		double p = (least + most) / 2;

		*shares = shares_for(p, early, low);
		if (joint_entropy(*shares) > joint_slope)
			least = p;
		else
			most = p;
	}
	return fabs(joint_entropy(*shares) - joint_slope) < SLOPE_TOLERANCE;
}

struct pqrs pqrs_uncorrelated(struct pqrs shares)
{
	double early = shares.p + shares.q, low = shares.p + shares.r;

	return shares_for(early * low, early, low);
}

/**
 * struct descent - the way down to one slice of time
 * @address_levels: as many as an entropy plot can measure; below, it is even
 * @low_share: at each level, the chance of the low half, given the time's half
 */
struct descent {
	const struct pqrs_generator *generator;
	u32 time_levels;
	u32 address_levels;
	double low_share[64];
};

/* Each axis is hashed by its own prefix alone, or its slope would be lost. */
static bool is_mirrored(u64 key, u64 prefix)
{
	return random_hash(key ^ random_hash(prefix)) & 1;
}

static double draw_address(const struct descent *descent)
{
	const struct pqrs_generator *generator = descent->generator;
	u64 prefix = 1;

	for (u32 level = 0; level < descent->address_levels; level++) {
		bool high = random_share(generator->random) >=
			    descent->low_share[level];

		prefix = prefix << 1 |
			 (high ^ is_mirrored(generator->address_key, prefix));
	}
	return ldexp(prefix + random_share(generator->random),
		     -(int)descent->address_levels) -
	       1;
}

/* The least of n even draws, and so on, gives them in order without a sort. */
static void fill_slice(const struct descent *descent, u64 slice, u32 level,
		       u64 count)
{
	const struct pqrs_generator *generator = descent->generator;
	double rest = 1;

	for (; count; count--) {
		rest *= pow(1 - random_share(generator->random), 1.0 / count);
		generator->emit(generator->context,
				ldexp(slice + 1 - rest, -(int)level) - 1,
				draw_address(descent));
	}
}

/* @slice is the halves chosen so far, as bits behind a leading 1. */
static void descend(struct descent *descent, u64 slice, u32 level, u64 count)
{
	const struct pqrs_generator *generator = descent->generator;
	const struct pqrs *shares = &generator->shares;
	bool mirrored = is_mirrored(generator->time_key, slice);
	u64 early = 0;

	if (!count || level == descent->time_levels) {
		fill_slice(descent, slice, level, count);
		return;
	}
	for (u64 i = 0; i < count; i++)
		early += random_share(generator->random) <
			 shares->p + shares->q;
	for (int half = 0; half < 2; half++) {
		bool late = half ^ mirrored;
		double low = late ? shares->r : shares->p;
		double high = late ? shares->s : shares->q;

		descent->low_share[level] = low ? low / (low + high) : 0;
		descend(descent, slice << 1 | half, level + 1,
			late ? count - early : early);
	}
}

void pqrs_generate(const struct pqrs_generator *generator, u64 count)
{
	struct descent descent = {
		.generator = generator,
		.time_levels = ilog2(count | 1),
		.address_levels = ilog2(count | 1) / 2,
	};

	descend(&descent, 1, 0, count);
}
