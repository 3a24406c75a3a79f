// SPDX-License-Identifier: GPL-2.0
/* The kernel's binary records, in the byte order of the machine traced. */
#include <byteswap.h>
#include <linux/blktrace_api.h>

#include <lib/text/report.h>

#include "parser.h"

#define VERSION_MASK 0xffU
#define ACTION_MASK 0xffU
#define MINOR_BITS 20

/*
 * Version 8 has 64 bits for the action, and so more categories.  These are
 * from the kernel's struct blk_io_trace2, which older headers lack.
 */
#define VERSION_8 8
#define CATEGORY_ZONE_MANAGEMENT (0x1fU << 17)
#define CATEGORY_WRITE_ZEROES BIT(22)

struct record {
	u32 magic;
	u32 sequence;
	u64 time;
	u64 sector;
	u32 bytes;
	u32 pid;
	u64 action;
	u32 device;
	u32 cpu;
	u16 error;
	u16 pdu_len;
	u8 padding[12];
};

static bool is_magic(u32 magic)
{
	return (magic & ~VERSION_MASK) == BLK_IO_TRACE_MAGIC;
}

bool blktrace_begins(const struct source *source)
{
	u32 magic;

	if (source->head_bytes < sizeof(magic))
		return false;
	memcpy(&magic, source->head, sizeof(magic));
	/* The magic is "eat" or "tae"; with a printable version it is text. */
	if (is_magic(bswap_32(magic)))
		magic = bswap_32(magic);
	return is_magic(magic) && (magic & VERSION_MASK) < ' ';
}

static void swap_record(struct record *record)
{
	record->time = bswap_64(record->time);
	record->sector = bswap_64(record->sector);
	record->bytes = bswap_32(record->bytes);
	record->action = bswap_64(record->action);
	record->device = bswap_32(record->device);
	record->error = bswap_16(record->error);
	record->pdu_len = bswap_16(record->pdu_len);
}

/* Takes a record of version 7 off @rest, and widens it in its byte order. */
static bool take_old_record(struct unread *rest, bool swapped,
			    struct record *record)
{
	struct blk_io_trace old;

	if (!unread_take(rest, &old, sizeof(old)))
		return false;
	*record = (struct record){
		.time = old.time,
		.sector = old.sector,
		.bytes = old.bytes,
		.action = swapped ? (u64)old.action << 32 : old.action,
		.device = old.device,
		.error = old.error,
		.pdu_len = old.pdu_len,
	};
	return true;
}

static int check_magic(struct parser *parser, u32 magic)
{
	if (!is_magic(magic))
		return fail(
			EXIT_BAD_INPUT,
			"%s, record %llu: the magic number is wrong, so the blktrace data is damaged here",
			parser->source.name, parser->line_number);
	if ((magic & VERSION_MASK) != BLK_IO_TRACE_VERSION &&
	    (magic & VERSION_MASK) != VERSION_8)
		return fail(
			EXIT_BAD_INPUT,
			"%s: blktrace version %u is unknown; convert it to text with blkparse",
			parser->source.name, magic & VERSION_MASK);
	return EXIT_OK;
}

static enum block_event kind_of(u64 action)
{
	if (action >> BLK_TC_SHIFT &
	    (BLK_TC_NOTIFY | BLK_TC_PC | CATEGORY_ZONE_MANAGEMENT))
		return BLOCK_EVENTS;
	switch (action & ACTION_MASK) {
	case __BLK_TA_QUEUE:
		return EVENT_QUEUED;
	case __BLK_TA_ISSUE:
		return EVENT_ISSUED;
	case __BLK_TA_COMPLETE:
		return EVENT_COMPLETED;
	default:
		return BLOCK_EVENTS;
	}
}

static void set_op(struct trace_request *event, u32 categories)
{
	if (categories & (BLK_TC_DISCARD | CATEGORY_WRITE_ZEROES))
		event->op = SL_ERASE;
	else
		event->op = categories & BLK_TC_WRITE ? SL_WRITE : SL_READ;
	event->flags = (categories & BLK_TC_SYNC ? TRACE_SYNC : 0) |
		       (categories & BLK_TC_FUA ? TRACE_FUA : 0) |
		       (categories & BLK_TC_AHEAD ? TRACE_READAHEAD : 0) |
		       (categories & BLK_TC_META ? TRACE_META : 0);
}

/**
 * struct reader - the state of one file
 * @device: of the last record, whose name is in @device_name
 */
struct reader {
	u32 device;
	char device_name[24];
};

static int add_record(struct parser *parser, struct reader *reader,
		      const struct record *record)
{
	struct trace_request event = { .time_ns = record->time };
	enum block_event kind = kind_of(record->action);
	u32 categories = record->action >> BLK_TC_SHIFT;
	u64 sector = min(record->sector, TRACE_MAX_SECTOR);
	int status;

	if (kind == BLOCK_EVENTS)
		return EXIT_OK;
	if (record->device != reader->device || !*reader->device_name) {
		reader->device = record->device;
		sprintf(reader->device_name, "%u,%u",
			record->device >> MINOR_BITS,
			record->device & ((1U << MINOR_BITS) - 1));
	}
	parser->has_commands |= categories & BLK_TC_FS;
	set_op(&event, categories);
	if (record->error == EVENT_EAGAIN)
		event.flags |= EVENT_TURNED_DOWN;
	status = parser_set_device(parser, reader->device_name, &event);
	if (!status && record->bytes)
		status = parser_set_event_extent(parser,
						 sector * TRACE_SECTOR_BYTES,
						 record->bytes, &event);
	if (status)
		return status;
	return parser_add_event(parser, kind, &event,
				categories & BLK_TC_FLUSH);
}

static int read_record(struct parser *parser, struct unread *rest, void *state)
{
	struct unread after = *rest;
	struct record record;
	bool swapped, whole;
	int status;
	u32 magic;

	if (rest->bytes < sizeof(struct blk_io_trace))
		return EXIT_OK;
	memcpy(&magic, rest->data, sizeof(magic));
	swapped = !is_magic(magic);
	if (swapped)
		magic = bswap_32(magic);
	status = check_magic(parser, magic);
	if (status)
		return status;

	if ((magic & VERSION_MASK) == VERSION_8)
		whole = unread_take(&after, &record, sizeof(record));
	else
		whole = take_old_record(&after, swapped, &record);
	if (whole && swapped)
		swap_record(&record);
	if (!whole || !unread_take(&after, NULL, record.pdu_len))
		return EXIT_OK;
	*rest = after;
	return add_record(parser, state, &record);
}

int blktrace_read(struct parser *parser)
{
	struct reader reader = {};

	parser->trace->format = "blktrace";
	return parser_each_record(parser, read_record, &reader);
}
