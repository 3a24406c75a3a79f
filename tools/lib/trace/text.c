// SPDX-License-Identifier: GPL-2.0
/* Finds out which text format a file has, and feeds its reader the lines. */
#include <ctype.h>

#include "alloc.h"
#include "columns.h"
#include "parser.h"

/* Titles, export details and the like, before the trace begins. */
#define MAX_TITLE_LINES 100

static const struct text_format *const formats[] = {
	&fio_format, &blkparse_format, &table_format,
	&fiu_format, &disksim_format,
};

/**
 * struct title - the lines before the trace
 * @closest: the best attempt at a header, found in @closest_line
 */
struct title {
	u32 lines;
	struct columns closest;
	u64 closest_line;
};

/* Text that was pasted from a page has no-break spaces, wide or narrow. */
static void plain_spaces(char *line)
{
	char *out = strpbrk(line, "\xc2\xe2");

	if (!out)
		return;
	for (line = out; *line; line++) {
		int more = !strncmp(line, "\xc2\xa0", 2) +
			   2 * !strncmp(line, "\xe2\x80\xaf", 3);

		*out++ = more ? ' ' : *line;
		line += more;
	}
	*out = '\0';
}

/* Sets *@line to NULL at the end. */
static int next_line(struct parser *parser, char **line)
{
	int result = lines_next(parser->lines, line);

	parser->line_number = lines_number(parser->lines);
	if (result == -EIO)
		return source_fail(&parser->source);
	if (result < 0)
		return fail(EXIT_BAD_INPUT, "%s, line %llu: %s",
			    parser->source.name, parser->line_number,
			    lines_strerror(result));
	if (result)
		plain_spaces(*line);
	else
		*line = NULL;
	return EXIT_OK;
}

/* A first cell such as #DIV/0! or #N/A does not make its row a comment. */
static bool is_spreadsheet_error(const char *line)
{
	size_t length = strspn(line, "#/0!?ABCDEFGHIJKLMNOPQRSTUVWXYZ");

	return length > 2 && line[length] && strchr(",;\t", line[length]) &&
	       strchr("#!?A", line[length - 1]);
}

/* Leading tabs stay, since they may stand for empty fields. */
static bool has_content(char *line)
{
	line = text_trim(line);
	return !text_is_filler(line) || is_spreadsheet_error(line);
}

/*
 * A damaged first request must not pass for a title.  If the trace has no
 * header, its reader can tell which field of that line is wrong.
 */
static int refuse_suspect(struct parser *parser,
			  int (*parse)(struct parser *, char *, void *),
			  void *state)
{
	struct notation notation = parser->notation;
	u64 line_number = parser->line_number;
	int status = EXIT_OK;

	parser->line_number = parser->suspect_line_number;
	parser->dry_run = true;
	if (parse)
		status = parse(parser, parser->suspect, state);
	parser->dry_run = false;
	if (!status)
		status = parser_bad_line(
			parser,
			"this looks like a request, but its fields are not like those from line %llu on",
			line_number);
	parser->line_number = line_number;
	parser->notation = notation;
	return status == PARSER_SKIPPED ? EXIT_OK : status;
}

int parser_each_line(struct parser *parser, char *line,
		     int (*parse)(struct parser *, char *line, void *state),
		     void *state)
{
	int status = EXIT_OK;

	if (parser->suspect)
		status = refuse_suspect(parser, line ? parse : NULL, state);
	if (!status && !line)
		status = next_line(parser, &line);
	while (!status && line) {
		if (has_content(line))
			status = parse(parser, line, state);
		if (status == PARSER_SKIPPED || !status)
			status = next_line(parser, &line);
	}
	return status;
}

static const struct text_format *find_format(struct parser *parser,
					     const char *line)
{
	const struct text_format *found = NULL;

	for (size_t i = 0; i < ARRAY_SIZE(formats) && !found; i++) {
		char *copy = need_memory(strdup(line));

		if (formats[i]->begins(parser, copy))
			found = formats[i];
		free(copy);
	}
	return found;
}

static u32 count_numbers(const char *line, const char *separators)
{
	u32 numbers = 0;

	for (; *line; line += strspn(line, ",;|\t \"")) {
		numbers += !!isdigit((u8)*line);
		line += strcspn(line, separators);
	}
	return numbers;
}

/*
 * A request has three numbers or more.  Blanks also part a title's words, so
 * after a word it takes as many as blkparse writes.
 */
static bool looks_like_request(const char *line)
{
	line += strspn(line, " ");
	return count_numbers(line, ",;|\t") >= 3 ||
	       count_numbers(line, ",;|\t ") >= (isdigit((u8)*line) ? 3 : 7);
}

static void note_title(struct parser *parser, struct title *title, char *line)
{
	struct columns columns;

	title->lines++;
	if (!parser->suspect && looks_like_request(line)) {
		parser->suspect = need_memory(strdup(line));
		parser->suspect_line_number = parser->line_number;
	}
	columns_from_header(&columns, line);
	if (columns.nr_roles > title->closest.nr_roles) {
		title->closest = columns;
		title->closest_line = parser->line_number;
	}
}

static int refuse_unknown(struct parser *parser, const struct title *title)
{
	const char *name = parser->source.name;

	if (!title->lines)
		return fail(EXIT_BAD_INPUT, "%s is empty", name);
	if (title->closest.nr_roles >= 2)
		return fail(
			EXIT_BAD_INPUT,
			"%s, line %llu: the header has no %s; rename the column, or name them all with --columns",
			name, title->closest_line,
			columns_missing(&title->closest));
	if (parser->suspect)
		return fail(
			EXIT_BAD_INPUT,
			"%s, line %llu: this is not blkparse, fio, SPC, MSR, DiskSim or FIU, and no header names the columns; name them as in --columns time_us,op,offset_bytes,size_bytes",
			name, parser->suspect_line_number);
	return fail(
		EXIT_BAD_INPUT,
		"%s is not a trace: expected blktrace, blkparse, a fio iolog, SPC, MSR Cambridge, DiskSim, FIU, vscsi, or CSV with a header such as time_us,op,offset_bytes,size_bytes",
		name);
}

static int read_lines(struct parser *parser, struct title *title)
{
	while (title->lines <= MAX_TITLE_LINES) {
		const struct text_format *format;
		char *line;
		int status = next_line(parser, &line);

		if (status)
			return status;
		if (!line)
			break;
		/* A header may be written as a comment. */
		if (!has_content(line) && *line != '#')
			continue;
		format = find_format(parser, line);
		if (format)
			return format->read(parser, line);
		if (has_content(line))
			note_title(parser, title, line);
	}
	return refuse_unknown(parser, title);
}

int parser_read_text(struct parser *parser)
{
	struct title title = {};
	int status;

	parser->notation = (struct notation){};
	memset(parser->rounded, 0, sizeof(parser->rounded));
	parser->title_columns = &title.closest;
	parser->lines =
		need_memory(lines_open_source(source_read, &parser->source));
	status = read_lines(parser, &title);
	if (!status)
		parser_report_rounded(parser);
	free(parser->suspect);
	parser->suspect = NULL;
	parser->title_columns = NULL;
	lines_close(parser->lines);
	parser->lines = NULL;
	return status;
}
