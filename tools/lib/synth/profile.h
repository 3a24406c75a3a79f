/* SPDX-License-Identifier: GPL-2.0 */
/* A load without its addresses: fit to share, and enough to imitate it. */
#ifndef SYNTH_PROFILE_H
#define SYNTH_PROFILE_H

#include <lib/learn/vectors.h>

#include "pqrs.h"

struct profile_interval {
	u64 index;
	double of[WORKLOAD_FEATURES];
	struct pqrs shares;
};

/**
 * struct profile - a fitted load
 * @span_sectors: the width of the range of addresses, to three binary digits
 * @key: random; it places the hot spots of generated traces
 * @type_memory: the chance that a request copies the last one's direction
 *	instead of drawing its own
 * @intervals: those that had requests, by ascending index
 * @nr_clamped: how many of them PQRS could not match; known only after a fit
 */
struct profile {
	u64 interval_ns;
	u64 duration_ns;
	u64 span_sectors;
	u32 key;
	double type_memory;
	struct profile_interval *intervals;
	u32 nr_intervals;
	u32 nr_clamped;
};

/* Each int is an exit status.  Free the intervals even after a failure. */
int profile_fit(struct profile *profile, const struct trace *trace,
		u64 interval_ns);
int profile_load(struct profile *profile, const char *path);
void profile_save(const struct profile *profile, FILE *file);

/* Fits the shares to the vector; false if they could only come near. */
bool profile_fit_interval(struct profile_interval *interval);

/**
 * struct synth_options - what to generate; all may be 0
 * @duration_ns: repeats or cuts the profile
 * @b_model: makes time and address independent
 * @training: draws each interval from anywhere within the profile's bounds
 */
struct synth_options {
	u64 duration_ns;
	u64 span_sectors;
	u64 seed;
	bool b_model;
	bool training;
};

/* Writes a trace, and returns its number of requests. */
u64 synth_generate(const struct profile *profile,
		   const struct synth_options *options, FILE *file);

#endif
