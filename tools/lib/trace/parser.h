/* SPDX-License-Identifier: GPL-2.0 */
/* What the readers of the formats share.  Each int is an exit status. */
#ifndef TRACE_PARSER_H
#define TRACE_PARSER_H

#include <lib/text/lines.h>

#include "number.h"
#include "source.h"
#include "trace.h"

#define PARSER_MAX_NAME_BYTES 255

/* The most that is sorted in memory at once. */
#define TRACE_BUFFER_REQUESTS BIT(19)

/* The events of a request's life that matter here, the most telling first. */
enum block_event {
	EVENT_QUEUED,
	EVENT_ISSUED,
	EVENT_COMPLETED,
	BLOCK_EVENTS,
};

/*
 * A flag of a completion.  io_uring first tries a bio that may not wait; if the
 * kernel turns that down with EAGAIN, the same request is queued again.
 */
#define EVENT_TURNED_DOWN 0x80
#define EVENT_EAGAIN ((u16)-11)

/**
 * struct parser - the state of trace_load()
 * @lines: of the current file, if it is text
 * @line_number: what a complaint refers to
 * @events: blktrace events of all files, which are paired at the end
 * @has_commands: the events are from a disk's own queue, not from dm or md
 * @last_device: saves most look-ups
 */
struct parser {
	struct trace *trace;
	const struct trace_options *options;
	struct source source;
	struct lines *lines;
	u64 line_number;
	struct notation notation;
	struct spool *events;
	u64 event_counts[BLOCK_EVENTS];
	bool has_commands;
	struct trace_device *last_device;
};

/**
 * struct text_format - one kind of text trace
 * @begins: whether such a trace begins with @line, which it may change
 * @read: reads from that line to the end
 */
struct text_format {
	bool (*begins)(struct parser *parser, char *line);
	int (*read)(struct parser *parser, char *line);
};

extern const struct text_format blkparse_format, fio_format, table_format;

int parser_read_text(struct parser *parser);
bool blktrace_begins(const struct source *source);
int blktrace_read(struct parser *parser);

/* A line that was bad and has been skipped; it is no exit status. */
#define PARSER_SKIPPED (-1)

/* Calls @parse for @first, unless NULL, and for each later line with content. */
int parser_each_line(struct parser *parser, char *first,
		     int (*parse)(struct parser *, char *line, void *state),
		     void *state);

/* Names the line and its fault.  May return PARSER_SKIPPED. */
__printf(2, 3) int parser_bad_line(struct parser *parser, const char *format,
				   ...);

/* Reads the field that is called @what in complaints. */
int parser_number(struct parser *parser, const char *what, const char *text,
		  enum quantity quantity, u64 unit, u64 *value);

/* Cuts the next blank-separated word off *@line.  At the end it is "". */
char *parser_word(char **line);

/* Each checks and sets a part of @request. */
int parser_set_device(struct parser *parser, const char *name,
		      struct trace_request *request);
int parser_set_extent(struct parser *parser, u64 offset_bytes, u64 bytes,
		      struct trace_request *request);
int parser_set_event_extent(struct parser *parser, u64 offset_bytes, u64 bytes,
			    struct trace_request *event);

/* Reads blktrace's letters, such as "WS" or "FWFS".  Flushes come first. */
bool parser_set_letters(const char *letters, struct trace_request *request,
			bool *preflush);

int parser_add(struct parser *parser, const struct trace_request *request);
int parser_add_event(struct parser *parser, enum block_event kind,
		     struct trace_request *event, bool preflush);

/* Turns the events into requests with response times. */
int parser_pair_events(struct parser *parser);

#endif
