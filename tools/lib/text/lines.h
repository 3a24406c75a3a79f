/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads text as people save it, one line at a time.
 *
 * UTF-16 and UTF-32 become UTF-8, byte-order marks go, and LF, CRLF and CR all
 * end a line.  Other bytes pass unchanged, since a file name need not be UTF-8.
 */
#ifndef TEXT_LINES_H
#define TEXT_LINES_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define LINES_MAX_BYTES 65536

struct lines;

/* Like read(), but it returns a negative errno. */
typedef ssize_t (*lines_read_fn)(void *source, void *buffer, size_t bytes);

/* Both return NULL with errno set.  The path "-" is standard input. */
struct lines *lines_open(const char *path);
struct lines *lines_open_source(lines_read_fn read, void *source);
void lines_close(struct lines *lines);

/*
 * Returns 1 with *@line set, 0 at the end, or a negative errno for
 * lines_strerror().  The caller may change the line until the next call.
 */
int lines_next(struct lines *lines, char **line);

/* Of the line last returned or refused, from 1. */
uint64_t lines_number(const struct lines *lines);
const char *lines_strerror(int error);

/* Cuts white space, no-break spaces included, from both ends of @text. */
char *text_trim(char *text);

/* Whether a trimmed line is empty, a # comment or a pasted code fence. */
bool text_is_filler(const char *line);

#endif
