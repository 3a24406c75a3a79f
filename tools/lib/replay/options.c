// SPDX-License-Identifier: GPL-2.0
/* The schedule's options and score, on the command line and in reports. */
#include <lib/text/argument.h>
#include <lib/text/report.h>
#include <lib/text/document.h>

#include "schedule.h"

#define MIN_SPEED 0.1
#define MAX_SPEED 1e6

/* A disk's own queue; nobody asked for a load that piles up without end. */
#define AUTO_OPEN_DEPTH 32

static const char *const timing_names[] = {
	[TIMING_DEPENDENT] = "dependency",
	[TIMING_OPEN] = "open",
	[TIMING_CLOSED] = "closed",
};

static bool parse_timing(const char *text, enum timing *timing)
{
	for (*timing = TIMING_DEPENDENT; *timing <= TIMING_CLOSED; (*timing)++)
		if (!strcmp(text, timing_names[*timing]))
			return true;
	fail(EXIT_USAGE, "--timing takes dependency, open or closed, not '%s'",
	     text);
	return false;
}

static bool parse_speed(const char *text, double *speed)
{
	char *end;

	*speed = strtod(text, &end);
	if (!*end && *speed >= MIN_SPEED && *speed <= MAX_SPEED)
		return true;
	fail(EXIT_USAGE, "--speed takes a factor from %.1f to %.0f, not '%s'",
	     MIN_SPEED, MAX_SPEED, text);
	return false;
}

bool schedule_parse_option(struct schedule_options *options, int option,
			   const char *argument)
{
	uint64_t depth;

	switch (option) {
	case 'T':
		return parse_timing(argument, &options->timing);
	case 'Q':
		if (!parse_number("--depth", argument, 1, SCHEDULE_MAX_DEPTH,
				  &depth))
			return false;
		options->depth = depth;
		return true;
	case 'S':
		return parse_speed(argument, &options->speed);
	case 'C':
		options->fast_cpu = true;
		return true;
	default:
		return false;
	}
}

static void choose_timing(struct schedule_options *options,
			  const struct trace *trace)
{
	if (!trace->timed) {
		options->timing = TIMING_CLOSED;
	} else if (trace_has_responses(trace)) {
		options->timing = TIMING_DEPENDENT;
	} else {
		options->timing = TIMING_OPEN;
		options->depth = options->depth ?: AUTO_OPEN_DEPTH;
	}
}

int schedule_settle_options(struct schedule_options *options,
			    const struct trace *trace)
{
	if (options->timing == TIMING_AUTO)
		choose_timing(options, trace);
	if (options->timing != TIMING_CLOSED && !trace->timed)
		return fail(EXIT_BAD_INPUT,
			    "%s has no times; use --timing closed",
			    trace->name);
	if (options->timing == TIMING_DEPENDENT && !trace_has_responses(trace))
		return fail(
			EXIT_BAD_INPUT,
			"%s does not say when requests completed; use --timing open or closed",
			trace->name);
	if (options->fast_cpu && options->timing != TIMING_DEPENDENT)
		return fail(EXIT_USAGE,
			    "--fast-cpu needs dependency timing, not %s",
			    timing_names[options->timing]);
	if (!options->depth)
		options->depth = options->timing == TIMING_CLOSED ?
					 1 :
					 SCHEDULE_MAX_DEPTH;
	options->speed = options->speed ?: 1;
	return EXIT_OK;
}

void schedule_describe(const struct schedule_options *options)
{
	static const char *const meanings[] = {
		[TIMING_DEPENDENT] =
			"each request follows the one it waited for",
		[TIMING_OPEN] = "at the traced times",
		[TIMING_CLOSED] = "back to back",
	};

	printf("Timing       %s: %s", timing_names[options->timing],
	       meanings[options->timing]);
	if (options->depth < SCHEDULE_MAX_DEPTH)
		printf(", at most %u in flight", options->depth);
	if (options->speed != 1)
		printf(", at %g times the speed", options->speed);
	putchar('\n');
}

void schedule_put_json(struct json_object *parent,
		       const struct schedule_options *options)
{
	doc_put_text(parent, "timing", timing_names[options->timing]);
	doc_put_u64(parent, "depth", options->depth);
	doc_put_real(parent, "speed", options->speed);
}

void score_since(struct score *earlier, const struct score *now)
{
	histogram_since(&earlier->response_ns, &now->response_ns);
	histogram_since(&earlier->read_response_ns, &now->read_response_ns);
	earlier->requests = now->requests - earlier->requests;
	earlier->skipped = now->skipped - earlier->skipped;
	earlier->held_back = now->held_back - earlier->held_back;
	earlier->bytes = now->bytes - earlier->bytes;
	earlier->elapsed_ns = now->elapsed_ns - earlier->elapsed_ns;
	earlier->waiting_ns = now->waiting_ns - earlier->waiting_ns;
}

void score_put_json(struct json_object *parent, const struct score *score)
{
	doc_put_u64(parent, "requests", score->requests);
	doc_put_u64(parent, "skipped", score->skipped);
	doc_put_u64(parent, "bytes", score->bytes);
	doc_put_u64(parent, "elapsed_ns", score->elapsed_ns);
	doc_put_u64(parent, "waiting_ns", score->waiting_ns);
	histogram_put_json(parent, "response_ns", &score->response_ns);
	histogram_put_json(parent, "read_response_ns",
			   &score->read_response_ns);
}
