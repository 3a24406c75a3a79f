/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A block trace, whatever format it came in.
 *
 * Loading parses the input once and spools it, so that a pipe can be walked
 * many times, in time order, in bounded memory.
 */
#ifndef TRACE_TRACE_H
#define TRACE_TRACE_H

#include <seekless/request.h>

#define TRACE_SECTOR_BYTES (1U << SL_SECTOR_SHIFT)
#define TRACE_NO_RESPONSE U64_MAX

/* Input beyond these is refused. */
#define TRACE_MAX_SECTOR BIT_ULL(51)
#define TRACE_MAX_TRANSFER_SECTORS BIT_ULL(21)
#define TRACE_MAX_DEVICES 65535
#define TRACE_DAY_NS (86400ULL * NSEC_PER_SEC)
#define TRACE_MAX_DAYS 3660

#define TRACE_OPS (SL_FLUSH + 1)

enum trace_flag {
	TRACE_SYNC = 1,
	TRACE_FUA = 2,
	TRACE_READAHEAD = 4,
	TRACE_META = 8,
};

/**
 * struct trace_request - one request
 * @time_ns: when it was issued, from the first request
 * @sector: with the trace's devices laid end to end
 * @response_ns: or TRACE_NO_RESPONSE
 * @op: an enum sl_op
 */
struct trace_request {
	u64 time_ns;
	u64 sector;
	u64 response_ns;
	u32 sectors;
	u16 device;
	u8 op;
	u8 flags;
};

static inline u64 trace_request_end(const struct trace_request *request)
{
	return request->sector + request->sectors;
}

static inline bool trace_is_transfer(const struct trace_request *request)
{
	return request->op == SL_READ || request->op == SL_WRITE;
}

/**
 * struct trace_device - a disk, volume or file that the trace names
 * @end_sector: of its highest request, in its own addresses
 * @base_sector: where it lies among the others
 */
struct trace_device {
	const char *name;
	u16 index;
	bool selected;
	u64 requests;
	u64 first_sector;
	u64 end_sector;
	u64 base_sector;
};

/**
 * struct trace - a loaded trace; it has at least one read or write
 * @name: fit to print
 * @timed: the requests have different times
 * @transfers: reads and writes
 * @responses: how many of those have a response time that can be trusted
 * @first_sector: with @end_sector, the range that they cover
 * @max_sectors: the largest of them
 * @bad_lines: skipped, as the options allowed
 * @empty_requests: reads and writes of no bytes, which are left out
 * @other_commands: SCSI commands such as INQUIRY, which are left out too
 * @devices_used: how many of @devices have requests
 */
struct trace {
	char *name;
	const char *format;
	bool timed;
	u64 requests;
	u64 op_requests[TRACE_OPS];
	u64 op_sectors[TRACE_OPS];
	u64 transfers;
	u64 responses;
	u64 duration_ns;
	u64 first_sector;
	u64 end_sector;
	u32 max_sectors;
	u64 bad_lines;
	u64 empty_requests;
	u64 other_commands;
	u32 devices_used;
	u32 nr_devices;
	struct trace_device **devices;

	/* private: the loader's */
	struct spool *spool;
	void *devices_by_name;
	u64 first_ns;
	u64 last_ns;
	bool hides_responses;
};

/* Whether there are enough response times to say how requests were served. */
static inline bool trace_has_responses(const struct trace *trace)
{
	return trace->responses > trace->transfers / 2;
}

/* Where @sector lies in the trace's range, from 0 up to 1. */
static inline double trace_address_share(const struct trace *trace, u64 sector)
{
	return (double)(sector - trace->first_sector) /
	       (trace->end_sector - trace->first_sector);
}

/**
 * struct trace_options - what the input does not say; 0 or NULL if not given
 * @columns: a header for a table, in place of its own
 * @device: keep only this one
 */
struct trace_options {
	u64 time_unit_ns;
	u64 response_unit_ns;
	u64 offset_unit_bytes;
	u64 size_unit_bytes;
	const char *columns;
	const char *device;
	bool skip_bad_lines;
};

/*
 * Merges the files, of which "-" is standard input.  Returns an exit status,
 * having said what is wrong; only after EXIT_OK is there something to free.
 */
int trace_load(struct trace *trace, char *const *paths, int nr_paths,
	       const struct trace_options *options);
void trace_free(struct trace *trace);

/* Whether both are files of one run of blktrace, so that either loads all. */
bool trace_is_same_capture(const char *path, const char *other);

/* A walk in time order.  Any number may be under way. */
struct trace_cursor {
	const struct trace *trace;
	struct spool_cursor *records;
	u64 position;
};

void trace_start(struct trace_cursor *cursor, const struct trace *trace);
bool trace_next(struct trace_cursor *cursor, struct trace_request *request);
bool trace_next_transfer(struct trace_cursor *cursor,
			 struct trace_request *request);
void trace_stop(struct trace_cursor *cursor);

/* Shows how far the walk is; cheap enough to call for each request. */
void trace_progress(const struct trace_cursor *cursor, const char *what);

/* What was read, as a few lines of text or as an object. */
void trace_describe(const struct trace *trace);
struct json_object *trace_to_json(const struct trace *trace);

/* Writes the CSV that trace_load() reads without options. */
void trace_write_header(FILE *file, bool with_responses);
void trace_write_request(FILE *file, const struct trace_request *request,
			 bool with_responses);

#endif
