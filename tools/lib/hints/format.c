// SPDX-License-Identifier: GPL-2.0
/* Hint files and lists of names; Documentation/hints.rst has the format. */
#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <limits.h>
#include <lib/text/report.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <lib/text/lines.h>
#include <lib/text/print.h>
#include <unistd.h>

#include "list.h"

#define MAGIC "seekless-hints"
#define VERSION 1
#define SEPARATORS " \t,;|"

/* A title may come before the first line, but not a whole other file. */
#define MAX_TITLE_LINES 8

static const char *const kind_words[HINTS_KINDS] = {
	[HINTS_READ] = "read",
	[HINTS_DIRECT] = "direct",
};

/*
 * A name need not be UTF-8, so its own bytes come first.  If they name nothing,
 * an editor may have saved it in Windows-1252.
 */
static bool names_file_recoded(char *name, char recoded[PATH_MAX])
{
	size_t bytes = strlen(name) + 1, room = PATH_MAX;
	char *out = recoded;
	iconv_t decoder;

	if (text_is_printable(name) || !access(name, F_OK))
		return false;
	decoder = iconv_open("UTF-8", "CP1252");
	if (decoder == (iconv_t)-1)
		return false;
	iconv(decoder, &name, &bytes, &out, &room);
	iconv_close(decoder);
	return !bytes && !access(recoded, F_OK);
}

static int add(struct hints_list *list, struct hints_entry entry)
{
	char recoded[PATH_MAX];
	int error;

	if (names_file_recoded(entry.path, recoded))
		entry.path = recoded;
	error = hints_list_add(list, entry);
	if (error == -E2BIG)
		return fail(EXIT_BAD_INPUT,
			    "more than %d hints; split the job into several",
			    HINTS_MAX_ENTRIES);
	if (error)
		return fail(EXIT_FAILED, "no memory for the hints");
	return EXIT_OK;
}

/*
 * NUL is part of most characters of UTF-16 and UTF-32 too, but only there
 * does it come first, in pairs, or without ever a longer name between.
 */
static bool ends_names_with_nul(int fd)
{
	char start[PATH_MAX + 1];
	ssize_t bytes = pread(fd, start, sizeof(start), 0), i;
	bool nul = false, long_name = false;

	if (bytes < 2 || !memcmp(start, "\xff\xfe", 2) ||
	    !memcmp(start, "\xfe\xff", 2))
		return false;
	for (i = 0; i < bytes; i++) {
		if (!start[i] && (!i || !start[i - 1]))
			return false;
		if (i && start[i] == '\n' && !start[i - 1])
			return false;
		nul |= !start[i];
		long_name |= i && start[i] && start[i - 1];
	}
	return nul && (long_name || !memchr(start, '\n', bytes));
}

static int read_nul_names(struct hints_list *list, int fd)
{
	FILE *in = fdopen(dup(fd), "r");
	struct hints_entry entry = {};
	int status = EXIT_OK;
	size_t room = 0;

	if (!in)
		return fail(EXIT_FAILED, "cannot read the names: %m");
	while (!status && getdelim(&entry.path, &room, '\0', in) > 0)
		status = add(list, entry);
	free(entry.path);
	fclose(in);
	return status;
}

static ssize_t read_descriptor(void *source, void *buffer, size_t bytes)
{
	ssize_t got = read(*(int *)source, buffer, bytes);

	return got < 0 ? -errno : got;
}

static int bad_line(const char *name, struct lines *lines, const char *why)
{
	return fail(EXIT_BAD_INPUT, "%s, line %" PRIu64 ": %s", name,
		    lines_number(lines), why);
}

/* A name may really begin or end with a blank, so ask before trimming it. */
static char *name_in(char *line)
{
	size_t length = strlen(line);
	bool plain = length && isgraph((unsigned char)line[0]) &&
		     isgraph((unsigned char)line[length - 1]);

	return plain || !access(line, F_OK) ? line : text_trim(line);
}

int hints_read_names(struct hints_list *list, int fd)
{
	int status = EXIT_OK, got = 0;
	struct lines *lines;
	char *line;

	if (ends_names_with_nul(fd))
		return read_nul_names(list, fd);
	lines = lines_open_source(read_descriptor, &fd);
	if (!lines)
		return fail(EXIT_FAILED, "cannot read the names: %m");
	while (!status && (got = lines_next(lines, &line)) > 0) {
		line = name_in(line);
		if (*line)
			status = add(list,
				     (struct hints_entry){ .path = line });
	}
	if (got < 0)
		status = bad_line("standard input", lines, lines_strerror(got));
	lines_close(lines);
	return status;
}

