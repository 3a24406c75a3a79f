/* SPDX-License-Identifier: GPL-2.0 */
/* Plots as inline SVG.  All their text is ours, so none of it is escaped. */
#ifndef ANALYZE_CHART_H
#define ANALYZE_CHART_H

#include <stdbool.h>
#include <stdio.h>

#include <lib/text/print.h>

/* What the page's style sheet must hold. */
extern const char chart_style[];

/* Ticks are at multiples of @step; if that is 0, a round one is chosen. */
struct axis {
	double min;
	double max;
	double step;
	struct phrase (*label)(double value);
};

/**
 * struct chart - one figure
 * @series: up to three names, in the order of their colours
 * @wide: as wide as the page, not half
 */
struct chart {
	FILE *file;
	const char *title;
	const char *note;
	const char *series[3];
	struct axis x;
	struct axis y;
	bool wide;
};

void chart_begin(const struct chart *chart);
void chart_end(const struct chart *chart);

void chart_line(const struct chart *chart, int series, const double *x,
		const double *y, int count);
void chart_bar(const struct chart *chart, int series, double from_x,
	       double to_x, double y);

/* Between these, the user draws in a grid whose origin is at the lower left. */
void chart_begin_grid(const struct chart *chart, int columns, int rows);
void chart_end_grid(const struct chart *chart);

#endif
