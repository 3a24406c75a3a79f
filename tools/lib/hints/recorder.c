// SPDX-License-Identifier: GPL-2.0
/*
 * Turns a command's reads into hints.  The disk sees more than a buffered
 * reader asks for, and less than it maps, so after the run the page cache is
 * asked what readahead and page faults really brought in.
 */
#include <fcntl.h>
#include <inttypes.h>
#include <libtip/internal.h>
#include <limits.h>
#include <search.h>
#include <lib/text/report.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "recorder.h"
#include "tracer.h"

/* How far readahead may run past sequential reads. */
#define READAHEAD_MIN_BYTES (64 << 10)
#define READAHEAD_MAX_BYTES (4 << 20)
#define READAHEAD_GROWTH 4

/* A buffered file up to this size is hinted once, when it is first read. */
#define SMALL_FILE_BYTES (512 << 10)

/* @whole: one span stands for all buffered reads of it. */
struct file {
	dev_t device;
	ino_t inode;
	char *path;
	bool whole;
};

/**
 * struct span - bytes that were read in one go
 * @sequential: by several calls
 * @maybe: only the pages that are resident afterwards were read
 */
struct span {
	const struct file *file;
	uint64_t start;
	uint64_t end;
	bool direct;
	bool sequential;
	bool maybe;
};

/* @full: reads were dropped, for lack of memory or room. */
struct recorder {
	void *files;
	struct span *spans;
	size_t count;
	size_t room;
	bool full;
};

static int compare_files(const void *left, const void *right)
{
	const struct file *a = left, *b = right;

	if (a->device != b->device)
		return a->device < b->device ? -1 : 1;
	if (a->inode != b->inode)
		return a->inode < b->inode ? -1 : 1;
	/* An inode that is freed may come back under another name. */
	return strcmp(a->path, b->path);
}

static void free_file(void *file)
{
	free(((struct file *)file)->path);
	free(file);
}

static struct file *find_file(struct recorder *recorder, const char *link,
			      const struct stat *status)
{
	char path[PATH_MAX] = "";
	struct file key = { status->st_dev, status->st_ino, path, false };
	struct file **found, *file;

	if (readlink(link, path, sizeof(path) - 1) < 0)
		return NULL;
	found = tfind(&key, &recorder->files, compare_files);
	if (found)
		return *found;
	file = malloc(sizeof(*file));
	if (!file)
		return NULL;
	*file = key;
	file->path = strdup(path);
	if (file->path && tsearch(file, &recorder->files, compare_files))
		return file;
	free_file(file);
	return NULL;
}

/* Sets the span's start, and whether it is direct. */
static bool read_descriptor(const struct traced_read *read, struct span *span)
{
	unsigned int flags;
	char path[64];
	FILE *info;
	bool known;

	snprintf(path, sizeof(path), "/proc/%d/fdinfo/%d", read->task,
		 read->fd);
	info = fopen(path, "re");
	if (!info)
		return false;
	known = fscanf(info, "pos: %" SCNu64 " flags: %o", &span->start,
		       &flags) == 2;
	fclose(info);
	if (read->offset >= 0)
		span->start = read->offset;
	span->direct = known && (flags & O_DIRECT) && !read->mapped;
	return known;
}

static bool join(struct span *last, const struct span *span)
{
	if (last->file != span->file || last->direct != span->direct ||
	    last->maybe != span->maybe || last->end != span->start)
		return false;
	last->end = span->end;
	last->sequential = true;
	return true;
}

static void add_span(struct recorder *recorder, const struct span *span)
{
	if (recorder->count &&
	    join(&recorder->spans[recorder->count - 1], span))
		return;
	if (recorder->count == recorder->room) {
		size_t room = recorder->room ? 2 * recorder->room : 1024;
		struct span *grown = NULL;

		if (room <= HINTS_MAX_ENTRIES)
			grown = reallocarray(recorder->spans, room,
					     sizeof(*grown));
		if (!grown) {
			recorder->full = true;
			return;
		}
		recorder->spans = grown;
		recorder->room = room;
	}
	recorder->spans[recorder->count++] = *span;
}

