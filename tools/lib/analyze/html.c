// SPDX-License-Identifier: GPL-2.0
/* One page that needs no other file and runs no script. */
#include <math.h>

#include "analysis.h"
#include "chart.h"

#define SHADES 4

static const char page_style[] =
	"body{font:15px/1.45 system-ui,sans-serif;color:#1a1a1a;background:#fff;"
	"max-width:1080px;margin:2em auto;padding:0 1em}"
	"h1{font-size:1.5em;margin:0;overflow-wrap:anywhere}"
	"main{display:grid;gap:24px;margin:24px 0;"
	"grid-template-columns:repeat(auto-fit,minmax(min(420px,100%),1fr))}"
	"table{border-collapse:collapse;width:100%}"
	"th{text-align:left;padding-right:2em;white-space:nowrap;vertical-align:top}"
	"tr.first>*{border-top:1px solid #ddd;padding-top:.3em}";

static void put_escaped(FILE *file, const char *text)
{
	for (; *text; text++) {
		if (strchr("<>&\"'", *text))
			fprintf(file, "&#%d;", *text);
		else
			fputc(*text, file);
	}
}

static struct phrase label_number(double value)
{
	struct phrase phrase;

	snprintf(phrase.text, sizeof(phrase.text), "%.10g", value);
	return phrase;
}

static struct phrase label_percent(double share)
{
	struct phrase phrase;

	snprintf(phrase.text, sizeof(phrase.text), "%.3g%%", 100 * share);
	return phrase;
}

static struct phrase label_log2_bytes(double power)
{
	return text_bytes(exp2(power));
}

static struct phrase label_log10_ns(double power)
{
	return text_duration(pow(10, power));
}

static struct axis time_axis(const struct trace *trace)
{
	double minute_ns = 60.0 * NSEC_PER_SEC;
	struct axis axis = { 0, trace->duration_ns, 0, text_duration };

	if (!trace->timed)
		return (struct axis){ 0, trace->transfers, 0, label_number };
	if (axis.max > 3 * TRACE_DAY_NS)
		axis.step = TRACE_DAY_NS;
	else if (axis.max > 10 * minute_ns)
		axis.step = minute_ns * (axis.max > 120 * minute_ns ? 30 : 5);
	return axis;
}

static int shade_of(u64 count, u64 most)
{
	if (!count)
		return 0;
	return most > 1 ? 1 + log(count) / log(most) * (SHADES - 1) :
			  SHADES - 1;
}

/* One path a shade, of one stroke for each stretch of equal cells. */
static void draw_cells(FILE *file, const struct direction *of, int series,
		       int shade, u64 most)
{
	fprintf(file, "<path class=\"s%d\" opacity=\"%.2f\" d=\"", series,
		0.2 + 0.7 * shade / SHADES);
	for (int row = 0; row < ANALYSIS_ROWS; row++) {
		for (int from = 0, to; from < ANALYSIS_COLUMNS; from = to + 1) {
			for (to = from;
			     to < ANALYSIS_COLUMNS &&
			     shade_of(of->map[to][row], most) == shade;)
				to++;
			if (to > from)
				fprintf(file, "M%d %d.5h%d", from, row,
					to - from);
		}
	}
	fputs("\"/>\n", file);
}

static void plot_addresses(const struct analysis *analysis, FILE *file)
{
	const struct trace *trace = analysis->trace;
	struct chart chart = {
		.file = file,
		.title = "Address against time",
		.note = trace->timed ?
				"Darker is busier. Sloping lines are streams; level bands are hot spots." :
				"The trace has no times, so requests are counted instead.",
		.series = { "reads", "writes" },
		.x = time_axis(trace),
		.y = { trace->first_sector * TRACE_SECTOR_BYTES,
		       trace->end_sector * TRACE_SECTOR_BYTES, 1, text_bytes },
		.wide = true,
	};
	u64 most = 0;

	for (int op = SL_READ; op <= SL_WRITE; op++)
		for (int column = 0; column < ANALYSIS_COLUMNS; column++)
			for (int row = 0; row < ANALYSIS_ROWS; row++)
				most = max(most,
					   analysis->of[op].map[column][row]);
	chart_begin(&chart);
	chart_begin_grid(&chart, ANALYSIS_COLUMNS, ANALYSIS_ROWS);
	for (int shade = 1; shade <= SHADES; shade++)
		for (int op = SL_WRITE; op >= SL_READ; op--)
			draw_cells(file, &analysis->of[op], op, shade, most);
	chart_end_grid(&chart);
	chart_end(&chart);
}

