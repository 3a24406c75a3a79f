// SPDX-License-Identifier: GPL-2.0
/*
 * Time only goes forward, so each scale needs just the current row of its
 * grid.  A finished row is scored, and added to the row of the scale above.
 */
#include <math.h>

#include <lib/trace/alloc.h>

#include "entropy.h"

/**
 * struct entropy - the grids
 * @row: the finest scale's current time bin
 * @rows: the row of scale k is the 2^k elements from index 2^k on
 * @totals: for each address bin over all time, laid out like @rows
 */
struct entropy {
	struct entropy_plot plot;
	double requests;
	u64 row;
	u64 *rows;
	u64 *totals;
};

double entropy_term(double share)
{
	return share > 0 ? -share * log2(share) : 0;
}

double entropy_of_bias(double bias)
{
	return entropy_term(bias) + entropy_term(1 - bias);
}

double entropy_bias(double slope)
{
	double low = 0.5, high = 1;

	for (int i = 0; i < 50; i++) {
		double middle = (low + high) / 2;

		if (entropy_of_bias(middle) > slope)
			low = middle;
		else
			high = middle;
	}
	return low;
}

struct entropy *entropy_create(u64 requests)
{
	struct entropy *entropy;

	ALLOCATE(entropy, 1);
	/* Finer grids have more cells than requests, and the plot levels off. */
	entropy->plot.scales = min(ilog2(requests | 1) / 2, ENTROPY_MAX_SCALES);
	entropy->requests = requests;
	ALLOCATE(entropy->rows, 2UL << entropy->plot.scales);
	ALLOCATE(entropy->totals, 2UL << entropy->plot.scales);
	return entropy;
}

static void finish_row(struct entropy *entropy, u32 scale)
{
	u64 in_row = 0;

	for (size_t cell = BIT(scale); cell < BIT(scale + 1); cell++) {
		u64 count = entropy->rows[cell];

		if (!count)
			continue;
		entropy->plot.joint[scale] +=
			entropy_term(count / entropy->requests);
		entropy->totals[cell] += count;
		entropy->rows[cell / 2] += count;
		entropy->rows[cell] = 0;
		in_row += count;
	}
	entropy->plot.time[scale] += entropy_term(in_row / entropy->requests);
}

static u64 bin_of(double share, u32 scales)
{
	return min_t(u64, share * BIT(scales), BIT(scales) - 1);
}

void entropy_add(struct entropy *entropy, double time, double address)
{
	u32 scales = entropy->plot.scales, scale = scales;
	u64 row = bin_of(time, scales);

	for (u64 changed = row ^ entropy->row; changed; changed >>= 1)
		finish_row(entropy, scale--);
	entropy->row = row;
	entropy->rows[BIT(scales) + bin_of(address, scales)]++;
}

/* Least squares through the origin. */
static double slope(const double *bits, u32 scales, double if_none)
{
	double products = 0, squares = 0;

	for (u32 k = 1; k <= scales; k++) {
		products += k * bits[k];
		squares += k * k;
	}
	return scales ? products / squares : if_none;
}

struct entropy_plot entropy_finish(struct entropy *entropy)
{
	struct entropy_plot plot;

	for (u32 scale = entropy->plot.scales; scale; scale--)
		finish_row(entropy, scale);
	plot = entropy->plot;
	for (size_t cell = 2; cell < BIT(plot.scales + 1); cell++)
		plot.address[ilog2(cell)] +=
			entropy_term(entropy->totals[cell] / entropy->requests);
	plot.time_slope = slope(plot.time, plot.scales, 1);
	plot.address_slope = slope(plot.address, plot.scales, 1);
	plot.joint_slope = slope(plot.joint, plot.scales, 2);

	free(entropy->totals);
	free(entropy->rows);
	free(entropy);
	return plot;
}
