// SPDX-License-Identifier: GPL-2.0
/*
 * fio's iolog, as "TRACE FILE FORMAT" in fio(1) describes it:
 *
 *	[timestamp] filename action [offset length]
 *
 * Only version 3 has the timestamp, and only version 2 the action "wait".
 * Both count microseconds.
 */
#include <strings.h>

#include <lib/text/report.h>

#include "parser.h"

static const struct action {
	const char *name;
	enum {
		FILE_ACTION,
		IO_ACTION,
		WAIT_ACTION
	} kind;
	enum sl_op op;
} actions[] = {
	{ "read", IO_ACTION, SL_READ },
	{ "write", IO_ACTION, SL_WRITE },
	{ "trim", IO_ACTION, SL_ERASE },
	{ "sync", IO_ACTION, SL_FLUSH },
	{ "datasync", IO_ACTION, SL_FLUSH },
	{ "sync_file_range", IO_ACTION, SL_FLUSH },
	{ .name = "wait", .kind = WAIT_ACTION },
	{ .name = "add", .kind = FILE_ACTION },
	{ .name = "open", .kind = FILE_ACTION },
	{ .name = "close", .kind = FILE_ACTION },
};

/**
 * struct iolog - the state of one file
 * @start_ns: fio appends to a log, and each run counts from 0 again
 */
struct iolog {
	unsigned int version;
	u64 start_ns;
	u64 now_ns;
};

/* Returns the version that @line announces, or 0. */
static unsigned int header_version(const char *line)
{
	unsigned int version;
	char first[4], second[8], last[6];

	if ((*line != 'f' && *line != 'F') ||
	    sscanf(line, "%3s %7s %4u %5s", first, second, &version, last) != 4)
		return 0;
	if (strcasecmp(first, "fio") || strcasecmp(second, "version") ||
	    strcasecmp(last, "iolog"))
		return 0;
	return version;
}

static int start_run(struct parser *parser, struct iolog *log,
		     unsigned int version)
{
	if (version != 2 && version != 3)
		return fail(
			EXIT_BAD_INPUT,
			"%s, line %llu: iolog version %u is unknown; versions 2 and 3 can be read",
			parser->source.name, parser->line_number, version);
	parser->trace->format = version == 2 ? "fio iolog 2" : "fio iolog 3";
	log->version = version;
	log->start_ns = log->now_ns;
	return EXIT_OK;
}

/* Sets the clock to @text microseconds after @since_ns. */
static int set_clock(struct parser *parser, struct iolog *log, const char *text,
		     u64 since_ns)
{
	u64 time_ns;
	int status = parser_number(parser, "time", text, QUANTITY_TIME,
				   parser->options->time_unit_ns ?:
								   NSEC_PER_USEC,
				   &time_ns);

	if (status)
		return status;
	if (time_ns > U64_MAX - since_ns)
		return parser_bad_line(parser, "the time is too large");
	log->now_ns = since_ns + time_ns;
	return EXIT_OK;
}

static const struct action *find_action(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++)
		if (!strcasecmp(name, actions[i].name))
			return &actions[i];
	return NULL;
}

static int add_io(struct parser *parser, const char *file, char *rest,
		  struct trace_request *request)
{
	u64 offset_bytes = 0, bytes = 0;
	int status = EXIT_OK;

	if (request->op != SL_FLUSH) {
		status = parser_number(parser, "offset", parser_word(&rest),
				       QUANTITY_BYTES, 1, &offset_bytes);
		if (!status)
			status = parser_number(parser, "length",
					       parser_word(&rest),
					       QUANTITY_BYTES, 1, &bytes);
		if (!status && *parser_word(&rest))
			status = parser_bad_line(
				parser, "there is more after the length");
	}
	if (status)
		return status;
	return parser_add_extent(parser, file, offset_bytes, bytes, request);
}

static int read_action(struct parser *parser, struct iolog *log, char *line)
{
	struct trace_request request = { .response_ns = TRACE_NO_RESPONSE };
	char *file = parser_word(&line), *name = parser_word(&line);
	const struct action *action = find_action(name);
	const char *first_name = name;

	/* fio writes a file name with blanks as it is. */
	while (!action && *line) {
		file[strlen(file)] = ' ';
		name = parser_word(&line);
		action = find_action(name);
	}
	if (!action)
		return parser_bad_line(parser, "'%.*s' is no action of fio",
				       (int)strcspn(first_name, " "),
				       first_name);
	if (action->kind == FILE_ACTION)
		return EXIT_OK;
	if (action->kind == WAIT_ACTION)
		return set_clock(parser, log, parser_word(&line), log->now_ns);
	request.time_ns = log->now_ns;
	request.op = action->op;
	return add_io(parser, file, line, &request);
}

static int read_line(struct parser *parser, char *line, void *state)
{
	struct iolog *log = state;
	unsigned int version;

	line = text_trim(line);
	version = header_version(line);
	if (version)
		return start_run(parser, log, version);
	if (log->version == 3) {
		int status = set_clock(parser, log, parser_word(&line),
				       log->start_ns);

		if (status)
			return status;
	}
	return read_action(parser, log, line);
}

static bool fio_begins(struct parser *parser, char *line)
{
	return header_version(text_trim(line));
}

static int fio_read(struct parser *parser, char *line)
{
	struct iolog log = {};

	return parser_each_line(parser, line, read_line, &log);
}

const struct text_format fio_format = {
	.begins = fio_begins,
	.read = fio_read,
};
