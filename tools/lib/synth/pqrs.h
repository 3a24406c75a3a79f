/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The PQRS model of Wang (2006): time and addresses are quartered again and
 * again, always in the same shares.  Along one axis it is the b-model.
 */
#ifndef SYNTH_PQRS_H
#define SYNTH_PQRS_H

#include <seekless/base.h>

/* Early and low, early and high, late and low, late and high. */
struct pqrs {
	double p, q, r, s;
};

/* Returns false if @joint_slope is out of reach, and the nearest is given. */
bool pqrs_fit(struct pqrs *shares, double time_slope, double address_slope,
	      double joint_slope);

/* The same bursts and hot spots, but unrelated: two b-models. */
struct pqrs pqrs_uncorrelated(struct pqrs shares);

/**
 * struct pqrs_generator - a source of points
 * @time_key: scatters the peaks in time, as @address_key does the hot spots
 * @random: state for sim_random()
 * @emit: gets each point, in time order, as shares from 0 up to 1
 */
struct pqrs_generator {
	struct pqrs shares;
	u64 time_key;
	u64 address_key;
	u64 *random;
	void (*emit)(void *context, double time, double address);
	void *context;
};

void pqrs_generate(const struct pqrs_generator *generator, u64 count);

#endif
