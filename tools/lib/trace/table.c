// SPDX-License-Identifier: GPL-2.0
/* Traces with a request in each row: SPC, MSR Cambridge and any CSV. */
#include <ctype.h>
#include <strings.h>

#include "alloc.h"
#include "columns.h"
#include "parser.h"
#include "scsi.h"

static const struct {
	const char *what;
	const char *option;
} numeric_roles[NUMERIC_ROLES] = {
	[ROLE_TIME] = { "time", "--time-unit s|ms|us|ns" },
	[ROLE_OFFSET] = { "offset", "--offset-unit bytes|sectors|4K" },
	[ROLE_SIZE] = { "size", "--size-unit bytes|sectors|1K" },
	[ROLE_RESPONSE] = { "response time", "--response-unit s|ms|us|ns" },
	[ROLE_END_TIME] = { "completion time", "--time-unit s|ms|us|ns" },
};

static const struct {
	const char *word;
	enum sl_op op;
} op_words[] = {
	{ "read", SL_READ },   { "write", SL_WRITE }, { "discard", SL_ERASE },
	{ "trim", SL_ERASE },  { "flush", SL_FLUSH }, { "sync", SL_FLUSH },
	{ "fsync", SL_FLUSH }, { "unmap", SL_ERASE }, { "datasync", SL_FLUSH },
};

/**
 * struct table - the state of one file
 * @header: as it was written, since joined files repeat it
 * @started: a row of numbers has come, so the units are settled
 * @has_opcodes: an operation has been a SCSI opcode beyond doubt
 */
struct table {
	struct columns columns;
	char *header;
	bool started;
	bool has_opcodes;
	char *fields[MAX_COLUMNS];
	u32 nr_fields;
};

static bool has(const struct table *table, enum role role)
{
	return table->columns.of[role].present;
}

static char *field(const struct table *table, enum role role)
{
	const struct column *column = &table->columns.of[role];

	if (!column->present || column->index >= table->nr_fields)
		return "";
	return table->fields[column->index];
}

/*
 * Takes the units from a row such as "ms,,[bytes],bytes" below the header.  A
 * dash stands for no unit.
 */
static bool read_units_row(struct table *table)
{
	bool found = !strcmp(field(table, ROLE_OFFSET), "-") &&
		     strlen(field(table, ROLE_OP)) ==
			     strspn(field(table, ROLE_OP), "-");

	if (strpbrk(field(table, ROLE_OFFSET), "0123456789"))
		return false;
	for (enum role role = 0; role < NUMERIC_ROLES; role++) {
		char word[16] = "";
		u64 unit;

		if (sscanf(field(table, role), "%*[[(]%15[^])]", word) != 1)
			snprintf(word, sizeof(word), "%s", field(table, role));
		unit = number_unit(role_quantity(role), word);
		if (unit && !table->columns.of[role].unit)
			table->columns.of[role].unit = unit;
		found |= unit;
	}
	return found;
}

/* Asks for all unknown units at once, to save the user several attempts. */
static int settle_units(struct parser *parser, struct table *table)
{
	const struct trace_options *options = parser->options;
	const u64 given[NUMERIC_ROLES] = {
		[ROLE_TIME] = options->time_unit_ns,
		[ROLE_OFFSET] = options->offset_unit_bytes,
		[ROLE_SIZE] = options->size_unit_bytes,
		[ROLE_RESPONSE] = options->response_unit_ns,
		[ROLE_END_TIME] = options->time_unit_ns,
	};
	char wanted[256] = "", *end = wanted;

	for (enum role role = 0; role < NUMERIC_ROLES; role++) {
		struct column *column = &table->columns.of[role];
		struct notation notation = {};
		u64 value;

		column->unit = given[role] ?: column->unit;
		if (number_parse(field(table, role), role_quantity(role),
				 column->unit, &notation,
				 &value) == number_lacks_unit &&
		    !strstr(wanted, numeric_roles[role].option))
			end += sprintf(end, " %s", numeric_roles[role].option);
	}
	table->started = true;
	if (!*wanted)
		return EXIT_OK;
	return fail(
		EXIT_BAD_INPUT,
		"%s: the header leaves units open; put them in it, as in time_us or offset_bytes, or add%s",
		parser->source.name, wanted);
}