/* The size of a device is not in its status.  /proc and /sys have no blocks. */
static uint64_t stored_bytes(const struct stat *status)
{
	if (S_ISBLK(status->st_mode))
		return INT64_MAX;
	return S_ISREG(status->st_mode) && status->st_blocks ? status->st_size :
							       0;
}

static void see(void *context, const struct traced_read *read)
{
	struct span span = { .maybe = read->mapped };
	struct stat status;
	struct file *file;
	char link[64];
	uint64_t size;

	snprintf(link, sizeof(link), "/proc/%d/fd/%d", read->task, read->fd);
	size = stat(link, &status) ? 0 : stored_bytes(&status);
	if (!size || !read_descriptor(read, &span) || span.start >= size)
		return;
	file = find_file(context, link, &status);
	if (!file || (file->whole && !span.direct))
		return;
	span.file = file;
	span.end = span.start + tip_min(read->length, size - span.start);
	add_span(context, &span);
	if (!span.direct && size <= SMALL_FILE_BYTES)
		file->whole = true;
}

static int emit(struct hints_list *list, const struct span *span,
		uint64_t start, uint64_t end)
{
	struct hints_entry *last = list->count ?
					   &list->entries[list->count - 1] :
					   NULL;
	struct hints_entry entry = {
		.path = span->file->path,
		.offset = start,
		.length = end - start,
		.kind = span->direct ? HINTS_DIRECT : HINTS_READ,
	};

	if (!last || last->kind != entry.kind ||
	    last->offset + last->length != start ||
	    strcmp(last->path, entry.path))
		return hints_list_add(list, entry);
	last->length += entry.length;
	return 0;
}

static int emit_resident(struct hints_list *list, const struct span *span,
			 uint64_t size, uint64_t start, uint64_t end)
{
	int error = 0, fd;

	if (start >= end)
		return 0;
	fd = open(span->file->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
	while (start < end && !error) {
		bool resident;
		uint64_t run_end = tip_resident_run(fd, size, start, end, true,
						    &resident);

		if (resident)
			error = emit(list, span, start, run_end);
		start = run_end;
	}
	if (fd >= 0)
		close(fd);
	return error;
}

static uint64_t readahead_bytes(const struct span *span)
{
	uint64_t bytes = tip_min(span->end - span->start, READAHEAD_MAX_BYTES);

	if (span->direct || span->maybe || (span->start && !span->sequential))
		return 0;
	return tip_min(tip_max(READAHEAD_GROWTH * bytes, READAHEAD_MIN_BYTES),
		       READAHEAD_MAX_BYTES);
}

static int emit_span(struct hints_list *list, const struct span *span)
{
	bool whole = span->file->whole && !span->direct;
	struct stat status;
	uint64_t size, end;
	int error;

	/* Temporary files are gone by now. */
	size = stat(span->file->path, &status) ? 0 : stored_bytes(&status);
	if (span->start >= size)
		return 0;
	end = tip_min(span->end, size);
	error = emit_resident(list, span, size, 0, whole ? span->start : 0);
	if (!error)
		error = span->maybe ? emit_resident(list, span, size,
						    span->start, end) :
				      emit(list, span, span->start, end);
	if (error)
		return error;
	return emit_resident(
		list, span, size, end,
		whole ? size : tip_min(end + readahead_bytes(span), size));
}

bool hints_record(char **argv, struct hints_list *list, int *exit_status)
{
	struct recorder recorder = {};
	bool traced;
	size_t i;

	if (access("/proc/self/fdinfo", F_OK)) {
		fail(EXIT_FAILED, "recording needs /proc; mount it");
		return false;
	}
	traced = tracer_run(argv, see, &recorder, exit_status);
	for (i = 0; traced && i < recorder.count; i++) {
		if (emit_span(list, &recorder.spans[i])) {
			recorder.full = true;
			break;
		}
	}
	if (recorder.full)
		warning("too many reads; only the first %zu are kept",
			list->count);
	tdestroy(recorder.files, free_file);
	free(recorder.spans);
	return traced;
}
