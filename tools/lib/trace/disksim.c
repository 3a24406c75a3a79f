// SPDX-License-Identifier: GPL-2.0
/*
 * DiskSim's ASCII format, whose flags are in hexadecimal:
 *
 *	milliseconds device sector sectors flags
 *
 * Five numbers could be anything, so only blanks may separate them, and the
 * device and the flags must be small.
 */
#include <ctype.h>

#include <lib/text/report.h>

#include "columns.h"
#include "parser.h"

#define FLAG_READ 1

enum {
	TIME,
	DEVICE,
	SECTOR,
	SECTORS,
	FLAGS,
	FIELDS
};

/* Returns whether that was all of the line.  Missing fields are "". */
static bool split(char *line, char *fields[FIELDS])
{
	for (int i = 0; i < FIELDS; i++)
		fields[i] = parser_word(&line);
	return !*parser_word(&line);
}

static bool is_device(const char *text)
{
	return number_is_digits(text) && strlen(text) <= 4;
}

static int read_line(struct parser *parser, char *line, void *state)
{
	struct trace_request request = { .response_ns = TRACE_NO_RESPONSE };
	u64 unit_ns = parser->options->time_unit_ns ?: NSEC_PER_MSEC;
	char *fields[FIELDS];
	u32 flags;

	if (!split(text_trim(line), fields))
		return parser_bad_line(parser, "there is more after the flags");
	if (!is_device(fields[DEVICE]))
		return parser_bad_line(
			parser,
			"the device '%.40s' is not a number below 10000",
			fields[DEVICE]);
	if (!*fields[FLAGS])
		return parser_bad_line(
			parser,
			"one of the time, device, sector, size and flags is missing");
	if (!number_parse_hex(fields[FLAGS], &flags))
		return parser_bad_line(
			parser,
			"the flags '%.40s' are not a hexadecimal number",
			fields[FLAGS]);
	request.op = flags & FLAG_READ ? SL_READ : SL_WRITE;
	return parser_number(parser, "time", fields[TIME], QUANTITY_TIME, unit_ns, &request.time_ns) ?:
		       parser_add_sectors(parser, fields[DEVICE],
					  fields[SECTOR], fields[SECTORS],
					  &request);
}

/* Whether a line above names these five columns, and as something else. */
static bool header_disagrees(const struct columns *header)
{
	static const u32 places[ROLES] = {
		[ROLE_TIME] = TIME + 1,	    [ROLE_DEVICE] = DEVICE + 1,
		[ROLE_OFFSET] = SECTOR + 1, [ROLE_SIZE] = SECTORS + 1,
		[ROLE_OP] = FLAGS + 1,	    [ROLE_IS_READ] = FLAGS + 1,
	};

	if (header->count != FIELDS || header->nr_roles < 2)
		return false;
	for (enum role role = 0; role < ROLES; role++)
		if (header->of[role].present &&
		    header->of[role].index + 1 != places[role])
			return true;
	return false;
}

static bool disksim_begins(struct parser *parser, char *line)
{
	char *fields[FIELDS];
	u32 flags;

	return !parser->options->columns && split(text_trim(line), fields) &&
	       isdigit((u8)*fields[TIME]) && is_device(fields[DEVICE]) &&
	       isdigit((u8)*fields[SECTOR]) && isdigit((u8)*fields[SECTORS]) &&
	       number_parse_hex(fields[FLAGS], &flags) && flags <= 0xff &&
	       !header_disagrees(parser->title_columns);
}

static int disksim_read(struct parser *parser, char *line)
{
	const struct notation *notation = &parser->notation;
	int status;

	parser->trace->format = "DiskSim";
	status = parser_each_line(parser, line, read_line, NULL);
	/* Flash simulators use this format with nanoseconds. */
	if (!status && !parser->options->time_unit_ns &&
	    !notation->decimal_mark && !notation->assumed_point)
		warning("%s: the times are whole numbers, and are taken as DiskSim's milliseconds; if they are not, give --time-unit",
			parser->source.name);
	return status;
}

const struct text_format disksim_format = {
	.begins = disksim_begins,
	.read = disksim_read,
};
