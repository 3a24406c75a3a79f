// SPDX-License-Identifier: GPL-2.0
/* Feeds the reader of a binary format its records. */
#include "alloc.h"
#include "parser.h"

/* More than the longest record. */
#define BUFFER_BYTES (2 * (U16_MAX + 1))

/* Leaves in @rest the start of a last record that is not whole. */
static int parse_records(struct parser *parser, struct unread *rest,
			 record_fn parse, void *state)
{
	for (;;) {
		size_t before = rest->bytes;
		int status = parse(parser, rest, state);

		if (status && status != PARSER_SKIPPED)
			return status;
		if (rest->bytes == before)
			return EXIT_OK;
		parser->line_number++;
	}
}

int parser_each_record(struct parser *parser, record_fn parse, void *state)
{
	struct unread rest = {};
	int status = EXIT_OK;
	u8 *buffer;

	ALLOCATE(buffer, BUFFER_BYTES);
	parser->line_number = 1;
	while (!status) {
		ssize_t got = source_read(&parser->source, buffer + rest.bytes,
					  BUFFER_BYTES - rest.bytes);

		if (got < 0)
			status = source_fail(&parser->source);
		if (got <= 0)
			break;
		rest.data = buffer;
		rest.bytes += got;
		status = parse_records(parser, &rest, parse, state);
		memmove(buffer, rest.data, rest.bytes);
	}
	if (!status && rest.bytes)
		warning("%s is cut short in record %llu, which is left out",
			parser->source.name, parser->line_number);
	free(buffer);
	return status;
}
