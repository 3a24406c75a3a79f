// SPDX-License-Identifier: GPL-2.0
/* Sorts the files by disk address, and runs a hinting worker for each disk. */
#include <pthread.h>
#include <string.h>
#include <unistd.h>

#include <lib/block/block.h>
#include <lib/trace/alloc.h>
#include <libtip/tip.h>

#include "scan.h"

/* What a file counts beyond its size, so that tiny ones fill the window too. */
#define FILE_WEIGHT_BYTES 4096

struct thread {
	pthread_t id;
	bool started;
	struct scan_worker worker;
	scan_work_fn work;
	void *job;
};

uint64_t scan_weight_bytes(const struct scan_file *file)
{
	return FILE_WEIGHT_BYTES + (file->bytes < SCAN_WINDOW_BYTES ?
					    file->bytes :
					    SCAN_WINDOW_BYTES);
}

/* A hint that fails costs only time; the job will meet the error itself. */
static void hint_file(struct scan_worker *worker, const struct scan_file *file)
{
	struct tip_range whole;
	struct stat status;

	if (!file->bytes)
		return;
	whole.offset = 0;
	whole.length = 0; /* to the end */
	whole.fd = scan_open(worker->scan, &worker->cursor, file, &status);
	if (whole.fd < 0)
		return;
	tip_hint(worker->stream, &whole, 1);
	close(whole.fd);
}

/*
 * On a bare disk a hint reads into the page cache at once, so hints stay within
 * a window.  It is refilled when half empty: requests that are queued together
 * can be merged.
 */
const struct scan_file *scan_next(struct scan_worker *worker)
{
	if (worker->next == worker->end || worker->scan->stopped)
		return NULL;
	if (worker->ahead_bytes <= SCAN_WINDOW_BYTES / 2) {
		while (worker->hinted < worker->end &&
		       worker->ahead_bytes < SCAN_WINDOW_BYTES) {
			hint_file(worker, *worker->hinted);
			worker->ahead_bytes +=
				scan_weight_bytes(*worker->hinted++);
		}
	}
	worker->ahead_bytes -= scan_weight_bytes(*worker->next);
	return *worker->next++;
}

static enum block_walk find_bottom(const struct block *block, void *context)
{
	if (block_each_backing(block, block_any, NULL))
		return BLOCK_WALK_DESCEND;
	*(dev_t *)context = block->dev;
	return BLOCK_WALK_FOUND;
}

/*
 * The first disk below a partition, volume or array.  File systems that name
 * no block device, such as btrfs and NFS, all get 0 and so share a worker.
 */
static dev_t disk_below(dev_t device)
{
	struct block block;
	dev_t disk = 0;

	if (block_get(device, &block))
		block_walk_down(&block, find_bottom, &disk);
	return disk;
}

/* The walk leaves each level sorted by device, so the device seldom changes. */
static size_t number_disks(struct scan *scan)
{
	const struct scan_file *last = NULL;
	size_t count = 0, number = 0;
	dev_t *disks = NULL;

	for (size_t i = 0; i < scan->nr_files; i++) {
		struct scan_file *file = scan->files[i];

		if (!S_ISREG(file->mode))
			continue;
		if (!last || last->device != file->device) {
			dev_t disk = disk_below(file->device);

			number = 0;
			while (number < count && disks[number] != disk)
				number++;
			if (number == count) {
				GROW(disks, count);
				disks[count++] = disk;
			}
		}
		file->disk = number;
		last = file;
	}
	free(disks);
	return count;
}

static int compare_places(const void *left, const void *right)
{
	const struct scan_file *a = *(struct scan_file *const *)left;
	const struct scan_file *b = *(struct scan_file *const *)right;

	if (S_ISREG(a->mode) != S_ISREG(b->mode))
		return S_ISREG(a->mode) ? -1 : 1;
	if (a->disk != b->disk)
		return a->disk < b->disk ? -1 : 1;
	if (a->device != b->device)
		return a->device < b->device ? -1 : 1;
	if (a->address != b->address)
		return a->address < b->address ? -1 : 1;
	if (a->inode != b->inode)
		return a->inode < b->inode ? -1 : 1;
	return strcmp(a->name, b->name);
}

static void *run_worker(void *context)
{
	struct thread *thread = context;
	struct scan_worker *worker = &thread->worker;

	worker->stream = need_memory(tip_open());
	thread->work(worker, thread->job);
	tip_close(worker->stream);
	scan_cursor_close(&worker->cursor);
	return NULL;
}

size_t scan_read(struct scan *scan, scan_work_fn work, void *job)
{
	size_t nr_disks = number_disks(scan), end = 0, disk;
	struct thread *threads;

	if (!nr_disks)
		return 0;
	qsort(scan->files, scan->nr_files, sizeof(*scan->files),
	      compare_places);
	ALLOCATE(threads, nr_disks);
	for (disk = 0; disk < nr_disks; disk++) {
		struct thread *thread = &threads[disk];

		thread->work = work;
		thread->job = job;
		thread->worker.scan = scan;
		thread->worker.next = scan->files + end;
		thread->worker.hinted = scan->files + end;
		while (end < scan->nr_files &&
		       S_ISREG(scan->files[end]->mode) &&
		       scan->files[end]->disk == disk)
			end++;
		thread->worker.end = scan->files + end;
		/* This thread takes the last disk, and any that got no other. */
		thread->started = disk < nr_disks - 1 &&
				  !pthread_create(&thread->id, NULL, run_worker,
						  thread);
		if (!thread->started)
			run_worker(thread);
	}
	for (disk = 0; disk < nr_disks; disk++)
		if (threads[disk].started)
			pthread_join(threads[disk].id, NULL);
	free(threads);
	return end;
}
