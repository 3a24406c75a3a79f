// SPDX-License-Identifier: GPL-2.0
/* Prints and checks SHA-256 sums in the format of sha256sum. */
#include <errno.h>
#include <inttypes.h>
#include <nettle/base16.h>
#include <nettle/sha2.h>
#include <string.h>
#include <unistd.h>

#include <lib/text/lines.h>
#include <lib/trace/alloc.h>

#include "jobs.h"

#define SUM_DIGITS (2 * SHA256_DIGEST_SIZE)
#define TAG_START "SHA256 ("
#define TAG_END ") = "

/* A name with one of these gets escapes, and its line a leading backslash. */
static const char escaped[] = "\\\n\r";
static const char escapes[] = "\\nr";

struct listed_sum {
	char *name;
	char digits[SUM_DIGITS];
	bool read;
};

/* @sums is indexed by a file's path_index. */
struct check {
	struct listed_sum *sums;
	size_t count;
	bool quiet;
	bool bad_lines;
	atomic_size_t mismatches;
};

/* Returns false, having named the file, if it cannot be read. */
static bool sum_file(struct scan_worker *worker, const struct scan_file *file,
		     char digits[SUM_DIGITS])
{
	uint8_t buffer[SCAN_BUFFER_BYTES], digest[SHA256_DIGEST_SIZE];
	struct sha256_ctx state;
	struct stat status;
	ssize_t got;
	int fd = scan_open(worker->scan, &worker->cursor, file, &status);

	if (fd < 0) {
		scan_error(worker->scan, file, fd);
		return false;
	}
	sha256_init(&state);
	while ((got = read(fd, buffer, sizeof(buffer))) > 0)
		sha256_update(&state, got, buffer);
	if (got < 0)
		scan_error(worker->scan, file, -errno);
	scan_close(worker->scan, file, fd, &status);
	sha256_digest(&state, sizeof(digest), digest);
	base16_encode_update(digits, sizeof(digest), digest);
	return !got;
}

static void print_line(const char *before, const char *name, bool escape,
		       const char *after)
{
	flockfile(stdout);
	printf("%s%s", escape ? "\\" : "", before);
	for (; *name; name++) {
		const char *special = escape ? strchr(escaped, *name) : NULL;

		if (special)
			putchar_unlocked('\\');
		putchar_unlocked(special ? escapes[special - escaped] : *name);
	}
	puts(after);
	funlockfile(stdout);
}

static void print_sums(struct scan_worker *worker, void *job)
{
	char start[SUM_DIGITS + 3] = { [SUM_DIGITS] = ' ', ' ' };
	const struct scan_file *file;

	while (!ferror(stdout) && (file = scan_next(worker))) {
		char *path;

		if (scan_is_output(file) || !sum_file(worker, file, start))
			continue;
		path = scan_path(file);
		print_line(start, path, strpbrk(path, escaped), "");
		free(path);
	}
}

int scan_sum(struct scan *scan)
{
	scan_walk(scan);
	scan_read(scan, print_sums, NULL);
	return scan->failed ? EXIT_FAILED : EXIT_OK;
}

static bool unescape(char *name)
{
	char *end = name;

	for (; *name; name++) {
		const char *escape;

		if (*name != '\\') {
			*end++ = *name;
			continue;
		}
		escape = *++name ? strchr(escapes, *name) : NULL;
		if (!escape)
			return false;
		*end++ = escaped[escape - escapes];
	}
	*end = '\0';
	return true;
}

static bool starts_with_sum(const char *text)
{
	return strspn(text, "0123456789abcdefABCDEF") == SUM_DIGITS;
}

/* Takes "SUM  NAME", "SUM *NAME", "SUM NAME" and "SHA256 (NAME) = SUM". */
static bool parse_line(char *line, char **digits, char **name)
{
	bool has_escapes;

	line += strspn(line, " \t");
	has_escapes = *line == '\\';
	line += has_escapes;
	if (!strncmp(line, TAG_START, strlen(TAG_START))) {
		char *end = strrchr(line, ')');

		if (!end || strncmp(end, TAG_END, strlen(TAG_END)))
			return false;
		*end = '\0';
		*name = line + strlen(TAG_START);
		*digits = text_trim(end + strlen(TAG_END));
		if (!starts_with_sum(*digits) || (*digits)[SUM_DIGITS])
			return false;
	} else {
		if (!starts_with_sum(line) || !strspn(line + SUM_DIGITS, " \t"))
			return false;
		*digits = line;
		*name = line + SUM_DIGITS + 1;
		*name += **name == ' ' || **name == '*';
	}
	return **name && (!has_escapes || unescape(*name));
}

static void add_line(struct check *check, const char *list, uint64_t number,
		     char *line)
{
	struct listed_sum sum = {};
	char *digits, *name;

	if (text_is_filler(line + strspn(line, " \t")))
		return;
	if (!parse_line(line, &digits, &name)) {
		warning("%s: line %" PRIu64 " is not a SHA-256 sum and a name",
			list, number);
		check->bad_lines = true;
		return;
	}
	sum.name = need_memory(strdup(name));
	memcpy(sum.digits, digits, SUM_DIGITS);
	GROW(check->sums, check->count);
	check->sums[check->count++] = sum;
}

static int read_list(struct check *check, const char *list)
{
	struct lines *lines = lines_open(list);
	size_t count_before = check->count;
	int got, status = EXIT_OK;
	char *line;

	if (!lines)
		return fail(EXIT_FAILED, "cannot read %s: %m", list);
	while ((got = lines_next(lines, &line)) > 0)
		add_line(check, list, lines_number(lines), line);
	if (got < 0)
		status = fail(EXIT_FAILED, "%s: line %" PRIu64 ": %s", list,
			      lines_number(lines), lines_strerror(got));
	else if (check->count == count_before)
		status = fail(EXIT_FAILED, "%s has no SHA-256 sums", list);
	lines_close(lines);
	return status;
}

/* In a verdict, sha256sum escapes only a name that has a newline. */
static void print_verdict(const struct listed_sum *sum, const char *verdict)
{
	print_line("", sum->name, strchr(sum->name, '\n'), verdict);
}

static void check_sums(struct scan_worker *worker, void *job)
{
	const struct scan_file *file;
	struct check *check = job;
	char digits[SUM_DIGITS];

	while ((file = scan_next(worker))) {
		struct listed_sum *sum = &check->sums[file->path_index];

		sum->read = sum_file(worker, file, digits);
		if (!sum->read)
			continue;
		if (strncasecmp(digits, sum->digits, SUM_DIGITS)) {
			print_verdict(sum, ": FAILED");
			check->mismatches++;
		} else if (!check->quiet) {
			print_verdict(sum, ": OK");
		}
	}
}

int scan_check_sums(struct scan *scan, char **lists, bool quiet, bool strict)
{
	struct check check = { .quiet = quiet };
	size_t i;

	for (; *lists; lists++)
		if (read_list(&check, *lists))
			scan->failed = true;
	for (i = 0; i < check.count; i++)
		scan_add_path(scan, check.sums[i].name);
	scan->no_descent = true;
	scan_walk(scan);
	scan_read(scan, check_sums, &check);
	for (i = 0; i < check.count; i++) {
		if (!check.sums[i].read)
			print_verdict(&check.sums[i], ": FAILED open or read");
		free(check.sums[i].name);
	}
	free(check.sums);
	if (check.mismatches)
		return fail(EXIT_FAILED, "%zu of %zu sums did not match",
			    (size_t)check.mismatches, check.count);
	return scan->failed || (strict && check.bad_lines) ? EXIT_FAILED :
							     EXIT_OK;
}
