// SPDX-License-Identifier: GPL-2.0
/*
 * Prints the first requests of a trace as CSV, with long pauses cut short.  A
 * guest can afford to replay that, where a week of timer ticks would cost more
 * than the requests.
 */
#include <lib/text/argument.h>
#include <lib/text/report.h>
#include <lib/trace/trace.h>

#define MAX_PAUSE_NS NSEC_PER_SEC

static void print_excerpt(const struct trace *trace, u64 requests)
{
	bool with_responses = trace_has_responses(trace);
	u64 busy_until_ns = 0, dropped_ns = 0;
	struct trace_request request;
	struct trace_cursor cursor;

	trace_write_header(stdout, with_responses);
	trace_start(&cursor, trace);
	while (requests-- && trace_next(&cursor, &request)) {
		u64 end_ns = request.time_ns;

		if (request.response_ns != TRACE_NO_RESPONSE)
			end_ns += request.response_ns;
		if (request.time_ns > busy_until_ns + MAX_PAUSE_NS)
			dropped_ns += request.time_ns - busy_until_ns -
				      MAX_PAUSE_NS;
		busy_until_ns = max(busy_until_ns, end_ns);
		request.time_ns -= dropped_ns;
		trace_write_request(stdout, &request, with_responses);
	}
	trace_stop(&cursor);
}

int main(int argc, char **argv)
{
	struct trace trace;
	uint64_t requests;
	int status;

	if (argc != 3)
		return fail(EXIT_USAGE, "usage: trace-excerpt REQUESTS TRACE");
	if (!parse_number("REQUESTS", argv[1], 1, U64_MAX, &requests))
		return EXIT_USAGE;
	status = trace_load(&trace, argv + 2, 1, &(struct trace_options){});
	if (status)
		return status;
	print_excerpt(&trace, requests);
	trace_free(&trace);
	if (fflush(stdout) || ferror(stdout))
		return fail(EXIT_FAILED, "cannot write the excerpt");
	return EXIT_OK;
}
