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

/* More than any format has fields with numbers. */
#define PARSER_ROUNDED_FIELDS 8

/* How often a spreadsheet has rounded the field @what, and where first. */
struct rounded_field {
	const char *what;
	u64 count;
	u64 line_number;
};

/**
 * struct parser - the state of trace_load()
 * @lines: of the current file, if it is text
 * @line_number: what a complaint refers to
 * @title_columns: the best attempt at a header among the lines above the trace
 * @suspect: a line among those that looks like a damaged request, or NULL
 * @dry_run: lines are checked, but add nothing to the trace
 * @lacks_cpu_file: the files of a blktrace have a gap in their numbers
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
	struct rounded_field rounded[PARSER_ROUNDED_FIELDS];
	const struct columns *title_columns;
	char *suspect;
	u64 suspect_line_number;
	bool dry_run;
	bool lacks_cpu_file;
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

extern const struct text_format blkparse_format, disksim_format, fio_format,
	fiu_format, table_format;

int parser_read_text(struct parser *parser);
bool blktrace_begins(const struct source *source);
int blktrace_read(struct parser *parser);
bool vscsi_begins(const struct source *source);
int vscsi_read(struct parser *parser);

/* A line that was bad and has been skipped; it is no exit status. */
#define PARSER_SKIPPED (-1)

/* Calls @parse for @first, unless NULL, and for each later line with content. */
int parser_each_line(struct parser *parser, char *first,
		     int (*parse)(struct parser *, char *line, void *state),
		     void *state);

/* What has been read of a binary file, and not parsed yet. */
struct unread {
	const u8 *data;
	size_t bytes;
};

/* Moves @bytes to @record, or passes over them if that is NULL; all or none. */
static inline bool unread_take(struct unread *rest, void *record, size_t bytes)
{
	if (rest->bytes < bytes)
		return false;
	if (record)
		memcpy(record, rest->data, bytes);
	rest->data += bytes;
	rest->bytes -= bytes;
	return true;
}

/* Takes one record off @rest, or nothing if the record is not whole yet. */
typedef int (*record_fn)(struct parser *parser, struct unread *rest,
			 void *state);
int parser_each_record(struct parser *parser, record_fn parse, void *state);

/* Names the line and its fault.  May return PARSER_SKIPPED. */
__printf(2, 3) int parser_bad_line(struct parser *parser, const char *format,
				   ...);

/* Reads the field that is called @what in complaints. */
int parser_number(struct parser *parser, const char *what, const char *text,
		  enum quantity quantity, u64 unit, u64 *value);

/* Warns of the numbers that a spreadsheet has rounded in the current file. */
void parser_report_rounded(struct parser *parser);

/* Warns of the first two devices whose names look the same. */
void parser_report_lookalikes(const struct trace *trace);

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

/* These first set the extent and the device; the second reads the extent too. */
int parser_add_extent(struct parser *parser, const char *device,
		      u64 offset_bytes, u64 bytes,
		      struct trace_request *request);
int parser_add_sectors(struct parser *parser, const char *device,
		       const char *sector, const char *sectors,
		       struct trace_request *request);

int parser_add_event(struct parser *parser, enum block_event kind,
		     struct trace_request *event, bool preflush);

/* Turns the events into requests with response times. */
int parser_pair_events(struct parser *parser);

#endif
