// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "linear.h"

/* Keeps the equations solvable when features are constant or alike. */
#define RIDGE 1e-9

/* The normal equations; the column after the features is the target. */
struct equations {
	double means[MAX_FEATURES + 1];
	double rows[MAX_FEATURES][MAX_FEATURES + 1];
};

static double column_of(const struct linear *linear,
			const struct sample *sample, u32 column)
{
	if (column < linear->nr_features)
		return sample->x[column];
	return linear->in_logs ? sample->log_y : exp(sample->log_y);
}

static void set_up(struct equations *equations, const struct linear *linear,
		   const struct samples *training)
{
	u32 size = linear->nr_features;

	for (u32 i = 0; i < training->count; i++)
		for (u32 column = 0; column <= size; column++)
			equations->means[column] +=
				(column_of(linear, &training->items[i],
					   column) -
				 equations->means[column]) /
				(i + 1);
	for (u32 i = 0; i < training->count; i++) {
		double off[MAX_FEATURES + 1];

		for (u32 column = 0; column <= size; column++)
			off[column] = column_of(linear, &training->items[i],
						column) -
				      equations->means[column];
		for (u32 row = 0; row < size; row++)
			for (u32 column = 0; column <= size; column++)
				equations->rows[row][column] += off[row] *
								off[column];
	}
	for (u32 row = 0; row < size; row++)
		equations->rows[row][row] +=
			RIDGE * equations->rows[row][row] ?: 1;
}

/* Gauss-Jordan.  The matrix is positive definite, so it needs no pivoting. */
static void solve(struct equations *equations, u32 size)
{
	for (u32 pivot = 0; pivot < size; pivot++) {
		const double *by = equations->rows[pivot];

		for (u32 row = 0; row < size; row++) {
			double factor = equations->rows[row][pivot] / by[pivot];

			for (u32 column = 0; column <= size && row != pivot;
			     column++)
				equations->rows[row][column] -= factor *
								by[column];
		}
	}
}

struct linear linear_fit(const struct samples *training, u32 nr_features,
			 bool in_logs)
{
	struct linear linear = { .nr_features = nr_features,
				 .in_logs = in_logs };
	struct equations equations = {};

	set_up(&equations, &linear, training);
	solve(&equations, nr_features);
	linear.intercept = equations.means[nr_features];
	for (u32 i = 0; i < nr_features; i++) {
		linear.weights[i] = equations.rows[i][nr_features] /
				    equations.rows[i][i];
		linear.intercept -= linear.weights[i] * equations.means[i];
	}
	return linear;
}

double linear_predict(const struct linear *linear, const double *x)
{
	double sum = linear->intercept;

	for (u32 i = 0; i < linear->nr_features; i++)
		sum += linear->weights[i] * x[i];
	return linear->in_logs ? exp(sum) : fmax(sum, 0);
}
