/* SPDX-License-Identifier: GPL-2.0 */
/* Files for code that takes a path, and what such code prints. */
#ifndef TESTS_SCRATCH_H
#define TESTS_SCRATCH_H

#include <math.h>
#include <stddef.h>

/* Each returns the path of a file in memory, valid for eight more calls. */
char *scratch_file(const void *data, size_t bytes);
char *scratch_text(const char *text);

/* Between these, what is written to @fd is kept instead. */
void capture_begin(int fd);
const char *capture_end(void);

void check_contains(const char *text, const char *part, const char *file,
		    int line);
#define assert_contains(text, part) \
	check_contains(text, part, __FILE__, __LINE__)

/* @call must return a failing exit status, and print @reason. */
#define assert_refused(call, reason)                    \
	do {                                            \
		int status_;                            \
		capture_begin(2);                       \
		status_ = (call);                       \
		assert_contains(capture_end(), reason); \
		assert_int_not_equal(status_, 0);       \
	} while (0)

/* cmocka's own has the precision of a float, and lets NAN pass. */
void check_near(double value, double expected, double tolerance,
		const char *file, int line);
#define assert_near(value, expected, tolerance) \
	check_near(value, expected, tolerance, __FILE__, __LINE__)

#endif
