// SPDX-License-Identifier: GPL-2.0
/* Hint files, lists of names, and what libtip makes of bad arguments. */
#include <errno.h>
#include <fcntl.h>
#include <lib/hints/list.h>
#include <libtip/tip.h>
#include <lib/text/report.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/unit.h"

/* Some texts hold a NUL, so strlen() will not do. */
#define BYTES(literal) (sizeof(literal) - 1)

static const char version_1[] = "seekless-hints 1\n"
				"read 0 0 /src/main.c\n"
				"direct 8192 4096 /db/a table\n"
				"read 1 2 /new\\012line\\134\\040\n";

static int file_of(const char *text, size_t bytes)
{
	int fd = memfd_create("text", 0);

	assert_int_equal(pwrite(fd, text, bytes, 0), bytes);
	return fd;
}

static int read_hints(struct hints_list *list, const char *text, size_t bytes)
{
	int fd = file_of(text, bytes), status;
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	status = hints_read_file(list, path);
	close(fd);
	return status;
}

static void assert_writes_version_1(struct hints_list *list)
{
	size_t bytes;
	char *text;
	FILE *out = open_memstream(&text, &bytes);

	hints_write_file(list, out);
	fclose(out);
	assert_string_equal(text, version_1);
	free(text);
	hints_list_free(list);
}

static void version_1_is_read_and_written(void **state)
{
	struct hints_list list = {};

	assert_int_equal(read_hints(&list, version_1, BYTES(version_1)),
			 EXIT_OK);
	assert_int_equal(list.count, 3);
	assert_int_equal(list.entries[1].kind, HINTS_DIRECT);
	assert_int_equal(list.entries[1].offset, 8192);
	assert_int_equal(list.entries[1].length, 4096);
	assert_string_equal(list.entries[1].path, "/db/a table");
	assert_string_equal(list.entries[2].path, "/new\nline\\ ");
	assert_writes_version_1(&list);
}

static void an_edited_file_reads_the_same(void **state)
{
	static const char edited[] =
		"\xef\xbb\xbfHints for the nightly job\r\n"
		"SEEKLESS-HINTS;1;;\r\n\r\n;;;\r\n# sources\r\n"
		"  Read\t0\t0\t/src/main.c  \r\n"
		"\"direct\",\"8192\",\"4096\",\"/db/a table\"\r\n"
		"read;1;2;/new\\012line\\134\\040;";
	struct hints_list list = {};

	assert_int_equal(read_hints(&list, edited, BYTES(edited)), EXIT_OK);
	assert_writes_version_1(&list);
}

static void bad_files_are_refused(void **state)
{
	static const char *const texts[] = {
		"",
		"/a/list\n/of/names\n",
		"seekless-hints 2\n",
		"seekless-hints 1\nwrite 0 0 /a\n",
		"seekless-hints 1\nread -1 0 /a\n",
		"seekless-hints 1\nread 0 18446744073709551616 /a\n",
		"seekless-hints 1\nread 0 0\n",
		"seekless-hints 1\nread 0 0 /a\\\n",
		"seekless-hints 1\nread 0 0 /a\\000\n",
	};
	size_t i;

	for (i = 0; i < sizeof(texts) / sizeof(*texts); i++) {
		struct hints_list list = {};

		assert_int_equal(read_hints(&list, texts[i], strlen(texts[i])),
				 EXIT_BAD_INPUT);
		hints_list_free(&list);
	}
}

static void assert_names(const char *text, size_t bytes, const char *first,
			 const char *second)
{
	struct hints_list list = {};
	int fd = file_of(text, bytes);

	assert_int_equal(hints_read_names(&list, fd), EXIT_OK);
	assert_int_equal(list.count, 2);
	assert_string_equal(list.entries[0].path, first);
	assert_string_equal(list.entries[1].path, second);
	hints_list_free(&list);
	close(fd);
}

static void names_end_in_newline_or_nul(void **state)
{
	static const char lines[] = "a b\r\n\r\n#c \r\n";
	static const char nuls[] = "./a\nb\0./c\0";
	static const char letters[] = "a\0b\0";
	static const char utf16[] = "\377\376a\0b\0\n\0c\0\n\0";

	assert_names(lines, BYTES(lines), "a b", "#c");
	assert_names(nuls, BYTES(nuls), "./a\nb", "./c");
	assert_names(letters, BYTES(letters), "a", "b");
	assert_names(utf16, BYTES(utf16), "ab", "c");
}

static void a_name_saved_in_windows_1252_finds_its_file(void **state)
{
	static const char saved[] = "caf\351\r\nth\351\r\n";
	char folder[] = "/tmp/names.XXXXXX";

	assert_non_null(mkdtemp(folder));
	assert_int_equal(chdir(folder), 0);
	assert_int_equal(mkdir("caf\303\251", 0700), 0);
	assert_int_equal(mkdir("th\303\251", 0700), 0);
	assert_int_equal(mkdir("th\351", 0700), 0);
	assert_names(saved, BYTES(saved), "caf\303\251", "th\351");
	rmdir("caf\303\251");
	rmdir("th\303\251");
	rmdir("th\351");
	rmdir(folder);
}

static int hint(struct tip_stream *stream, int fd, uint64_t offset,
		uint64_t length)
{
	return tip_hint(stream, &(struct tip_range){ fd, offset, length }, 1);
}

static void libtip_names_bad_arguments(void **state)
{
	struct tip_stream *stream = tip_open();
	int fd = file_of("data", BYTES("data")), ends[2];

	assert_int_equal(pipe(ends), 0);
	assert_int_equal(hint(stream, fd, 0, 0), 0);
	assert_int_equal(hint(stream, fd, 1ULL << 40, 1), 0);
	assert_int_equal(hint(stream, fd, 2, UINT64_MAX), -EINVAL);
	assert_int_equal(hint(stream, -1, 0, 0), -EBADF);
	assert_int_equal(hint(stream, ends[0], 0, 0), -ESPIPE);
	assert_int_equal(hint(stream, ends[1], 0, 0), -EBADF);
	assert_int_equal(hint(NULL, fd, 0, 0), -EINVAL);
	assert_int_equal(tip_hint(stream, NULL, 0), 0);
	assert_int_equal(tip_hint_path(stream, "/no/such", 0, 0), -ENOENT);
	assert_int_equal(tip_cancel(stream, SIZE_MAX), 0);
	tip_close(stream);
	tip_close(NULL);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(version_1_is_read_and_written),
		cmocka_unit_test(an_edited_file_reads_the_same),
		cmocka_unit_test(bad_files_are_refused),
		cmocka_unit_test(names_end_in_newline_or_nul),
		cmocka_unit_test(a_name_saved_in_windows_1252_finds_its_file),
		cmocka_unit_test(libtip_names_bad_arguments),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
