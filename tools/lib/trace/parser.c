// SPDX-License-Identifier: GPL-2.0
/* Checks each field of a request, and adds the request to the trace. */
#include <ctype.h>
#include <search.h>

#include <lib/text/print.h>

#include "alloc.h"
#include "parser.h"
#include "spool.h"

#define BAD_LINES_SHOWN 5

int parser_bad_line(struct parser *parser, const char *format, ...)
{
	const char *place = parser->lines ? "line" : "record";
	char problem[256];
	va_list args;

	va_start(args, format);
	vsnprintf(problem, sizeof(problem), format, args);
	va_end(args);
	text_make_printable(problem);

	if (!parser->options->skip_bad_lines)
		return fail(EXIT_BAD_INPUT,
			    "%s, %s %llu: %s (--skip-bad-lines reads on)",
			    parser->source.name, place, parser->line_number,
			    problem);
	if (++parser->trace->bad_lines <= BAD_LINES_SHOWN)
		warning("%s, %s %llu: %s", parser->source.name, place,
			parser->line_number, problem);
	return PARSER_SKIPPED;
}

static void count_rounded(struct parser *parser, const char *what)
{
	for (int i = 0; i < PARSER_ROUNDED_FIELDS; i++) {
		struct rounded_field *field = &parser->rounded[i];

		if (!field->count) {
			field->what = what;
			field->line_number = parser->line_number;
		}
		if (!strcmp(field->what, what)) {
			field->count++;
			return;
		}
	}
}

void parser_report_rounded(struct parser *parser)
{
	for (int i = 0; i < PARSER_ROUNDED_FIELDS; i++) {
		const struct rounded_field *field = &parser->rounded[i];

		if (field->count)
			warning("%s: a spreadsheet has rounded %llu %s%s, the first in line %llu; use the original file if you have it",
				parser->source.name, field->count, field->what,
				field->count > 1 ? "s" : "",
				field->line_number);
	}
}

int parser_number(struct parser *parser, const char *what, const char *text,
		  enum quantity quantity, u64 unit, u64 *value)
{
	const char *problem = number_parse(text, quantity, unit,
					   &parser->notation, value);

	if (!problem && parser->notation.rounded) {
		count_rounded(parser, what);
		/* Else the request would seem to touch one more sector. */
		if (quantity == QUANTITY_BYTES)
			*value -= *value % TRACE_SECTOR_BYTES;
	}
	if (!problem)
		return EXIT_OK;
	if (!*text)
		return parser_bad_line(parser, "the %s is missing", what);
	return parser_bad_line(parser, "the %s '%.40s' %s", what, text,
			       problem);
}

char *parser_word(char **line)
{
	char *word = *line, *end;

	while (*word == ' ' || *word == '\t')
		word++;
	for (end = word; *end && *end != ' ' && *end != '\t';)
		end++;
	*line = end + !!*end;
	*end = '\0';
	return word;
}

static int compare_devices(const void *a, const void *b)
{
	return strcmp(((const struct trace_device *)a)->name,
		      ((const struct trace_device *)b)->name);
}

/* The name is stored behind the device, and freed with it. */
static struct trace_device *add_device(struct parser *parser, const char *name)
{
	const char *wanted = parser->options->device;
	struct trace *trace = parser->trace;
	size_t name_bytes = strlen(name) + 1;
	struct trace_device *device;

	device = need_memory(calloc(1, sizeof(*device) + name_bytes));
	device->name = memcpy(device + 1, name, name_bytes);
	device->index = trace->nr_devices;
	device->selected = !wanted || !strcasecmp(wanted, name);
	device->first_sector = U64_MAX;
	GROW(trace->devices, trace->nr_devices);
	trace->devices[trace->nr_devices++] = device;
	need_memory(tsearch(device, &trace->devices_by_name, compare_devices));
	return device;
}

int parser_set_device(struct parser *parser, const char *name,
		      struct trace_request *request)
{
	struct trace_device key = { .name = name }, **found;
	struct trace *trace = parser->trace;

	if (parser->dry_run)
		return EXIT_OK;
	if (parser->last_device && !strcmp(parser->last_device->name, name))
		found = &parser->last_device;
	else
		found = tfind(&key, &trace->devices_by_name, compare_devices);

	if (!found && strlen(name) > PARSER_MAX_NAME_BYTES)
		return parser_bad_line(
			parser, "the device's name is longer than %d bytes",
			PARSER_MAX_NAME_BYTES);
	if (!found && trace->nr_devices == TRACE_MAX_DEVICES)
		return fail(EXIT_BAD_INPUT,
			    "%s names more than %d devices or files",
			    parser->source.name, TRACE_MAX_DEVICES);
	parser->last_device = found ? *found : add_device(parser, name);
	request->device = parser->last_device->index;
	return EXIT_OK;
}