static void plot_rate(const struct analysis *analysis, FILE *file)
{
	double x[ANALYSIS_COLUMNS], y[2][ANALYSIS_COLUMNS] = {};
	double column_ns = (double)analysis->trace->duration_ns /
			   ANALYSIS_COLUMNS;
	struct chart chart = {
		.file = file,
		.title = "Load",
		.note = "Requests a second.",
		.series = { "reads", "writes" },
		.x = time_axis(analysis->trace),
		.y.label = label_number,
	};

	for (int op = SL_READ; op <= SL_WRITE; op++) {
		for (int column = 0; column < ANALYSIS_COLUMNS; column++) {
			x[column] = (column + 0.5) * column_ns;
			for (int row = 0; row < ANALYSIS_ROWS; row++)
				y[op][column] +=
					analysis->of[op].map[column][row] /
					column_ns * NSEC_PER_SEC;
			chart.y.max = fmax(chart.y.max, y[op][column]);
		}
	}
	chart_begin(&chart);
	for (int op = SL_WRITE; op >= SL_READ; op--)
		if (analysis->of[op].bytes.count)
			chart_line(&chart, op, x, y[op], ANALYSIS_COLUMNS);
	chart_end(&chart);
}

static void plot_sizes(const struct analysis *analysis, FILE *file)
{
	const struct trace *trace = analysis->trace;
	int last = max(ilog2((u64)trace->max_sectors * TRACE_SECTOR_BYTES), 17);
	struct chart chart = {
		.file = file,
		.title = "Sizes",
		.note = "Share of all requests; sizes are rounded down to a power of two.",
		.series = { "reads", "writes" },
		.x = { SL_SECTOR_SHIFT - 0.5, last + 0.5, 1, label_log2_bytes },
		.y = { 0, 1, 0, label_percent },
	};

	chart_begin(&chart);
	for (int op = SL_READ; op <= SL_WRITE; op++) {
		const struct histogram *bytes = &analysis->of[op].bytes;

		for (int power = SL_SECTOR_SHIFT; power <= last; power++) {
			u64 count = histogram_below(bytes, BIT_ULL(power + 1)) -
				    histogram_below(bytes, BIT_ULL(power));
			double x = power - 0.4 + 0.4 * op;

			chart_bar(&chart, op, x, x + 0.4,
				  share_of(count, trace->transfers));
		}
	}
	chart_end(&chart);
}

static void plot_misses(const struct analysis *analysis, FILE *file)
{
	const struct reuse_summary *reuse = &analysis->reuse;
	double x[REUSE_SIZES];
	struct chart chart = {
		.file = file,
		.title = "Miss-ratio curve",
		.note = "Share of the blocks read that an LRU cache of this size misses.",
		.x = { SL_BLOCK_SHIFT + reuse->first_size,
		       SL_BLOCK_SHIFT + reuse->last_size, 1, label_log2_bytes },
		.y = { 0, 1, 0, label_percent },
	};

	for (int size = 0; size < REUSE_SIZES; size++)
		x[size] = SL_BLOCK_SHIFT + size;
	chart_begin(&chart);
	chart_line(&chart, 0, x + reuse->first_size,
		   reuse->miss_ratio + reuse->first_size,
		   reuse->last_size - reuse->first_size + 1);
	chart_end(&chart);
}

