// SPDX-License-Identifier: GPL-2.0
#include "scratch.h"
#include "traces.h"
#include "unit.h"

struct trace trace_of_text(const char *text)
{
	char *path = scratch_text(text);
	struct trace trace;

	assert_int_equal(
		trace_load(&trace, &path, 1, &(struct trace_options){}), 0);
	return trace;
}

struct trace trace_of_requests(const struct trace_request *requests,
			       size_t count)
{
	struct trace trace;
	size_t bytes;
	char *text;
	FILE *file = open_memstream(&text, &bytes);

	trace_write_header(file, true);
	for (size_t i = 0; i < count; i++)
		trace_write_request(file, &requests[i], true);
	fclose(file);
	trace = trace_of_text(text);
	free(text);
	return trace;
}
