// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <json.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>
#include <unistd.h>

#include "command.h"

/* Work that ends sooner prints nothing; a log gets fewer lines than a tty. */
#define PROGRESS_TTY_S 1
#define PROGRESS_LOG_S 5

static time_t progress_shown_s;
static bool progress_line_open;

static void report(const char *prefix, const char *format, va_list args)
{
	progress_end();
	fputs(prefix, stderr);
	vfprintf(stderr, format, args);
	fputc('\n', stderr);
}

int fail(enum exit_status status, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report("seekless: ", format, args);
	va_end(args);
	return status;
}

void warning(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report("seekless: warning: ", format, args);
	va_end(args);
}

int bad_usage(const char *command_name)
{
	return fail(EXIT_USAGE, "see 'seekless %s --help'", command_name);
}

void *need_memory(void *allocation)
{
	if (!allocation)
		exit(fail(EXIT_FAILED, "out of memory"));
	return allocation;
}

char *format_text(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return need_memory(text);
}

/* strtoull() alone would take "-1" and leading blanks. */
static bool read_digits(const char *text, uint64_t *value, char **end)
{
	errno = 0;
	*value = strtoull(text, end, 10);
	return isdigit((unsigned char)*text) && !errno;
}

bool parse_number(const char *option, const char *text, uint64_t min,
		  uint64_t max, uint64_t *value)
{
	char *end;

	if (read_digits(text, value, &end) && !*end && *value >= min &&
	    *value <= max)
		return true;
	fail(EXIT_USAGE,
	     "%s takes a whole number from %" PRIu64 " to %" PRIu64
	     ", not '%s'",
	     option, min, max, text);
	return false;
}

/* Returns the power of two that a suffix such as "G" or "MiB" stands for. */
static int unit_shift(const char *suffix)
{
	static const char units[] = "BKMGT";
	const char *unit = strchr(units, toupper((unsigned char)*suffix));

	if (!*suffix)
		return 0;
	if (!unit || (suffix[1] && strcasecmp(suffix + 1, "iB")))
		return -1;
	return 10 * (unit - units);
}

bool read_bytes(const char *text, uint64_t *bytes)
{
	char *end;
	int shift = read_digits(text, bytes, &end) ? unit_shift(end) : -1;

	if (shift < 0 || *bytes > UINT64_MAX >> shift)
		return false;
	*bytes <<= shift;
	return true;
}

bool parse_bytes(const char *option, const char *text, uint64_t *bytes)
{
	if (read_bytes(text, bytes))
		return true;
	fail(EXIT_USAGE, "%s takes a size such as 4096, 64K or 2GiB, not '%s'",
	     option, text);
	return false;
}

void print_json(struct json_object *object)
{
	int flags = JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED |
		    JSON_C_TO_STRING_NOSLASHESCAPE;

	progress_end();
	puts(json_object_to_json_string_ext(object, flags));
	json_object_put(object);
}

void progress(const char *what, uint64_t done, uint64_t total)
{
	time_t now_s = time(NULL);
	static bool tty;

	if (!progress_shown_s) {
		progress_shown_s = now_s;
		tty = isatty(STDERR_FILENO);
	}
	if (now_s - progress_shown_s < (tty ? PROGRESS_TTY_S : PROGRESS_LOG_S))
		return;
	progress_shown_s = now_s;
	progress_line_open = tty;
	fprintf(stderr, "%s%s: ", tty ? "\r\033[K" : "", what);
	if (total)
		fprintf(stderr, "%.0f%%", 100.0 * done / total);
	else
		fprintf(stderr, "%" PRIu64, done);
	if (!tty)
		fputc('\n', stderr);
}

void progress_end(void)
{
	if (progress_line_open)
		fputs("\r\033[K", stderr);
	progress_line_open = false;
}