/* Splits off the first word of *@text. */
static char *take_word(char **text)
{
	char *word = *text + strspn(*text, SEPARATORS "\"");
	char *end = word + strcspn(word, SEPARATORS "\"");

	*text = end + strspn(end, SEPARATORS "\"");
	*end = '\0';
	return word;
}

static bool take_number(char **text, uint64_t *value)
{
	char *word = take_word(text), *end;

	errno = 0;
	*value = strtoull(word, &end, 10);
	return isdigit((unsigned char)*word) && !*end && !errno &&
	       *value <= INT64_MAX;
}

/* What a reader could take for padding or quoting is escaped when written. */
static bool is_padding(char c)
{
	return strchr(SEPARATORS "\"", c);
}

static bool unescape(char *path)
{
	char *from = path, *to = path, *end = path + strlen(path);

	while (end > path && is_padding(end[-1]))
		*--end = '\0';
	while (*from) {
		unsigned int byte = (unsigned char)*from++;

		if (byte == '\\') {
			if (strspn(from, "01234567") < 3 ||
			    sscanf(from, "%3o", &byte) != 1 || !byte ||
			    byte > UCHAR_MAX)
				return false;
			from += 3;
		}
		*to++ = byte;
	}
	*to = '\0';
	return true;
}

/* Returns what is wrong with @line, or NULL. */
static const char *parse_entry(char *line, struct hints_entry *entry)
{
	const char *word = take_word(&line);

	for (entry->kind = 0; strcasecmp(word, kind_words[entry->kind]);)
		if (++entry->kind == HINTS_KINDS)
			return "a hint begins with 'read' or 'direct'";
	if (!take_number(&line, &entry->offset))
		return "the offset is not a number of bytes";
	if (!take_number(&line, &entry->length))
		return "the length is not a number of bytes";
	if (!unescape(line))
		return "a backslash needs three octal digits, such as \\134";
	entry->path = line;
	return *line ? NULL : "the path is missing";
}

/* Returns the version if @line is a file's first line, or else 0. */
static uint64_t version_in(char *line)
{
	uint64_t version;

	if (strncasecmp(line + (*line == '"'), MAGIC, strlen(MAGIC)))
		return 0;
	take_word(&line);
	return take_number(&line, &version) ? version : 0;
}

static int read_entries(struct hints_list *list, struct lines *lines,
			const char *path)
{
	int status = EXIT_OK, got = 0, titles = 0;
	bool begun = false;
	char *line;

	while (!status && titles <= MAX_TITLE_LINES &&
	       (got = lines_next(lines, &line)) > 0) {
		struct hints_entry entry;
		const char *fault;
		uint64_t version;

		line = text_trim(line);
		if (text_is_filler(line) || !line[strspn(line, SEPARATORS)])
			continue;
		version = version_in(line);
		if (version > VERSION)
			return fail(
				EXIT_BAD_INPUT,
				"%s is a hint file of version %" PRIu64
				", and this seekless reads version %d; upgrade it, or record again",
				path, version, VERSION);
		begun |= version;
		titles += !begun;
		if (version || !begun)
			continue;
		fault = parse_entry(line, &entry);
		status = fault ? bad_line(path, lines, fault) :
				 add(list, entry);
	}
	if (got < 0)
		return bad_line(path, lines, lines_strerror(got));
	if (!begun)
		return fail(
			EXIT_BAD_INPUT,
			"%s does not begin with '" MAGIC
			" %d'; make a hint file with 'seekless record', or give a list of names on standard input",
			path, VERSION);
	return status;
}

int hints_read_file(struct hints_list *list, const char *path)
{
	struct lines *lines = lines_open(path);
	int status;

	if (!lines)
		return fail(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_FAILED,
			    "cannot open %s: %m", path);
	status = read_entries(list, lines, path);
	lines_close(lines);
	return status;
}

static void write_path(const char *path, FILE *out)
{
	const char *at;

	for (at = path; *at; at++) {
		unsigned char byte = *at;
		bool edge = at == path || !at[1];

		if (byte < ' ' || byte == 0x7f || byte == '\\' ||
		    (edge && (byte > 0x7f || is_padding(byte))))
			fprintf(out, "\\%03o", byte);
		else
			fputc(byte, out);
	}
}

void hints_write_file(const struct hints_list *list, FILE *out)
{
	size_t i;

	fprintf(out, MAGIC " %d\n", VERSION);
	for (i = 0; i < list->count; i++) {
		const struct hints_entry *entry = &list->entries[i];

		fprintf(out, "%s %" PRIu64 " %" PRIu64 " ",
			kind_words[entry->kind], entry->offset, entry->length);
		write_path(entry->path, out);
		fputc('\n', out);
	}
}
