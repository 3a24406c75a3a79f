// SPDX-License-Identifier: GPL-2.0
/* The analysis in words, for the terminal and the HTML report alike. */
#include <math.h>

#include <lib/text/print.h>

#include "analysis.h"

/* Thresholds of the advice only; predict has the last word. */
#define NOTABLE_SHARE 0.3

struct report {
	const struct analysis *analysis;
	void (*line)(FILE *file, const char *label, const char *text);
	FILE *file;
	const char *label;
};

static const char *const direction_names[] = { "reads", "writes" };

static __printf(2, 3) void say(struct report *report, const char *format, ...)
{
	char text[256];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	report->line(report->file, report->label, text);
	report->label = "";
}

static double percent(double part, double whole)
{
	return 100 * share_of(part, whole);
}

static void describe_mix(struct report *report)
{
	static const char *const names[TRACE_OPS] = { "reads", "writes",
						      "discards", "flushes" };
	const struct trace *trace = report->analysis->trace;

	for (int op = 0; op < TRACE_OPS; op++)
		if (trace->op_requests[op] || op <= SL_WRITE)
			say(report, "%llu %s (%.1f%%)%s%s",
			    trace->op_requests[op], names[op],
			    percent(trace->op_requests[op], trace->requests),
			    trace->op_sectors[op] ? ", " : "",
			    trace->op_sectors[op] ?
				    text_bytes((double)trace->op_sectors[op] *
					       TRACE_SECTOR_BYTES)
					    .text :
				    "");
}

static void describe_spread(struct report *report, const char *name,
			    const struct histogram *values,
			    struct phrase (*format)(double))
{
	if (values->count)
		say(report, "%s: mean %s, median %s, p99 %s, max %s", name,
		    format(histogram_mean(values)).text,
		    format(histogram_quantile(values, 0.5)).text,
		    format(histogram_quantile(values, 0.99)).text,
		    format(values->max).text);
}

static void describe_sizes(struct report *report)
{
	for (int op = SL_READ; op <= SL_WRITE; op++)
		describe_spread(report, direction_names[op],
				&report->analysis->of[op].bytes, text_bytes);
}

static void describe_responses(struct report *report)
{
	for (int op = SL_READ; op <= SL_WRITE; op++)
		describe_spread(report, direction_names[op],
				&report->analysis->of[op].response_ns,
				text_duration);
}

static void describe_streams(struct report *report)
{
	const struct analysis *analysis = report->analysis;

	for (int op = SL_READ; op <= SL_WRITE; op++) {
		const struct direction *of = &analysis->of[op];

		if (!of->bytes.count)
			continue;
		say(report,
		    "%s: %.1f%% continue a stream, %.1f%% with nothing between",
		    direction_names[op],
		    percent(of->in_stream, of->bytes.count),
		    percent(of->adjacent, of->bytes.count));
		if (of->streams)
			say(report, "%s: %llu streams, of %s on average",
			    direction_names[op], of->streams,
			    text_bytes((double)of->stream_sectors *
				       TRACE_SECTOR_BYTES / of->streams)
				    .text);
	}
	describe_spread(report, "jumps", &analysis->jump_bytes, text_bytes);
}

static void describe_working_set(struct report *report)
{
	const struct reuse_summary *reuse = &report->analysis->reuse;
	const struct trace *trace = report->analysis->trace;

	say(report, "%s%s, within a span of %s",
	    reuse->sample_shift ? "about " : "",
	    text_bytes(reuse->touched_bytes).text,
	    text_bytes((trace->end_sector - trace->first_sector) *
		       TRACE_SECTOR_BYTES)
		    .text);
	say(report, "%s read, %s written, %s both",
	    text_bytes(reuse->read_bytes).text,
	    text_bytes(reuse->written_bytes).text,
	    text_bytes(reuse->read_and_written_bytes).text);
	if (reuse->sample_shift)
		say(report, "(this and the reuse are from one block in %llu)",
		    BIT_ULL(reuse->sample_shift));
}

