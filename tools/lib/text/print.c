// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>

#include "print.h"

struct unit {
	const char *name;
	double size;
	double until;
};

static struct phrase in_units(double value, const struct unit *unit)
{
	struct phrase phrase;

	while (unit->until && value >= unit->until * unit->size)
		unit++;
	value /= unit->size;
	snprintf(phrase.text, sizeof(phrase.text),
		 value < 999.5 ? "%.3g %s" : "%.0f %s", value, unit->name);
	return phrase;
}

struct phrase text_bytes(double bytes)
{
	static const struct unit units[] = {
		{ "B", 1, 1024 },	 { "KiB", 0x1p10, 1024 },
		{ "MiB", 0x1p20, 1024 }, { "GiB", 0x1p30, 1024 },
		{ "TiB", 0x1p40, 1024 }, { "PiB", 0x1p50, 0 },
	};

	return in_units(bytes, units);
}

struct phrase text_duration(double ns)
{
	static const struct unit units[] = {
		{ "ns", 1, 1000 },	{ "us", 1e3, 1000 },
		{ "ms", 1e6, 1000 },	{ "s", 1e9, 600 },
		{ "min", 60e9, 180 },	{ "h", 3600e9, 72 },
		{ "days", 86400e9, 0 },
	};

	return in_units(ns, ns ? units : &units[3]);
}

/* The length of the printable character at @text, or 0. */
static int printable_bytes(const unsigned char *text)
{
	static const unsigned int least[] = { 0, 0, 0xa0, 0x800, 0x10000 };
	int bytes = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : 2;
	unsigned int code = *text & 0x7f >> bytes;

	if (*text < 0xc0 || *text > 0xf4)
		return *text >= ' ' && *text < 0x7f;
	for (int i = 1; i < bytes; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < least[bytes] || code > 0x10ffff || code >> 11 == 0x1b)
		return 0;
	return bytes;
}

bool text_is_printable(const char *text)
{
	int bytes;

	while ((bytes = printable_bytes((const unsigned char *)text)))
		text += bytes;
	return !*text;
}

void text_make_printable(char *text)
{
	while (*text) {
		int bytes = printable_bytes((unsigned char *)text);

		if (!bytes)
			*text++ = '?';
		text += bytes;
	}
}
