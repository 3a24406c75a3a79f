/* SPDX-License-Identifier: GPL-2.0 */
/* How far predictions are from what happened. */
#ifndef STATS_ERRORS_H
#define STATS_ERRORS_H

#include <stddef.h>

/**
 * struct errors - of a set of predictions
 * @demerit: the root mean square of the horizontal gap between the two
 *	distributions, which ignores which prediction belongs to which value
 */
struct errors {
	double median_absolute;
	double median_relative;
	double demerit;
	double mean_actual;
	double mean_predicted;
};

/* The @actual values are positive, and @count is not 0.  Sorts both arrays. */
struct errors stats_errors(double *actual, double *predicted, size_t count);

void stats_sort(double *values, size_t count);

/* Sorts @values, and interpolates between the two nearest. */
double stats_quantile(double *values, size_t count, double share);

#endif