static int read_truth(struct parser *parser, const char *what, const char *text,
		      bool *truth)
{
	*truth = !strcmp(text, "1") || !strcasecmp(text, "true");
	if (*truth || !strcmp(text, "0") || !strcasecmp(text, "false"))
		return EXIT_OK;
	return parser_bad_line(parser, "%s '%.40s' is not 1, 0, true or false",
			       what, text);
}

/*
 * Small numbers may be any program's own codes, so they count as SCSI opcodes
 * only after one such as 28 or 2a.  Other SCSI commands are counted and skipped.
 */
static int read_opcode(struct parser *parser, struct table *table,
		       const char *text, u32 opcode,
		       struct trace_request *request)
{
	if ((table->has_opcodes || text[1]) && scsi_set_op(opcode, request)) {
		table->has_opcodes = true;
		return EXIT_OK;
	}
	if (!table->has_opcodes)
		return parser_bad_line(
			parser,
			"operation '%.40s' could be a read or a write; call the column is_write or is_read, or give SCSI opcodes in hexadecimal",
			text);
	parser->trace->other_commands++;
	return PARSER_SKIPPED;
}

static int read_op(struct parser *parser, struct table *table,
		   struct trace_request *request, bool *preflush)
{
	const char *text = field(table, ROLE_OP);
	u32 opcode;

	if (!has(table, ROLE_OP)) {
		bool is_write = has(table, ROLE_IS_WRITE), truth;
		int status = read_truth(
			parser, is_write ? "is_write" : "is_read",
			field(table, is_write ? ROLE_IS_WRITE : ROLE_IS_READ),
			&truth);

		request->op = truth == is_write ? SL_WRITE : SL_READ;
		return status;
	}
	for (size_t i = 0; i < ARRAY_SIZE(op_words) && *text && text[1]; i++) {
		if (tolower((u8)*text) == *op_words[i].word &&
		    !strcasecmp(text, op_words[i].word)) {
			request->op = op_words[i].op;
			return EXIT_OK;
		}
	}
	if (parser_set_letters(text, request, preflush))
		return EXIT_OK;
	if (!*text)
		return parser_bad_line(parser, "the operation is missing");
	if (number_parse_hex(text, &opcode) && opcode <= 0xff)
		return read_opcode(parser, table, text, opcode, request);
	return parser_bad_line(
		parser,
		"operation '%.40s' is not read, write, discard or flush", text);
}

static int read_numbers(struct parser *parser, const struct table *table,
			enum sl_op op, u64 values[NUMERIC_ROLES])
{
	for (enum role role = 0; role < NUMERIC_ROLES; role++) {
		const char *text = field(table, role);
		bool optional = role == ROLE_RESPONSE ||
				role == ROLE_END_TIME ||
				(op == SL_FLUSH && role != ROLE_TIME);
		int status;

		if (!has(table, role) || (optional && !*text))
			continue;
		status = parser_number(parser, numeric_roles[role].what, text,
				       role_quantity(role),
				       table->columns.of[role].unit,
				       &values[role]);
		if (status)
			return status;
	}
	return EXIT_OK;
}

static int set_times(struct parser *parser, const u64 values[NUMERIC_ROLES],
		     struct trace_request *request)
{
	u64 end_ns = values[ROLE_END_TIME];

	request->time_ns = values[ROLE_TIME];
	request->response_ns = values[ROLE_RESPONSE];
	if (request->response_ns == TRACE_NO_RESPONSE &&
	    end_ns != TRACE_NO_RESPONSE) {
		if (end_ns < request->time_ns)
			return parser_bad_line(
				parser,
				"the completion time is before the request's time");
		request->response_ns = end_ns - request->time_ns;
	}
	if (request->response_ns != TRACE_NO_RESPONSE &&
	    request->response_ns > TRACE_DAY_NS)
		return parser_bad_line(
			parser,
			"the response time is over a day; is its unit right?");
	return EXIT_OK;
}

