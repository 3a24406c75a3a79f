// SPDX-License-Identifier: GPL-2.0
/*
 * The default output of blkparse(1):
 *
 *	major,minor cpu sequence seconds pid action letters [sector + sectors]
 */
#include <ctype.h>

#include <lib/text/report.h>

#include "parser.h"

/*
 * blkparse counts from the first event that it sees.  For an earlier one the
 * unsigned difference wraps, and its seconds may be cut to 32 bits as well.
 */
#define WRAPPED_ZERO_NS (U64_MAX % (BIT_ULL(32) * NSEC_PER_SEC))
#define MAX_WRAPPED_NS (3600ULL * NSEC_PER_SEC)

struct event_head {
	char *device;
	char *time;
	char *action;
	char *letters;
};

static bool is_device(const char *word)
{
	const char *comma = word;

	while (isdigit((u8)*comma))
		comma++;
	return comma > word && *comma == ',' && isdigit((u8)comma[1]) &&
	       !strchr(comma + 1, ',');
}

/* Cuts off the fields that every event has.  Returns the name of a wrong one. */
static const char *split_head(char **line, struct event_head *head)
{
	head->device = parser_word(line);
	if (!is_device(head->device))
		return "device";
	if (!isdigit((u8)*parser_word(line)))
		return "CPU";
	if (!isdigit((u8)*parser_word(line)))
		return "sequence number";
	head->time = parser_word(line);
	parser_word(line);
	head->action = parser_word(line);
	head->letters = parser_word(line);
	if (!isalpha((u8)*head->action) || strlen(head->action) > 2)
		return "action";
	return NULL;
}

static int read_time(struct parser *parser, const char *text, u64 *time_ns)
{
	int status = parser_number(parser, "time", text, QUANTITY_TIME,
				   NSEC_PER_SEC, time_ns);

	if (status)
		return status;
	if (WRAPPED_ZERO_NS - *time_ns < MAX_WRAPPED_NS ||
	    U64_MAX - *time_ns < MAX_WRAPPED_NS)
		return parser_bad_line(
			parser,
			"the time '%.40s' has wrapped round; blkparse prints that for an event before its start",
			text);
	return EXIT_OK;
}

/* Flushes and SCSI commands have no extent; a bracket follows instead. */
static int read_extent(struct parser *parser, char *rest,
		       struct trace_request *event)
{
	char *sector = parser_word(&rest), *plus = parser_word(&rest);
	u64 offset_bytes, bytes;
	int status;

	if (*sector == '[' || *sector == '(' || *plus == '[' || *plus == '(')
		return EXIT_OK;
	if (strcmp(plus, "+"))
		return parser_bad_line(
			parser,
			"the size is missing; expected 'sector + sectors'");
	status = parser_number(parser, "size", parser_word(&rest),
			       QUANTITY_BYTES, TRACE_SECTOR_BYTES, &bytes);
	if (status || !bytes)
		return status;
	status = parser_number(parser, "sector", sector, QUANTITY_BYTES,
			       TRACE_SECTOR_BYTES, &offset_bytes);
	return status ?:
			parser_set_event_extent(parser, offset_bytes, bytes,
						event);
}

static int read_event(struct parser *parser, const struct event_head *head,
		      char *rest)
{
	static const char actions[BLOCK_EVENTS] = {
		[EVENT_QUEUED] = 'Q',
		[EVENT_ISSUED] = 'D',
		[EVENT_COMPLETED] = 'C',
	};
	const char *action = memchr(actions, *head->action, sizeof(actions));
	const char *error = strrchr(rest, '[');
	struct trace_request event = {};
	bool preflush;
	int status;

	if (!action || head->action[1])
		return EXIT_OK;
	if (!parser_set_letters(head->letters, &event, &preflush))
		return parser_bad_line(
			parser,
			"the operation '%.40s' is not letters such as R or WS",
			head->letters);
	if (*action == 'C' && error && (u16)atoi(error + 1) == EVENT_EAGAIN)
		event.flags |= EVENT_TURNED_DOWN;
	status = read_time(parser, head->time, &event.time_ns);
	if (!status)
		status = read_extent(parser, rest, &event);
	if (!status)
		status = parser_set_device(parser, head->device, &event);
	if (status)
		return status;
	return parser_add_event(parser, action - actions, &event, preflush);
}

/* A summary opens with "CPU0 (8,0):", "Total (sda):" or "program (pid)". */
static bool opens_summary(const char *line)
{
	const char *bracket = strrchr(line, ')');

	return !strncmp(line, "Throughput (R/W)", 16) ||
	       (bracket && (!bracket[1] || !strcmp(bracket, "):")));
}

static int read_line(struct parser *parser, char *line, void *state)
{
	bool *in_summary = state, summary_heading;
	struct event_head head;
	const char *wrong;

	line = text_trim(line);
	if (!strncmp(line, "Input file ", 11))
		return EXIT_OK;
	summary_heading = opens_summary(line);
	wrong = split_head(&line, &head);
	if (!wrong) {
		*in_summary = false;
		return read_event(parser, &head, line);
	}
	*in_summary |= summary_heading;
	if (*in_summary)
		return EXIT_OK;
	return parser_bad_line(parser,
			       "the %s is not as in blkparse's default format",
			       wrong);
}

static bool blkparse_begins(struct parser *parser, char *line)
{
	struct event_head head;

	return !parser->options->columns && !split_head(&line, &head) &&
	       strchr(head.time, '.');
}

static int blkparse_read(struct parser *parser, char *line)
{
	bool in_summary = false;

	parser->trace->format = "blkparse";
	return parser_each_line(parser, line, read_line, &in_summary);
}

const struct text_format blkparse_format = {
	.begins = blkparse_begins,
	.read = blkparse_read,
};
