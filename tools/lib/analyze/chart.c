// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "chart.h"

#define LEFT 68
#define RIGHT 30
#define TOP 10
#define BOTTOM 26
#define MAX_TICKS 6

const char chart_style[] =
	"figure{margin:0}figure.wide{grid-column:1/-1}"
	"figcaption small{display:block;color:#555}"
	"figcaption span{margin-left:1em}"
	"svg{width:100%;font-size:12px}svg text{fill:#444}"
	".rule{stroke:#ddd}.s0{color:#0b62b0}.s1{color:#d55e00}.s2{color:#00845f}"
	"polyline{fill:none;stroke:currentColor;stroke-width:2}"
	"rect,circle{fill:currentColor}path{stroke:currentColor}";

static int width(const struct chart *chart)
{
	return chart->wide ? 1080 : 528;
}

static int height(const struct chart *chart)
{
	return chart->wide ? 360 : 250;
}

static double along(const struct axis *axis, double value)
{
	if (axis->max <= axis->min)
		return 0.5;
	return (value - axis->min) / (axis->max - axis->min);
}

static double page_x(const struct chart *chart, double x)
{
	return LEFT + along(&chart->x, x) * (width(chart) - LEFT - RIGHT);
}

static double page_y(const struct chart *chart, double y)
{
	return height(chart) - BOTTOM -
	       along(&chart->y, y) * (height(chart) - TOP - BOTTOM);
}

static double tick_step(const struct axis *axis)
{
	double least = (axis->max - axis->min) / MAX_TICKS, step = axis->step;

	if (least <= 0)
		return 1;
	if (step) {
		while (step < least)
			step *= 2;
		return step;
	}
	step = pow(10, ceil(log10(least)));
	return step / 5 >= least ? step / 5 :
	       step / 2 >= least ? step / 2 :
				   step;
}

static void draw_tick(const struct chart *chart, bool upright, double value)
{
	double x = upright ? page_x(chart, value) : LEFT;
	double y = upright ? height(chart) - BOTTOM : page_y(chart, value);

	fprintf(chart->file,
		"<line class=\"rule\" x1=\"%.1f\" y1=\"%.1f\" x2=\"%.1f\" y2=\"%.1f\"/>",
		x, y, upright ? x : width(chart) - RIGHT, upright ? TOP : y);
	fprintf(chart->file,
		"<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">%s</text>\n",
		upright ? x : x - 6, upright ? y + 17 : y + 4,
		upright ? "middle" : "end",
		(upright ? &chart->x : &chart->y)->label(value).text);
}

static void draw_axis(const struct chart *chart, bool upright)
{
	const struct axis *axis = upright ? &chart->x : &chart->y;
	double step = tick_step(axis), first = ceil(axis->min / step) * step;

	for (int i = 0; i <= MAX_TICKS; i++)
		if (first + i * step <= axis->max + step / 1000)
			draw_tick(chart, upright, first + i * step);
}

void chart_begin(const struct chart *chart)
{
	fprintf(chart->file, "<figure%s><figcaption><b>%s</b>",
		chart->wide ? " class=\"wide\"" : "", chart->title);
	for (int i = 0; i < 3 && chart->series[i]; i++)
		fprintf(chart->file, "<span class=\"s%d\">&#9632; %s</span>", i,
			chart->series[i]);
	fprintf(chart->file,
		"<small>%s</small></figcaption>\n<svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">\n",
		chart->note, width(chart), height(chart), chart->title);
	draw_axis(chart, true);
	draw_axis(chart, false);
}

void chart_end(const struct chart *chart)
{
	fputs("</svg></figure>\n", chart->file);
}

void chart_line(const struct chart *chart, int series, const double *x,
		const double *y, int count)
{
	fprintf(chart->file, "<g class=\"s%d\"><polyline points=\"", series);
	for (int i = 0; i < count; i++)
		fprintf(chart->file, "%.1f,%.1f ", page_x(chart, x[i]),
			page_y(chart, y[i]));
	fputs("\"/>", chart->file);
	if (count == 1)
		fprintf(chart->file,
			"<circle cx=\"%.1f\" cy=\"%.1f\" r=\"3\"/>",
			page_x(chart, *x), page_y(chart, *y));
	fputs("</g>\n", chart->file);
}

void chart_bar(const struct chart *chart, int series, double from_x,
	       double to_x, double y)
{
	fprintf(chart->file,
		"<rect class=\"s%d\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>\n",
		series, page_x(chart, from_x), page_y(chart, y),
		page_x(chart, to_x) - page_x(chart, from_x),
		page_y(chart, 0) - page_y(chart, y));
}

void chart_begin_grid(const struct chart *chart, int columns, int rows)
{
	fprintf(chart->file,
		"<g transform=\"translate(%d %d) scale(%f %f)\" shape-rendering=\"crispEdges\">\n",
		LEFT, height(chart) - BOTTOM,
		(double)(width(chart) - LEFT - RIGHT) / columns,
		-(double)(height(chart) - TOP - BOTTOM) / rows);
}

void chart_end_grid(const struct chart *chart)
{
	fputs("</g>\n", chart->file);
}