static void describe_reuse(struct report *report)
{
	const struct reuse_summary *reuse = &report->analysis->reuse;
	double shown = INFINITY;

	if (!report->analysis->of[SL_READ].bytes.count)
		return;
	say(report,
	    "%.1f%% of the blocks read were used before; outside streams, %.1f%%",
	    100 * reuse->reread_share, 100 * reuse->scattered_reread_share);
	for (u32 size = reuse->first_size; size <= reuse->last_size; size++) {
		if (shown - reuse->miss_ratio[size] < 0.02 &&
		    size < reuse->last_size)
			continue;
		shown = reuse->miss_ratio[size];
		say(report,
		    "an LRU cache of %s misses %.1f%% of the blocks read",
		    text_bytes(reuse_size_bytes(size)).text, 100 * shown);
	}
}

static void describe_bursts(struct report *report)
{
	const struct analysis *analysis = report->analysis;
	const struct trace *trace = analysis->trace;

	if (!trace->timed)
		return;
	say(report, "%.1f requests a second; %llu in the busiest second",
	    (double)trace->transfers * NSEC_PER_SEC / trace->duration_ns,
	    analysis->peak_per_s);
	say(report, "%llu bursts, of %.1f requests %s apart on average",
	    analysis->bursts, (double)trace->transfers / analysis->bursts,
	    text_duration(share_of(analysis->burst_gaps_ns,
				   trace->transfers - analysis->bursts))
		    .text);
}

static void describe_idle(struct report *report)
{
	const struct analysis *analysis = report->analysis;

	if (!analysis->trace->timed)
		return;
	say(report,
	    "longest %s; %.0f%% of 10 s slots have under 20 requests a second",
	    text_duration(analysis->longest_idle_ns).text,
	    percent(analysis->slots - analysis->busy_slots, analysis->slots));
	for (int i = 0; i < ANALYSIS_IDLE_CLASSES; i++) {
		const struct idle_class *class = &analysis->idle[i];

		if (class->periods)
			say(report,
			    "%llu periods of %s or more: %.1f%% of the time",
			    class->periods, text_duration(class->least_ns).text,
			    percent(class->total_ns, analysis->span_ns));
	}
}

static void describe_entropy(struct report *report)
{
	const struct entropy_plot *plot = &report->analysis->entropy;

	if (!plot->scales)
		return;
	say(report, "slopes: time %.3f, address %.3f, mutual information %.3f",
	    plot->time_slope, plot->address_slope,
	    fmax(entropy_mutual_slope(plot), 0));
	say(report, "(1 is an even spread; less means bursts or hot spots)");
}

static void describe_outlook(struct report *report)
{
	const struct analysis *analysis = report->analysis;
	const struct direction *reads = &analysis->of[SL_READ];
	double count = reads->bytes.count;
	double scattered = share_of(count - reads->in_stream, count);

	if (count < NOTABLE_SHARE * analysis->trace->transfers)
		say(report,
		    "mostly writes, while Seekless mainly speeds up reads");
	if (share_of(reads->adjacent, count) > 1 - NOTABLE_SHARE)
		say(report,
		    "reads are sequential already, which a disk does well");
	if (share_of(reads->in_stream - reads->adjacent, count) > NOTABLE_SHARE)
		say(report,
		    "streams of reads are interleaved: a case for step");
	if (scattered > NOTABLE_SHARE &&
	    analysis->reuse.scattered_reread_share > NOTABLE_SHARE)
		say(report,
		    "scattered reads recur: a case for alis, or a cache");
	else if (scattered > NOTABLE_SHARE)
		say(report,
		    "scattered reads rarely recur: only hints (tip) can help them");
	say(report, "'seekless predict' gives figures");
}

void analysis_describe(const struct analysis *analysis,
		       void (*line)(FILE *, const char *label,
				    const char *text),
		       FILE *file)
{
	static const struct {
		const char *label;
		void (*describe)(struct report *report);
	} sections[] = {
		{ "Mix", describe_mix },
		{ "Sizes", describe_sizes },
		{ "Response", describe_responses },
		{ "Sequence", describe_streams },
		{ "Working set", describe_working_set },
		{ "Reuse", describe_reuse },
		{ "Bursts", describe_bursts },
		{ "Idle", describe_idle },
		{ "Entropy", describe_entropy },
		{ "Outlook", describe_outlook },
	};

	for (size_t i = 0; i < ARRAY_SIZE(sections); i++)
		sections[i].describe(&(struct report){ analysis, line, file,
						       sections[i].label });
}
