/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The entropy plot of Wang (2006): how evenly requests spread over time, over
 * addresses and over both, when each is cut into 2, 4, 8, ... bins.
 */
#ifndef STATS_ENTROPY_H
#define STATS_ENTROPY_H

#include <seekless/base.h>

#define ENTROPY_MAX_SCALES 20

/**
 * struct entropy_plot - bits at each scale, and their slopes
 * @time: element k is for 2^k bins, up to k = @scales
 */
struct entropy_plot {
	u32 scales;
	double time[ENTROPY_MAX_SCALES + 1];
	double address[ENTROPY_MAX_SCALES + 1];
	double joint[ENTROPY_MAX_SCALES + 1];
	double time_slope;
	double address_slope;
	double joint_slope;
};

static inline double entropy_mutual_slope(const struct entropy_plot *plot)
{
	return plot->time_slope + plot->address_slope - plot->joint_slope;
}

/* For exactly @requests of them, in memory that grows as its square root. */
struct entropy *entropy_create(u64 requests);

/* Each is a share of its range, from 0 to 1.  @time must not go back. */
void entropy_add(struct entropy *entropy, double time, double address);

/* Frees @entropy. */
struct entropy_plot entropy_finish(struct entropy *entropy);

/* The slope of a split into the shares @bias and 1 - @bias, and its inverse. */
double entropy_of_bias(double bias);
double entropy_bias(double slope);

/* -p log2 p, which is 0 at 0. */
double entropy_term(double share);

#endif
