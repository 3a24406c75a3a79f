/* SPDX-License-Identifier: GPL-2.0 */
/* Least squares, as the yardstick that a tree has to beat. */
#ifndef LEARN_LINEAR_H
#define LEARN_LINEAR_H

#include "tree.h"

/* With no features, it is the plain mean. */
struct linear {
	u32 nr_features;
	bool in_logs;
	double intercept;
	double weights[MAX_FEATURES];
};

struct linear linear_fit(const struct samples *training, u32 nr_features,
			 bool in_logs);
double linear_predict(const struct linear *linear, const double *x);

#endif
