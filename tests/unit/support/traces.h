/* SPDX-License-Identifier: GPL-2.0 */
/* Traces for tests. */
#ifndef TESTS_TRACES_H
#define TESTS_TRACES_H

#include <lib/trace/trace.h>

/* Each must load.  Free it with trace_free(). */
struct trace trace_of_text(const char *text);
struct trace trace_of_requests(const struct trace_request *requests,
			       size_t count);

#endif
