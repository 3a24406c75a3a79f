// SPDX-License-Identifier: GPL-2.0
/*
 * Finds the files, and where each lies.
 *
 * The walk goes one level of the tree at a time.  It lists all directories of
 * a level, and then looks up all the names they hold in inode order, which is
 * about the order of the inodes on the disk.  Metadata cannot be hinted, so
 * several threads share each step to give the disk a queue.
 */
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <pthread.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <lib/trace/alloc.h>

#include "scan.h"

#define THREADS 16

/* XFS reads this many inodes at once, so one thread takes them all. */
#define LOOKUP_BATCH 32

/**
 * struct step - one pass over the files of a level
 * @batch: how many of @files a thread takes at a time
 * @lock: covers the scan's array of files, which listing appends to
 */
struct step {
	struct scan *scan;
	void (*visit)(struct step *step, struct scan_cursor *cursor,
		      struct scan_file *file);
	struct scan_file **files;
	size_t count;
	size_t batch;
	atomic_size_t next;
	pthread_mutex_t lock;
};

static struct scan_file *append(struct scan *scan, const char *name)
{
	struct scan_file *file =
		need_memory(calloc(1, sizeof(*file) + strlen(name) + 1));

	memcpy(file->name, name, strlen(name));
	GROW(scan->files, scan->nr_files);
	scan->files[scan->nr_files++] = file;
	return file;
}

void scan_add_path(struct scan *scan, const char *path)
{
	struct scan_file *file = append(scan, path);

	file->path_index = scan->nr_files - 1;
}

void scan_free(struct scan *scan)
{
	while (scan->nr_files)
		free(scan->files[--scan->nr_files]);
	free(scan->files);
	free(scan->globs);
}

/* Without FIEMAP_FLAG_SYNC: data that has no address yet is in memory. */
static uint64_t first_address(int fd)
{
	union {
		struct fiemap map;
		char room[sizeof(struct fiemap) + sizeof(struct fiemap_extent)];
	} query = { .map = { .fm_length = FIEMAP_MAX_OFFSET,
			     .fm_extent_count = 1 } };

	if (ioctl(fd, FS_IOC_FIEMAP, &query.map) ||
	    !query.map.fm_mapped_extents ||
	    (query.map.fm_extents[0].fe_flags & FIEMAP_EXTENT_UNKNOWN))
		return 0;
	return query.map.fm_extents[0].fe_physical;
}

/*
 * As in grep, the last glob that matches decides.  If none does, a file is
 * left out only if the first glob for files is an --include.
 */
static bool excluded(const struct scan *scan, const struct scan_file *file,
		     bool directory)
{
	const char *slash = strrchr(file->name, '/');
	bool first = true, verdict = false;

	for (size_t i = 0; i < scan->nr_globs; i++) {
		const struct scan_glob *glob = &scan->globs[i];

		if ((glob->kind == SCAN_EXCLUDE_DIR) != directory)
			continue;
		if (!fnmatch(glob->pattern, slash ? slash + 1 : file->name, 0))
			verdict = glob->kind != SCAN_INCLUDE;
		else if (first)
			verdict = glob->kind == SCAN_INCLUDE;
		first = false;
	}
	return verdict;
}

static bool is_own_ancestor(const struct scan_file *file)
{
	for (const struct scan_file *up = file->parent; up; up = up->parent)
		if (up->device == file->device && up->inode == file->inode)
			return true;
	return false;
}

static bool wanted(struct scan *scan, const struct scan_file *file, mode_t mode)
{
	if (excluded(scan, file, S_ISDIR(mode)))
		return false;
	if (S_ISDIR(mode) && !scan->no_descent) {
		if (!is_own_ancestor(file))
			return true;
		scan_problem(scan, file, "is a directory that contains itself");
		return false;
	}
	if (S_ISREG(mode) || scan->all_types)
		return true;
	if (!file->parent)
		scan_problem(scan, file, "is not a regular file");
	return false;
}

static void look_up(struct step *step, struct scan_cursor *cursor,
		    struct scan_file *file)
{
	struct stat status;
	int fd, error = scan_stat(step->scan, cursor, file, &status);

