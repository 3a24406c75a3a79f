// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include <lib/trace/alloc.h>

#include "errors.h"

static int compare_doubles(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

void stats_sort(double *values, size_t count)
{
	qsort(values, count, sizeof(*values), compare_doubles);
}

double stats_quantile(double *values, size_t count, double share)
{
	double rank = share * (count - 1);
	size_t below = rank, above = ceil(rank);

	stats_sort(values, count);
	return values[below] + (rank - below) * (values[above] - values[below]);
}

struct errors stats_errors(double *actual, double *predicted, size_t count)
{
	struct errors errors = {};
	double *gaps, squares = 0;

	ALLOCATE(gaps, count);
	for (size_t i = 0; i < count; i++)
		gaps[i] = fabs(predicted[i] - actual[i]);
	errors.median_absolute = stats_quantile(gaps, count, 0.5);
	for (size_t i = 0; i < count; i++)
		gaps[i] = fabs(predicted[i] - actual[i]) / actual[i];
	errors.median_relative = stats_quantile(gaps, count, 0.5);
	free(gaps);

	stats_sort(actual, count);
	stats_sort(predicted, count);
	for (size_t i = 0; i < count; i++) {
		squares += pow(predicted[i] - actual[i], 2);
		errors.mean_actual += actual[i] / count;
		errors.mean_predicted += predicted[i] / count;
	}
	errors.demerit = sqrt(squares / count);
	return errors;
}