int parser_set_extent(struct parser *parser, u64 offset_bytes, u64 bytes,
		      struct trace_request *request)
{
	const u64 max_bytes = TRACE_MAX_SECTOR * TRACE_SECTOR_BYTES;
	u64 sectors;

	if (request->op == SL_FLUSH)
		return EXIT_OK;
	if (trace_is_transfer(request) &&
	    bytes > TRACE_MAX_TRANSFER_SECTORS * TRACE_SECTOR_BYTES)
		return parser_bad_line(
			parser,
			"a request of %s is over the limit of 1 GiB; is the size's unit right?",
			text_bytes(bytes).text);
	if (bytes > max_bytes || offset_bytes > max_bytes - bytes)
		return parser_bad_line(
			parser,
			"the request ends beyond the limit of 1 EiB; is the offset's unit right?");

	request->sector = offset_bytes / TRACE_SECTOR_BYTES;
	sectors = DIV_ROUND_UP(offset_bytes + bytes, TRACE_SECTOR_BYTES) -
		  request->sector;
	request->sectors = bytes ? min_t(u64, sectors, U32_MAX) : 0;
	return EXIT_OK;
}

bool parser_set_letters(const char *letters, struct trace_request *request,
			bool *preflush)
{
	static const char ops[] = {
		[SL_READ] = 'R',
		[SL_WRITE] = 'W',
		[SL_ERASE] = 'D',
		[SL_FLUSH] = 'N',
	};
	const char *op;

	*preflush = toupper((u8)*letters) == 'F';
	letters += *preflush;
	op = memchr(ops, toupper((u8)*letters), sizeof(ops));
	if (!op && !*preflush)
		return false;
	request->op = op ? op - ops : SL_FLUSH;

	for (letters += !!op; *letters; letters++) {
		int letter = toupper((u8)*letters);

		if (letter == 'S')
			request->flags |= TRACE_SYNC;
		else if (letter == 'F')
			request->flags |= TRACE_FUA;
		else if (letter == 'A')
			request->flags |= TRACE_READAHEAD;
		else if (letter == 'M')
			request->flags |= TRACE_META;
		else if (!strchr("BE", letter))
			return false;
	}
	return true;
}

static void count_transfer(struct trace *trace, struct trace_device *device,
			   const struct trace_request *request)
{
	trace->transfers++;
	trace->responses += request->response_ns != TRACE_NO_RESPONSE;
	trace->max_sectors = max(trace->max_sectors, request->sectors);
	device->first_sector = min(device->first_sector, request->sector);
	device->end_sector = max(device->end_sector,
				 trace_request_end(request));
}

int parser_add(struct parser *parser, const struct trace_request *request)
{
	struct trace *trace = parser->trace;
	struct trace_device *device;

	if (parser->dry_run)
		return EXIT_OK;
	device = trace->devices[request->device];
	if (!device->selected)
		return EXIT_OK;
	if (!request->sectors && request->op != SL_FLUSH) {
		trace->empty_requests++;
		return EXIT_OK;
	}
	trace->requests++;
	trace->op_requests[request->op]++;
	trace->op_sectors[request->op] += request->sectors;
	trace->first_ns = min(trace->first_ns, request->time_ns);
	trace->last_ns = max(trace->last_ns, request->time_ns);
	device->requests++;
	if (trace_is_transfer(request))
		count_transfer(trace, device, request);
	return spool_add(trace->spool, request);
}

int parser_add_extent(struct parser *parser, const char *device,
		      u64 offset_bytes, u64 bytes,
		      struct trace_request *request)
{
	int status = parser_set_extent(parser, offset_bytes, bytes, request);

	if (!status)
		status = parser_set_device(parser, device, request);
	return status ?: parser_add(parser, request);
}

int parser_add_sectors(struct parser *parser, const char *device,
		       const char *sector, const char *sectors,
		       struct trace_request *request)
{
	const struct trace_options *options = parser->options;
	u64 offset_unit = options->offset_unit_bytes ?: TRACE_SECTOR_BYTES;
	u64 size_unit = options->size_unit_bytes ?: TRACE_SECTOR_BYTES;
	u64 offset_bytes, bytes;
	int status = parser_number(parser, "sector", sector, QUANTITY_BYTES,
				   offset_unit, &offset_bytes);

	if (!status)
		status = parser_number(parser, "size", sectors, QUANTITY_BYTES,
				       size_unit, &bytes);
	if (status)
		return status;
	return parser_add_extent(parser, device, offset_bytes, bytes, request);
}