	if (error) {
		scan_error(step->scan, file, error);
		return;
	}
	file->device = status.st_dev;
	file->inode = status.st_ino;
	file->bytes = status.st_size;
	if (!wanted(step->scan, file, status.st_mode))
		return;
	file->mode = status.st_mode;
	if (!S_ISREG(file->mode) || !file->bytes)
		return;
	/* If this fails, so will the job's own attempt, which names the file. */
	fd = scan_open(step->scan, cursor, file, &status);
	if (fd >= 0) {
		file->address = first_address(fd);
		close(fd);
	}
}

static void add_child(struct step *step, const struct scan_file *directory,
		      const struct dirent *entry)
{
	struct scan_file *file;

	pthread_mutex_lock(&step->lock);
	file = append(step->scan, entry->d_name);
	pthread_mutex_unlock(&step->lock);
	file->parent = directory;
	file->path_index = directory->path_index;
	file->depth = directory->depth + 1;
	file->device = directory->device;
	file->inode = entry->d_ino;
}

static void list(struct step *step, struct scan_cursor *cursor,
		 struct scan_file *directory)
{
	int fd = scan_open_directory(directory, O_RDONLY);
	const struct dirent *entry;
	DIR *stream;

	if (fd < 0) {
		scan_error(step->scan, directory, fd);
		return;
	}
	stream = need_memory(fdopendir(fd));
	for (errno = 0; (entry = readdir(stream)); errno = 0)
		if (strcmp(entry->d_name, ".") && strcmp(entry->d_name, ".."))
			add_child(step, directory, entry);
	if (errno)
		scan_error(step->scan, directory, -errno);
	closedir(stream);
}

static void *take_batches(void *context)
{
	struct scan_cursor cursor = {};
	struct step *step = context;
	size_t first, i;

	while ((first = atomic_fetch_add(&step->next, step->batch)) <
	       step->count)
		for (i = first; i < first + step->batch && i < step->count; i++)
			step->visit(step, &cursor, step->files[i]);
	scan_cursor_close(&cursor);
	return NULL;
}

static int compare_inodes(const void *left, const void *right)
{
	const struct scan_file *a = *(struct scan_file *const *)left;
	const struct scan_file *b = *(struct scan_file *const *)right;

	if (a->device != b->device)
		return a->device < b->device ? -1 : 1;
	if (a->inode != b->inode)
		return a->inode < b->inode ? -1 : 1;
	return (a->path_index > b->path_index) -
	       (a->path_index < b->path_index);
}

static void run_step(struct step *step)
{
	pthread_t threads[THREADS - 1];
	size_t started = 0;

	if (!step->count)
		return;
	qsort(step->files, step->count, sizeof(*step->files), compare_inodes);
	pthread_mutex_init(&step->lock, NULL);
	while (started < THREADS - 1 &&
	       (started + 1) * step->batch < step->count &&
	       !pthread_create(&threads[started], NULL, take_batches, step))
		started++;
	take_batches(step);
	while (started)
		pthread_join(threads[--started], NULL);
	pthread_mutex_destroy(&step->lock);
}

static bool should_list(const struct scan *scan, const struct scan_file *file)
{
	return S_ISDIR(file->mode) && !(scan->one_file_system && file->parent &&
					file->parent->device != file->device);
}

void scan_walk(struct scan *scan)
{
	size_t level_start = 0;

	while (level_start < scan->nr_files) {
		struct step lookup = { .scan = scan,
				       .visit = look_up,
				       .files = scan->files + level_start,
				       .count = scan->nr_files - level_start,
				       .batch = LOOKUP_BATCH };
		struct step listing = { .scan = scan,
					.visit = list,
					.batch = 1 };

		run_step(&lookup);
		scan->nr_files = level_start;
		for (size_t i = 0; i < lookup.count; i++) {
			struct scan_file *file = lookup.files[i];

			if (!file->mode) {
				free(file);
				continue;
			}
			scan->files[scan->nr_files++] = file;
			if (should_list(scan, file)) {
				GROW(listing.files, listing.count);
				listing.files[listing.count++] = file;
			}
		}
		level_start = scan->nr_files;
		run_step(&listing);
		free(listing.files);
	}
}
