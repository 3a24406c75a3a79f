// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lines.h"

#define UTF8_BOM "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"
#define RAW_BYTES 32768
#define SIGNATURE_BYTES 4
/* A partial line, and one raw buffer, which UTF-8 at most doubles. */
#define TEXT_BYTES (LINES_MAX_BYTES + 2 * RAW_BYTES)

/**
 * struct lines - a reader
 * @fd: what lines_open() opened, or -1
 * @decoder: NULL while bytes pass unchanged
 * @after_cr: the last line ended with CR, so an LF that follows is part of it
 * @start: of the next line in @text
 * @end: of what @text holds; a NUL stands there
 */
struct lines {
	lines_read_fn read;
	void *source;
	int fd;
	iconv_t decoder;
	bool encoding_known;
	bool after_cr;
	uint64_t number;
	size_t raw_bytes;
	size_t start;
	size_t end;
	char raw[RAW_BYTES];
	char text[TEXT_BYTES + 1];
};

/* Wide text begins with a byte-order mark, or else with ASCII. */
static const char *wide_encoding(const char *head, size_t bytes)
{
	if (bytes >= 4 && !memcmp(head, "\xff\xfe\0\0", 4))
		return "UTF-32LE";
	if (bytes >= 4 && !memcmp(head, "\0\0\xfe\xff", 4))
		return "UTF-32BE";
	if (bytes >= 2 && !memcmp(head, "\xff\xfe", 2))
		return "UTF-16LE";
	if (bytes >= 2 && !memcmp(head, "\xfe\xff", 2))
		return "UTF-16BE";
	if (bytes >= 4 && head[0] && !head[1] && head[2] && !head[3])
		return "UTF-16LE";
	if (bytes >= 4 && !head[0] && head[1] && !head[2] && head[3])
		return "UTF-16BE";
	return NULL;
}

static int choose_decoder(struct lines *lines)
{
	const char *encoding = wide_encoding(lines->raw, lines->raw_bytes);
	iconv_t decoder;

	lines->encoding_known = true;
	if (!encoding)
		return 0;
	decoder = iconv_open("UTF-8", encoding);
	if (decoder == (iconv_t)-1)
		return -ENOTSUP;
	lines->decoder = decoder;
	return 0;
}

/* Moves raw bytes to the text, but for a character that is not whole yet. */
static void decode(struct lines *lines)
{
	char *in = lines->raw, *out = lines->text + lines->end;
	size_t room = TEXT_BYTES - lines->end;

	if (lines->decoder) {
		iconv(lines->decoder, &in, &lines->raw_bytes, &out, &room);
		memmove(lines->raw, in, lines->raw_bytes);
	} else {
		out = mempcpy(out, in, lines->raw_bytes);
		lines->raw_bytes = 0;
	}
	*out = '\0';
	lines->end = out - lines->text;
}

/* Returns 1 if the source gave more, 0 at its end, or a negative errno. */
static int refill(struct lines *lines)
{
	ssize_t got;

	lines->end -= lines->start;
	memmove(lines->text, lines->text + lines->start, lines->end + 1);
	lines->start = 0;

	/* More than a partial character is left only by one that is invalid. */
	if (lines->raw_bytes >= SIGNATURE_BYTES)
		return -EILSEQ;
	do {
		got = lines->read(lines->source, lines->raw + lines->raw_bytes,
				  RAW_BYTES - lines->raw_bytes);
		if (got < 0)
			return got;
		lines->raw_bytes += got;
	} while (got && !lines->encoding_known &&
		 lines->raw_bytes < SIGNATURE_BYTES);

	if (!lines->encoding_known) {
		int error = choose_decoder(lines);

		if (error)
			return error;
		got = lines->raw_bytes;
	}
	if (!got)
		return lines->raw_bytes ? -EILSEQ : 0;
	decode(lines);
	return 1;
}

/* Reads until a whole line lies at start, and finds its length. */
static int find_line(struct lines *lines, size_t *length)
{
	for (*length = 0;;) {
		const char *line;
		int more;

		if (lines->after_cr && lines->start < lines->end) {
			lines->start += lines->text[lines->start] == '\n';
			lines->after_cr = false;
		}
		line = lines->text + lines->start;
		*length += strcspn(line + *length, "\r\n");
		if (*length > LINES_MAX_BYTES)
			return -E2BIG;
		if (lines->start + *length < lines->end)
			return line[*length] ? 1 : -EILSEQ;
		more = refill(lines);
		if (more <= 0)
			return more ? more : *length > 0;
	}
}

int lines_next(struct lines *lines, char **line)
{
	size_t length;
	int found = find_line(lines, &length);

	if (found)
		lines->number++;
	if (found <= 0)
		return found;
	*line = lines->text + lines->start;
	lines->after_cr = (*line)[length] == '\r';
	lines->start += length + ((*line)[length] != '\0');
	(*line)[length] = '\0';

	/* Files that were joined with cat have a mark in the middle too. */
	if (**line == UTF8_BOM[0] && !strncmp(*line, UTF8_BOM, 3))
		*line += 3;
	return 1;
}

uint64_t lines_number(const struct lines *lines)
{
	return lines->number;
}

const char *lines_strerror(int error)
{
	switch (error) {
	case -E2BIG:
		return "the line is longer than 64 KiB";
	case -EILSEQ:
		return "this is not text: it has a NUL or a broken character";
	case -ENOTSUP:
		return "this system cannot decode UTF-16 or UTF-32; save the file as UTF-8";
	default:
		return strerror(-error);
	}
}

struct lines *lines_open_source(lines_read_fn read, void *source)
{
	struct lines *lines = calloc(1, sizeof(*lines));

	if (!lines)
		return NULL;
	lines->read = read;
	lines->source = source;
	lines->fd = -1;
	return lines;
}

static ssize_t read_file(void *source, void *buffer, size_t bytes)
{
	const struct lines *lines = source;
	ssize_t got = TEMP_FAILURE_RETRY(read(lines->fd, buffer, bytes));

	return got < 0 ? -errno : got;
}

struct lines *lines_open(const char *path)
{
	struct lines *lines = lines_open_source(read_file, NULL);

	if (!lines)
		return NULL;
	lines->source = lines;
	if (strcmp(path, "-"))
		lines->fd = open(path, O_RDONLY | O_CLOEXEC);
	else
		lines->fd = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
	if (lines->fd < 0) {
		free(lines);
		return NULL;
	}
	return lines;
}

void lines_close(struct lines *lines)
{
	if (!lines)
		return;
	if (lines->decoder)
		iconv_close(lines->decoder);
	if (lines->fd >= 0)
		close(lines->fd);
	free(lines);
}

/* Form feed and Ctrl-Z are what printers' and DOS files leave behind. */
static bool is_blank(char c)
{
	return c == ' ' || c == '\t' || c == '\f' || c == '\x1a';
}

char *text_trim(char *text)
{
	char *end;

	for (;;) {
		if (is_blank(*text))
			text++;
		else if (text[0] == NO_BREAK_SPACE[0] &&
			 text[1] == NO_BREAK_SPACE[1])
			text += 2;
		else
			break;
	}
	for (end = text + strlen(text); end > text;) {
		if (is_blank(end[-1]))
			end--;
		else if (end - text >= 2 && !memcmp(end - 2, NO_BREAK_SPACE, 2))
			end -= 2;
		else
			break;
	}
	*end = '\0';
	return text;
}

bool text_is_filler(const char *line)
{
	return !*line || *line == '#' ||
	       (*line == '`' && !strncmp(line, "```", 3));
}
