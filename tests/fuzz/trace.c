// SPDX-License-Identifier: GPL-2.0
/* Traces: what is accepted is in time order and within the stated limits. */
#include <lib/text/report.h>
#include <lib/trace/trace.h>

#include "fuzz.h"

static void check_walk(const struct trace *trace)
{
	struct trace_request request;
	struct trace_cursor cursor;
	u64 count = 0, time_ns = 0;

	trace_start(&cursor, trace);
	for (; trace_next(&cursor, &request); count++) {
		fuzz_check(request.time_ns >= time_ns);
		time_ns = request.time_ns;
		if (!trace_is_transfer(&request))
			continue;
		fuzz_check(request.sectors &&
			   request.sectors <= TRACE_MAX_TRANSFER_SECTORS);
		fuzz_check(request.sector >= trace->first_sector &&
			   trace_request_end(&request) <= trace->end_sector);
	}
	trace_stop(&cursor);
	fuzz_check(count == trace->requests);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	const struct trace_options options = { .skip_bad_lines = size % 2 };
	char *path = fuzz_file(data, size);
	struct trace trace;

	if (trace_load(&trace, &path, 1, &options) == EXIT_OK) {
		check_walk(&trace);
		trace_free(&trace);
	}
	return 0;
}
