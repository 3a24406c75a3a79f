// SPDX-License-Identifier: GPL-2.0
/*
 * The binary traces of VMware's vscsiStats, as CloudPhysics publishes them.
 * There is no header: each little-endian record carries the version, in the
 * high byte of a field.  Times are in microseconds.
 */
#include <endian.h>
#include <linux/types.h>

#include <lib/text/report.h>

#include "parser.h"
#include "scsi.h"

struct vscsi1_record {
	__le32 serial;
	__le32 bytes;
	__le32 segments;
	__le16 opcode;
	__le16 version;
	__le64 sector;
	__le64 time;
};

struct vscsi2_record {
	__le16 opcode;
	__le16 version;
	__le32 serial;
	__le32 bytes;
	__le32 segments;
	__le64 sector;
	__le64 time;
	__le64 response;
};

/* Takes a record of either version off @rest, if it is whole. */
static bool take_record(struct unread *rest, u32 version,
			struct vscsi2_record *record)
{
	struct vscsi1_record old;

	if (version == 2)
		return unread_take(rest, record, sizeof(*record));
	if (!unread_take(rest, &old, sizeof(old)))
		return false;
	*record = (struct vscsi2_record){
		.opcode = old.opcode,
		.version = old.version,
		.bytes = old.bytes,
		.segments = old.segments,
		.sector = old.sector,
		.time = old.time,
	};
	return true;
}

/* No text passes this, in any encoding: it would hold control characters. */
static bool is_valid(const struct vscsi2_record *record, u32 version)
{
	return le16toh(record->version) >> 8 == version &&
	       le16toh(record->opcode) <= 0xff &&
	       le32toh(record->segments) <= U16_MAX;
}

/* Version 1 goes first, since its serial number may look like version 2. */
static u32 find_version(const struct source *source)
{
	for (u32 version = 1; version <= 2; version++) {
		struct unread head = { source->head, source->head_bytes };
		struct vscsi2_record record;

		if (take_record(&head, version, &record) &&
		    is_valid(&record, version))
			return version;
	}
	return 0;
}

bool vscsi_begins(const struct source *source)
{
	return find_version(source);
}

static int set_times(struct parser *parser, const struct vscsi2_record *record,
		     struct trace_request *request)
{
	const struct trace_options *options = parser->options;
	u64 response_unit_ns = options->response_unit_ns ?: NSEC_PER_USEC;
	u64 response = le64toh(record->response);

	if (__builtin_mul_overflow(le64toh(record->time),
				   options->time_unit_ns ?: NSEC_PER_USEC,
				   &request->time_ns))
		return parser_bad_line(parser, "the time is too large");
	if (response > TRACE_DAY_NS / response_unit_ns)
		return parser_bad_line(parser,
				       "the response time is over a day");
	request->response_ns = response * response_unit_ns ?: TRACE_NO_RESPONSE;
	return EXIT_OK;
}

static int read_record(struct parser *parser, struct unread *rest, void *state)
{
	struct trace_request request = {};
	struct vscsi2_record record;
	u32 *version = state;
	u64 sector;

	if (!take_record(rest, *version, &record))
		return EXIT_OK;
	if (!is_valid(&record, *version))
		return parser_bad_line(
			parser,
			"the version, opcode or segment count is not that of a vscsi %u record",
			*version);
	if (!scsi_set_op(le16toh(record.opcode), &request)) {
		parser->trace->other_commands++;
		return EXIT_OK;
	}
	sector = min_t(u64, le64toh(record.sector), TRACE_MAX_SECTOR);
	return set_times(parser, &record, &request) ?:
		       parser_add_extent(parser, "",
					 sector * TRACE_SECTOR_BYTES,
					 le32toh(record.bytes), &request);
}

int vscsi_read(struct parser *parser)
{
	u32 version = find_version(&parser->source);

	parser->trace->format = version == 1 ? "vscsi 1" : "vscsi 2";
	return parser_each_record(parser, read_record, &version);
}
