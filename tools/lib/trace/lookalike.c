// SPDX-License-Identifier: GPL-2.0
/*
 * Finds device names that differ only in how they were typed.  They stay apart,
 * since they may be two files; but if they are one device, the user must know.
 */
#include <ctype.h>

#include <lib/text/print.h>

#include "alloc.h"
#include "parser.h"

/* Stands for any Latin letter with an accent, composed or not. */
#define ACCENTED '\n'

struct spelling {
	const char *name;
	char plain[PARSER_MAX_NAME_BYTES + 1];
};

/* The ASCII character that U+FF01 to U+FF5E stand for, or else 0. */
static char from_full_width(const u8 *text)
{
	u32 offset;

	if (text[0] != 0xef || (text[1] & 0xfe) != 0xbc || !text[2])
		return 0;
	offset = (text[1] & 1) << 6 | (text[2] & 0x3f);
	return offset && offset <= '~' - ' ' ? tolower(' ' + offset) : 0;
}

static void spell_plainly(const u8 *in, char *plain)
{
	char *out = plain;

	while (*in) {
		bool is_composed = *in >= 0xc3 && *in <= 0xc7 && in[1];
		bool is_accent = *in == 0xcc && in[1] && out > plain;

		if (from_full_width(in)) {
			*out++ = from_full_width(in);
			in += 3;
		} else if (is_composed || is_accent) {
			out -= is_accent;
			*out++ = ACCENTED;
			in += 2;
		} else if (*in == '.' && (!in[1] || in[1] == '_')) {
			/* A full stop after the name, or after its host. */
			in++;
		} else {
			*out++ = *in++;
		}
	}
	*out = '\0';
}

static int compare_spellings(const void *a, const void *b)
{
	return strcmp(((const struct spelling *)a)->plain,
		      ((const struct spelling *)b)->plain);
}

void parser_report_lookalikes(const struct trace *trace)
{
	struct spelling *all;

	ALLOCATE(all, trace->nr_devices);
	for (u32 i = 0; i < trace->nr_devices; i++) {
		all[i].name = trace->devices[i]->name;
		spell_plainly((const u8 *)all[i].name, all[i].plain);
	}
	qsort(all, trace->nr_devices, sizeof(*all), compare_spellings);
	for (u32 i = 1; i < trace->nr_devices; i++) {
		char *names;

		if (compare_spellings(&all[i - 1], &all[i]))
			continue;
		names = format_text("'%s' and '%s'", all[i - 1].name,
				    all[i].name);
		text_make_printable(names);
		warning("%s are taken as two devices; if they are one, spell them the same",
			names);
		free(names);
		break;
	}
	free(all);
}
