// SPDX-License-Identifier: GPL-2.0
#include <langinfo.h>
#include <locale.h>
#include <string.h>

#include <lib/text/report.h>

#include "pattern.h"

/*
 * Each line is a branch.  "(?|" numbers the groups of each from 1, and "\E"
 * ends a "\Q" that a pattern has left open.
 */
static char *join_patterns(const struct scan_match_options *options)
{
	bool grouped = options->words || options->whole_lines ||
		       strchr(options->patterns, '\n');
	bool words = options->words && !options->whole_lines;
	char *text;
	size_t length;
	FILE *out = need_memory(open_memstream(&text, &length));

	fputs(options->whole_lines ? "^" : words ? "(?<!\\w)" : "", out);
	fputs(grouped ? "(?|(?:" : "", out);
	for (const char *c = options->patterns; *c; c++) {
		if (*c == '\n')
			fputs("\\E)|(?:", out);
		else if (options->fixed && strchr("\\^$.[]|()?*+{}", *c))
			fprintf(out, "\\%c", *c);
		else
			fputc(*c, out);
	}
	fputs(grouped ? "\\E))" : "", out);
	fputs(options->whole_lines ? "$" : words ? "(?!\\w)" : "", out);
	return need_memory(fclose(out) ? NULL : text);
}

bool scan_compile(struct scan_pattern *pattern,
		  const struct scan_match_options *options)
{
	uint32_t flags = options->ignore_case ? PCRE2_CASELESS : 0;
	char *text = join_patterns(options);
	PCRE2_UCHAR message[256];
	PCRE2_SIZE offset;
	int error;

	setlocale(LC_CTYPE, "");
	pattern->utf8 = !strcmp(nl_langinfo(CODESET), "UTF-8");
	if (pattern->utf8)
		flags |= PCRE2_UTF | PCRE2_MATCH_INVALID_UTF;
	pattern->code = pcre2_compile((PCRE2_SPTR)text, PCRE2_ZERO_TERMINATED,
				      flags, &error, &offset, NULL);
	free(text);
	if (!pattern->code) {
		pcre2_get_error_message(error, message, sizeof(message));
		fail(EXIT_USAGE, "bad pattern: %s", message);
		return false;
	}
	/* Where this fails, matching is only slower. */
	pcre2_jit_compile(pattern->code, PCRE2_JIT_COMPLETE);
	return true;
}
