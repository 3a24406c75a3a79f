// SPDX-License-Identifier: GPL-2.0
#include <inttypes.h>
#include <json.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "report.h"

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
