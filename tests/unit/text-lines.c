// SPDX-License-Identifier: GPL-2.0
/* Every way of saving a text gives the same lines, however it is chunked. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lib/text/lines.h>

#include "support/unit.h"

struct source {
	const char *data;
	size_t bytes;
	size_t chunk_bytes;
};

static ssize_t read_source(void *context, void *buffer, size_t bytes)
{
	struct source *source = context;

	if (bytes > source->chunk_bytes)
		bytes = source->chunk_bytes;
	if (bytes > source->bytes)
		bytes = source->bytes;
	memcpy(buffer, source->data, bytes);
	source->data += bytes;
	source->bytes -= bytes;
	return bytes;
}

/* @expected is the lines, each followed by '|'. */
static void check(const char *data, size_t bytes, const char *expected,
		  int last_result, uint64_t last_number)
{
	for (size_t chunk_bytes = 1; chunk_bytes < 40; chunk_bytes++) {
		struct source source = { data, bytes, chunk_bytes };
		struct lines *lines = lines_open_source(read_source, &source);
		char joined[64] = "", *end = joined, *line;
		int result;

		while ((result = lines_next(lines, &line)) > 0)
			end += sprintf(end, "%s|", line);
		assert_string_equal(joined, expected);
		assert_int_equal(result, last_result);
		assert_int_equal(lines_number(lines), last_number);
		lines_close(lines);
	}
}

#define CHECK(data, ...) check(data, sizeof(data) - 1, __VA_ARGS__)

static void line_ends(void **state)
{
	CHECK("", "", 0, 0);
	CHECK("a", "a|", 0, 1);
	CHECK("a\n\nb\n", "a||b|", 0, 3);
	CHECK("a\r\n\r\nb\r\n", "a||b|", 0, 3);
	CHECK("a\r\rb", "a||b|", 0, 3);
	CHECK("a\r\n\nb\r", "a||b|", 0, 3);
}

static void encodings(void **state)
{
	CHECK("\xef\xbb\xbfx\n\xef\xbb\xbfy", "x|y|", 0, 2);
	CHECK("\xff\xfex\0\r\0\n\0\xe9\0", "x|\xc3\xa9|", 0, 2);
	CHECK("\xfe\xff\0x\xd8\x3d\xdc\xbe", "x\xf0\x9f\x92\xbe|", 0, 1);
	CHECK("x\0y\0\n\0", "xy|", 0, 1);
	CHECK("\xff\xfe\0\0x\0\0\0", "x|", 0, 1);
	CHECK("caf\xe9\n", "caf\xe9|", 0, 1);
}

static void what_is_not_text_is_named_by_line(void **state)
{
	CHECK("one\nt\0o\n", "one|", -EILSEQ, 2);
	CHECK("\xff\xfex\0\n\0y", "x|", -EILSEQ, 2);
	CHECK("\xff\xfex\0\n\0\x3d\xd8y\0z\0", "x|", -EILSEQ, 2);
}

static void long_lines(void **state)
{
	size_t bytes = 3 * LINES_MAX_BYTES;
	char *data = memset(malloc(bytes), 'x', bytes), *line;
	struct source source = { data, bytes, bytes };
	struct lines *lines = lines_open_source(read_source, &source);

	data[LINES_MAX_BYTES] = '\n';
	assert_int_equal(lines_next(lines, &line), 1);
	assert_int_equal(strlen(line), LINES_MAX_BYTES);
	assert_int_equal(lines_next(lines, &line), -E2BIG);
	lines_close(lines);
	free(data);
}

static void trimming(void **state)
{
	char padded[] = "\xc2\xa0 \tx y \xc2\xa0\x1a", blank[] = " \xc2\xa0";

	assert_string_equal(text_trim(padded), "x y");
	assert_true(text_is_filler(text_trim(blank)));
	assert_true(text_is_filler("```csv"));
	assert_false(text_is_filler("`x`"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(line_ends),
		cmocka_unit_test(encodings),
		cmocka_unit_test(what_is_not_text_is_named_by_line),
		cmocka_unit_test(long_lines),
		cmocka_unit_test(trimming),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
