// SPDX-License-Identifier: GPL-2.0
/* An external merge sort, whose last merge happens as the spool is read. */
#include <fcntl.h>
#include <unistd.h>

#include "alloc.h"
#include "heap.h"
#include "spool.h"

#define READ_REQUESTS 512

/* A sorted stretch of the file, counted in requests. */
struct run {
	u64 next;
	u64 end;
};

/**
 * struct spool - the requests
 * @file: NULL while everything fits in @buffer
 * @last_ns: the time of the last request in the file
 */
struct spool {
	struct trace_request *buffer;
	u32 capacity;
	u32 buffered;
	FILE *file;
	u64 last_ns;
	struct run *runs;
	u32 nr_runs;
};

struct run_reader {
	struct run run;
	u32 used;
	u32 filled;
	struct trace_request requests[READ_REQUESTS];
};

/**
 * struct spool_cursor - a reader
 * @position: in the spool's buffer, if it has no file
 * @heads: each unfinished run, by the time of its next request
 */
struct spool_cursor {
	const struct spool *spool;
	u32 position;
	struct run_reader *readers;
	struct heap heads;
};

struct spool *spool_create(u32 buffer_requests)
{
	struct spool *spool;

	ALLOCATE(spool, 1);
	ALLOCATE(spool->buffer, buffer_requests);
	spool->capacity = buffer_requests;
	return spool;
}

void spool_destroy(struct spool *spool)
{
	if (!spool)
		return;
	if (spool->file)
		fclose(spool->file);
	free(spool->runs);
	free(spool->buffer);
	free(spool);
}

/* Unlike qsort(), this is stable, and costs little on a trace in order. */
static void merge_sort(struct trace_request *requests, u32 count,
		       struct trace_request *spare)
{
	u32 half = count / 2, left = 0, right = half;

	if (count < 2)
		return;
	merge_sort(requests, half, spare);
	merge_sort(requests + half, count - half, spare);
	if (requests[half - 1].time_ns <= requests[half].time_ns)
		return;
	memcpy(spare, requests, half * sizeof(*spare));
	for (struct trace_request *out = requests; left < half; out++) {
		if (right < count &&
		    requests[right].time_ns < spare[left].time_ns)
			*out = requests[right++];
		else
			*out = spare[left++];
	}
}

static void sort_buffer(struct spool *spool)
{
	struct trace_request *spare;

	ALLOCATE(spare, spool->buffered / 2);
	merge_sort(spool->buffer, spool->buffered, spare);
	free(spare);
}

/* Not /tmp, which is often memory. */
static const char *spool_folder(void)
{
	const char *folder = getenv("TMPDIR");

	if (folder && *folder)
		return folder;
	return access("/var/tmp", W_OK) ? "/tmp" : "/var/tmp";
}

static FILE *open_unnamed_file(void)
{
	char path[PATH_MAX];
	int fd;

	snprintf(path, sizeof(path), "%s/seekless-XXXXXX", spool_folder());
	fd = mkostemp(path, O_CLOEXEC);
	if (fd < 0)
		return NULL;
	unlink(path);
	return need_memory(fdopen(fd, "w"));
}

static int write_buffer(struct spool *spool)
{
	u64 start = spool->nr_runs ? spool->runs[spool->nr_runs - 1].end : 0;

	sort_buffer(spool);
	if (!spool->file)
		spool->file = open_unnamed_file();
	if (!spool->file ||
	    fwrite(spool->buffer, sizeof(*spool->buffer), spool->buffered,
		   spool->file) != spool->buffered ||
	    fflush(spool->file))
		return fail(
			EXIT_FAILED,
			"cannot spool the trace in %s: %s; set TMPDIR to a folder with room for %zu bytes a request",
			spool_folder(), strerror(errno),
			sizeof(*spool->buffer));

	if (!spool->nr_runs || spool->buffer[0].time_ns < spool->last_ns) {
		GROW(spool->runs, spool->nr_runs);
		spool->runs[spool->nr_runs++].next = start;
	}
	spool->runs[spool->nr_runs - 1].end = start + spool->buffered;
	spool->last_ns = spool->buffer[spool->buffered - 1].time_ns;
	spool->buffered = 0;
	return EXIT_OK;
}

int spool_add(struct spool *spool, const struct trace_request *request)
{
	if (spool->buffered == spool->capacity) {
		int status = write_buffer(spool);

		if (status)
			return status;
	}
	spool->buffer[spool->buffered++] = *request;
	return EXIT_OK;
}

int spool_seal(struct spool *spool)
{
	int status;

	if (!spool->file) {
		sort_buffer(spool);
		return EXIT_OK;
	}
	status = write_buffer(spool);
	free(spool->buffer);
	spool->buffer = NULL;
	return status;
}

static void read_run(const struct spool *spool, struct run_reader *reader)
{
	size_t size = sizeof(reader->requests[0]), bytes;

	reader->used = 0;
	reader->filled = min_t(u64, reader->run.end - reader->run.next,
			       READ_REQUESTS);
	bytes = reader->filled * size;
	if (pread(fileno(spool->file), reader->requests, bytes,
		  reader->run.next * size) != (ssize_t)bytes)
		exit(fail(EXIT_FAILED, "cannot read the spool in %s back: %s",
			  spool_folder(), strerror(errno)));
	reader->run.next += reader->filled;
}

static void offer_head(struct spool_cursor *cursor, u32 run)
{
	struct run_reader *reader = &cursor->readers[run];

	if (reader->used == reader->filled)
		read_run(cursor->spool, reader);
	if (reader->filled)
		heap_push(&cursor->heads,
			  reader->requests[reader->used].time_ns, run);
}

struct spool_cursor *spool_start(const struct spool *spool)
{
	struct spool_cursor *cursor;

	ALLOCATE(cursor, 1);
	ALLOCATE(cursor->readers, spool->nr_runs);
	ALLOCATE(cursor->heads.items, spool->nr_runs);
	cursor->spool = spool;
	for (u32 run = 0; run < spool->nr_runs; run++) {
		cursor->readers[run].run = spool->runs[run];
		offer_head(cursor, run);
	}
	return cursor;
}

bool spool_next(struct spool_cursor *cursor, struct trace_request *request)
{
	struct run_reader *reader;
	u32 run;

	if (cursor->position < cursor->spool->buffered) {
		*request = cursor->spool->buffer[cursor->position++];
		return true;
	}
	if (!cursor->heads.count)
		return false;
	run = heap_pop(&cursor->heads).value;
	reader = &cursor->readers[run];
	*request = reader->requests[reader->used++];
	offer_head(cursor, run);
	return true;
}

void spool_stop(struct spool_cursor *cursor)
{
	free(cursor->heads.items);
	free(cursor->readers);
	free(cursor);
}
