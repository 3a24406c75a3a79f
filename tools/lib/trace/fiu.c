// SPDX-License-Identifier: GPL-2.0
/*
 * The traces of Florida International University:
 *
 *	nanoseconds pid program sector sectors R|W major minor hash
 */
#include <ctype.h>
#include <strings.h>

#include <lib/text/report.h>

#include "columns.h"
#include "parser.h"

enum {
	TIME,
	PID,
	PROGRAM,
	SECTOR,
	SECTORS,
	OP,
	MAJOR,
	MINOR,
	HASH,
	FIELDS
};

static bool is_op(const char *text)
{
	return !strcasecmp(text, "R") || !strcasecmp(text, "W");
}

/*
 * A program's name may hold blanks, so the operation shows where the later
 * fields are.  Missing fields are "".
 */
static void split(char *line, char separator, const char *fields[FIELDS])
{
	char *words[MAX_COLUMNS];
	u32 count = columns_split(line, separator, words), op = OP;

	while (op < count && !is_op(words[op]))
		op++;
	if (op >= count)
		op = OP;
	for (u32 i = 0; i < FIELDS; i++) {
		u32 word = i > PROGRAM ? i + op - OP : i;

		fields[i] = word < count ? words[word] : "";
	}
}

static int read_line(struct parser *parser, char *line, void *state)
{
	struct trace_request request = { .response_ns = TRACE_NO_RESPONSE };
	const char *fields[FIELDS], *separator = state;
	char device[32];

	if (!line[strspn(line, ",;| \t")])
		return EXIT_OK;
	split(line, *separator, fields);
	if (!is_op(fields[OP]))
		return parser_bad_line(parser,
				       "the operation '%.40s' is not R or W",
				       fields[OP]);
	for (int i = MAJOR; i <= MINOR; i++)
		if (!number_is_digits(fields[i]) || strlen(fields[i]) > 10)
			return parser_bad_line(
				parser, "the %s '%.40s' is not a device number",
				i == MAJOR ? "major" : "minor", fields[i]);
	snprintf(device, sizeof(device), "%s,%s", fields[MAJOR], fields[MINOR]);
	request.op = toupper((u8)*fields[OP]) == 'R' ? SL_READ : SL_WRITE;
	return parser_number(parser, "time", fields[TIME], QUANTITY_TIME, parser->options->time_unit_ns ?: 1, &request.time_ns) ?:
		       parser_add_sectors(parser, device, fields[SECTOR],
					  fields[SECTORS], &request);
}

static bool fiu_begins(struct parser *parser, char *line)
{
	const char *fields[FIELDS];

	split(line, columns_separator(line), fields);
	return !parser->options->columns && isdigit((u8)*fields[TIME]) &&
	       number_is_digits(fields[PID]) && isdigit((u8)*fields[SECTOR]) &&
	       isdigit((u8)*fields[SECTORS]) && is_op(fields[OP]) &&
	       number_is_digits(fields[MAJOR]) &&
	       number_is_digits(fields[MINOR]) &&
	       strspn(fields[HASH], "0123456789abcdefABCDEF") >= 16;
}

static int fiu_read(struct parser *parser, char *line)
{
	char separator = columns_separator(line);

	parser->trace->format = "FIU";
	return parser_each_line(parser, line, read_line, &separator);
}

const struct text_format fiu_format = {
	.begins = fiu_begins,
	.read = fiu_read,
};
