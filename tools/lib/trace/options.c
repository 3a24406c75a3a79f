// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>

#include <lib/text/argument.h>
#include <lib/text/report.h>

#include "columns.h"
#include "options.h"

#define MAX_OPTIONS 48

enum {
	OPTION_TIME_UNIT = 0x100,
	OPTION_RESPONSE_UNIT,
	OPTION_OFFSET_UNIT,
	OPTION_SIZE_UNIT,
	OPTION_COLUMNS,
	OPTION_DEVICE,
	OPTION_SKIP_BAD_LINES,
};

static const struct option shared_options[] = {
	{ "time-unit", required_argument, NULL, OPTION_TIME_UNIT },
	{ "response-unit", required_argument, NULL, OPTION_RESPONSE_UNIT },
	{ "offset-unit", required_argument, NULL, OPTION_OFFSET_UNIT },
	{ "size-unit", required_argument, NULL, OPTION_SIZE_UNIT },
	{ "columns", required_argument, NULL, OPTION_COLUMNS },
	{ "device", required_argument, NULL, OPTION_DEVICE },
	{ "skip-bad-lines", no_argument, NULL, OPTION_SKIP_BAD_LINES },
};

static bool parse_time_unit(const char *option, const char *text, u64 *unit_ns)
{
	*unit_ns = number_unit(QUANTITY_TIME, text);
	if (!*unit_ns)
		fail(EXIT_USAGE, "%s takes s, ms, us, 100ns or ns, not '%s'",
		     option, text);
	return *unit_ns;
}

static bool parse_block_unit(const char *option, const char *text,
			     u64 *unit_bytes)
{
	uint64_t bytes = number_unit(QUANTITY_BYTES, text);

	if (isdigit((u8)*text) && !parse_bytes(option, text, &bytes))
		return false;
	if (!bytes)
		fail(EXIT_USAGE,
		     "%s takes bytes, sectors or a size such as 4K, not '%s'",
		     option, text);
	*unit_bytes = bytes;
	return bytes;
}

static bool check_columns(const char *names)
{
	struct columns columns;

	if (columns_from_header(&columns, names))
		return true;
	fail(EXIT_USAGE, "--columns names no %s", columns_missing(&columns));
	return false;
}

static bool parse_option(struct trace_options *options, int option,
			 const char *argument)
{
	switch (option) {
	case OPTION_TIME_UNIT:
		return parse_time_unit("--time-unit", argument,
				       &options->time_unit_ns);
	case OPTION_RESPONSE_UNIT:
		return parse_time_unit("--response-unit", argument,
				       &options->response_unit_ns);
	case OPTION_OFFSET_UNIT:
		return parse_block_unit("--offset-unit", argument,
					&options->offset_unit_bytes);
	case OPTION_SIZE_UNIT:
		return parse_block_unit("--size-unit", argument,
					&options->size_unit_bytes);
	case OPTION_COLUMNS:
		options->columns = argument;
		return check_columns(argument);
	case OPTION_DEVICE:
		options->device = argument;
		return true;
	case OPTION_SKIP_BAD_LINES:
		options->skip_bad_lines = true;
		return true;
	default:
		return false;
	}
}

int trace_getopt(int argc, char **argv, const char *letters,
		 const struct option *own, struct trace_options *options)
{
	struct option all[MAX_OPTIONS] = {};
	size_t count = ARRAY_SIZE(shared_options);
	int option;

	memcpy(all, shared_options, sizeof(shared_options));
	while (own->name && count < MAX_OPTIONS - 1)
		all[count++] = *own++;
	while ((option = getopt_long(argc, argv, letters, all, NULL)) >=
	       OPTION_TIME_UNIT)
		if (!parse_option(options, option, optarg))
			return '?';
	return option;
}