/* Letter case does not count in the names of hosts and disks. */
static char *append_name(char *end, const char *name)
{
	for (int i = 0; name[i] && i <= PARSER_MAX_NAME_BYTES; i++)
		*end++ = tolower((u8)name[i]);
	*end = '\0';
	return end;
}

/* MSR Cambridge calls its volumes host_disk. */
static int set_device(struct parser *parser, const struct table *table,
		      struct trace_request *request)
{
	const char *device = field(table, ROLE_DEVICE);
	char name[2 * (PARSER_MAX_NAME_BYTES + 2)];
	char *end = append_name(name, field(table, ROLE_HOST));

	if (end > name && *device)
		*end++ = '_';
	append_name(end, device);
	return parser_set_device(parser, name, request);
}

static int add_row(struct parser *parser, struct table *table)
{
	u64 values[NUMERIC_ROLES] = {
		[ROLE_RESPONSE] = TRACE_NO_RESPONSE,
		[ROLE_END_TIME] = TRACE_NO_RESPONSE,
	};
	struct trace_request request = {};
	bool preflush = false;
	int status;

	status = read_op(parser, table, &request, &preflush);
	if (!status)
		status = read_numbers(parser, table, request.op, values);
	if (!status)
		status = set_times(parser, values, &request);
	if (!status)
		status = parser_set_extent(parser, values[ROLE_OFFSET],
					   values[ROLE_SIZE], &request);
	if (!status)
		status = set_device(parser, table, &request);
	if (status)
		return status;
	if (preflush && !request.sectors)
		request.op = SL_FLUSH;
	return parser_add(parser, &request);
}

static int read_row(struct parser *parser, char *line, void *state)
{
	struct table *table = state;
	const struct columns *columns = &table->columns;
	u32 count;

	if (table->header && *line == *table->header &&
	    !strcmp(line, table->header))
		return EXIT_OK;
	count = columns_split(line, columns->separator, table->fields);
	if (!count) {
		while (table->fields[count])
			count++;
		return parser_bad_line(parser,
				       "the quote in field %u is not closed",
				       count + 1);
	}
	while (count && !*table->fields[count - 1])
		count--;
	table->nr_fields = count;
	if (!count || (!table->started && read_units_row(table)))
		return EXIT_OK;

	/* A stray separator would shift every later field without a trace. */
	if (count > columns->count)
		return parser_bad_line(
			parser,
			"there are %u fields, not %u; a value that holds the separator needs quotes",
			count, columns->count);
	if (!table->started && settle_units(parser, table))
		return EXIT_BAD_INPUT;
	return add_row(parser, table);
}

static int check_rivals(struct parser *parser, const struct columns *columns)
{
	for (enum role role = 0; role < ROLES; role++)
		if (columns->of[role].rival)
			return fail(
				EXIT_BAD_INPUT,
				"%s, line %llu: columns %u and %u have the same meaning; rename one, or name them all with --columns",
				parser->source.name, parser->line_number,
				columns->of[role].index + 1,
				columns->of[role].rival);
	return EXIT_OK;
}

static bool table_begins(struct parser *parser, char *line)
{
	struct table table = {};

	if (!parser->options->columns)
		return columns_from_row(&table.columns, line) ||
		       columns_from_header(&table.columns, line);

	/* The user's names replace any header: begin at a row of numbers. */
	columns_from_header(&table.columns, parser->options->columns);
	table.nr_fields = columns_split(line, columns_separator(line),
					table.fields);
	return *line != '#' && isdigit((u8)*field(&table, ROLE_OFFSET));
}

static int table_read(struct parser *parser, char *line)
{
	struct table table = {};
	int status;

	if (parser->options->columns) {
		columns_from_header(&table.columns, parser->options->columns);
		table.columns.separator = columns_separator(line);
		table.columns.count = MAX_COLUMNS;
	} else if (!columns_from_row(&table.columns, line)) {
		columns_from_header(&table.columns, line);
		table.header = need_memory(strdup(line));
		line = NULL;
	}
	parser->trace->format = table.columns.format;
	status = check_rivals(parser, &table.columns);
	if (!status)
		status = parser_each_line(parser, line, read_row, &table);
	free(table.header);
	return status;
}

const struct text_format table_format = {
	.begins = table_begins,
	.read = table_read,
};