static void plot_responses(const struct analysis *analysis, FILE *file)
{
	double x[101], y[101];
	struct chart chart = {
		.file = file,
		.title = "Response times",
		.note = "Share of the requests that took no longer, as traced.",
		.series = { "reads", "writes" },
		.x = { 4, 8, 1, label_log10_ns },
		.y = { 0, 1, 0, label_percent },
	};

	for (int op = SL_READ; op <= SL_WRITE; op++)
		chart.x.max = fmax(chart.x.max,
				   log10(analysis->of[op].response_ns.max + 1));
	chart_begin(&chart);
	for (int op = SL_READ; op <= SL_WRITE; op++) {
		const struct histogram *times = &analysis->of[op].response_ns;

		if (!times->count)
			continue;
		for (size_t i = 0; i < ARRAY_SIZE(x); i++) {
			y[i] = i / 100.0;
			x[i] = fmax(log10(histogram_quantile(times, y[i]) + 1),
				    chart.x.min);
		}
		chart_line(&chart, op, x, y, ARRAY_SIZE(x));
	}
	chart_end(&chart);
}

static void plot_idle(const struct analysis *analysis, FILE *file)
{
	struct chart chart = {
		.file = file,
		.title = "Idle periods",
		.note = "Share of the time spent in idle periods at least this long.",
		.x = { 6.5, 11.3, 1, label_log10_ns },
		.y = { 0, 1, 0, label_percent },
	};

	chart_begin(&chart);
	for (int i = 0; i < ANALYSIS_IDLE_CLASSES; i++) {
		double x = log10(analysis->idle[i].least_ns);

		chart_bar(&chart, 0, x - 0.25, x + 0.25,
			  share_of(analysis->idle[i].total_ns,
				   analysis->span_ns));
	}
	chart_end(&chart);
}

static void plot_entropy(const struct entropy_plot *plot, FILE *file)
{
	double x[ENTROPY_MAX_SCALES + 1];
	struct chart chart = {
		.file = file,
		.title = "Entropy",
		.note = "Bits against scale. An even spread gains 1 a step, or 2 for both.",
		.series = { "time", "address", "both" },
		.x = { 0, plot->scales, 1, label_number },
		.y = { 0, 2 * plot->scales, 1, label_number },
	};

	for (u32 scale = 0; scale <= plot->scales; scale++)
		x[scale] = scale;
	chart_begin(&chart);
	chart_line(&chart, 2, x, plot->joint, plot->scales + 1);
	chart_line(&chart, 1, x, plot->address, plot->scales + 1);
	chart_line(&chart, 0, x, plot->time, plot->scales + 1);
	chart_end(&chart);
}

static void put_row(FILE *file, const char *label, const char *text)
{
	fprintf(file, "<tr%s><th>%s</th><td>", *label ? " class=\"first\"" : "",
		label);
	put_escaped(file, text);
	fputs("</td></tr>\n", file);
}

static void put_heading(const struct trace *trace, FILE *file)
{
	fputs("<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
	      "<meta name=\"viewport\" content=\"width=device-width\">\n<title>",
	      file);
	put_escaped(file, trace->name);
	fprintf(file, "</title>\n<style>%s%s</style></head><body>\n<h1>",
		page_style, chart_style);
	put_escaped(file, trace->name);
	fprintf(file, "</h1>\n<p>%s trace of %llu requests", trace->format,
		trace->requests);
	if (trace->timed)
		fprintf(file, " in %s", text_duration(trace->duration_ns).text);
	if (trace->devices_used > 1)
		fprintf(file, ", to %u devices laid end to end",
			trace->devices_used);
	if (trace->bad_lines)
		fprintf(file, "; %llu bad lines were skipped",
			trace->bad_lines);
	fputs(".</p>\n", file);
}

void analysis_write_html(const struct analysis *analysis, FILE *file)
{
	const struct trace *trace = analysis->trace;

	put_heading(trace, file);
	fputs("<main>\n", file);
	plot_addresses(analysis, file);
	if (trace->timed)
		plot_rate(analysis, file);
	plot_sizes(analysis, file);
	if (trace->op_requests[SL_READ])
		plot_misses(analysis, file);
	if (trace->responses)
		plot_responses(analysis, file);
	if (trace->timed)
		plot_idle(analysis, file);
	if (analysis->entropy.scales)
		plot_entropy(&analysis->entropy, file);
	fputs("</main>\n<table>\n", file);
	analysis_describe(analysis, put_row, file);
	fputs("</table>\n</body></html>\n", file);
}
