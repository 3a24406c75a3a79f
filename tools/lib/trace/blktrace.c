// SPDX-License-Identifier: GPL-2.0
/* The kernel's binary records, in the byte order of the machine traced. */
#include <byteswap.h>
#include <linux/blktrace_api.h>

#include "alloc.h"
#include "parser.h"

#define VERSION_MASK 0xffU
#define ACTION_MASK 0xffU
#define MINOR_BITS 20

/* More than the longest record. */
#define BUFFER_BYTES (2 * (U16_MAX + 1))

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

static void swap_record(struct blk_io_trace *record)
{
	record->magic = bswap_32(record->magic);
	record->time = bswap_64(record->time);
	record->sector = bswap_64(record->sector);
	record->bytes = bswap_32(record->bytes);
	record->action = bswap_32(record->action);
	record->device = bswap_32(record->device);
	record->error = bswap_16(record->error);
	record->pdu_len = bswap_16(record->pdu_len);
}

static int check_magic(struct parser *parser, u32 magic)
{
	if (!is_magic(magic))
		return fail(EXIT_BAD_INPUT,
			    "%s, record %llu: the blktrace data is damaged here",
			    parser->source.name, parser->line_number);
	if ((magic & VERSION_MASK) != BLK_IO_TRACE_VERSION)
		return fail(
			EXIT_BAD_INPUT,
			"%s: blktrace version %u is unknown; convert it to text with blkparse",
			parser->source.name, magic & VERSION_MASK);
	return EXIT_OK;
}

static enum block_event kind_of(u32 action)
{
	if (action & BLK_TC_ACT(BLK_TC_NOTIFY | BLK_TC_PC))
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
	if (categories & BLK_TC_DISCARD)
		event->op = SL_ERASE;
	else
		event->op = categories & BLK_TC_WRITE ? SL_WRITE : SL_READ;
	event->flags = (categories & BLK_TC_SYNC ? TRACE_SYNC : 0) |
		       (categories & BLK_TC_FUA ? TRACE_FUA : 0) |
		       (categories & BLK_TC_AHEAD ? TRACE_READAHEAD : 0);
}

/**
 * struct reader - the state of one file
 * @device: of the last record, whose name is in @device_name
 */
struct reader {
	u32 device;
	char device_name[24];
	size_t bytes;
	char buffer[BUFFER_BYTES];
};

static int add_record(struct parser *parser, struct reader *reader,
		      const struct blk_io_trace *record)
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
		return status == PARSER_SKIPPED ? EXIT_OK : status;
	return parser_add_event(parser, kind, &event,
				categories & BLK_TC_FLUSH);
}

/* Leaves a last record that is not whole in the buffer. */
static int add_records(struct parser *parser, struct reader *reader)
{
	struct blk_io_trace record;
	size_t used = 0;

	while (reader->bytes - used >= sizeof(record)) {
		int status;

		memcpy(&record, reader->buffer + used, sizeof(record));
		if (!is_magic(record.magic))
			swap_record(&record);
		status = check_magic(parser, record.magic);
		if (status)
			return status;
		if (reader->bytes - used < sizeof(record) + record.pdu_len)
			break;
		status = add_record(parser, reader, &record);
		if (status)
			return status;
		used += sizeof(record) + record.pdu_len;
		parser->line_number++;
	}
	reader->bytes -= used;
	memmove(reader->buffer, reader->buffer + used, reader->bytes);
	return EXIT_OK;
}

int blktrace_read(struct parser *parser)
{
	struct reader *reader;
	int status = EXIT_OK;

	ALLOCATE(reader, 1);
	parser->trace->format = "blktrace";
	parser->line_number = 1;
	while (!status) {
		ssize_t got = source_read(&parser->source,
					  reader->buffer + reader->bytes,
					  BUFFER_BYTES - reader->bytes);

		if (got < 0)
			status = source_fail(&parser->source);
		if (got <= 0)
			break;
		reader->bytes += got;
		status = add_records(parser, reader);
	}
	if (!status && reader->bytes)
		warning("%s is cut short in record %llu, which is left out",
			parser->source.name, parser->line_number);
	free(reader);
	return status;
}
