// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "argument.h"
#include "report.h"

int bad_usage(const char *command_name)
{
	return fail(EXIT_USAGE, "see 'seekless %s --help'", command_name);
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
