/* SPDX-License-Identifier: GPL-2.0 */
/* Errors, warnings, progress and results, as the user sees them. */
#ifndef SEEKLESS_TEXT_REPORT_H
#define SEEKLESS_TEXT_REPORT_H

#include <stdbool.h>
#include <stdint.h>

#include <sim/alloc.h>

struct json_object;

enum exit_status {
	EXIT_OK = 0,
	EXIT_FAILED = 1, /* the system would not do it */
	EXIT_USAGE = 2, /* the command line is wrong */
	EXIT_BAD_INPUT = 3, /* a file or an area cannot be understood */
	EXIT_REFUSED = 4, /* it would put data at risk */
	EXIT_NOT_FOUND = 5, /* no such device or file */
};

/* Prints "seekless: <message>" on stderr and returns @status. */
__attribute__((format(printf, 2, 3))) int fail(enum exit_status status,
					       const char *format, ...);

/* Prints "seekless: warning: <message>" on stderr. */
__attribute__((format(printf, 1, 2))) void warning(const char *format, ...);

/* Returns a string that the caller frees, never NULL. */
__attribute__((format(printf, 1, 2))) char *format_text(const char *format,
							...);

/* Prints @object on stdout and releases it. */
void print_json(struct json_object *object);

/* Shows progress on stderr, at most once a second.  @total may be 0. */
void progress(const char *what, uint64_t done, uint64_t total);
void progress_end(void);

#endif
