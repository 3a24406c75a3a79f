/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reads a set of files in the order in which they lie on their disks.
 *
 * A job calls scan_walk() to find the files, and scan_read() to get them
 * sorted and hinted.  tar.c, sum.c, match.c and run.c are such jobs.
 */
#ifndef SCAN_SCAN_H
#define SCAN_SCAN_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/stat.h>

/* How far a worker's hints run ahead of its reads. */
#define SCAN_WINDOW_BYTES (32 << 20)

#define SCAN_BUFFER_BYTES (128 << 10)

/**
 * struct scan_file - a name that the walk found, of any type
 * @parent: NULL if the user gave the name, which is then a whole path
 * @address: of the first byte on @device, or 0 if the file system gives none
 * @path_index: which of the user's paths led here
 * @mode: 0 if the file is left out
 * @disk: files that share a disk have the same number
 */
struct scan_file {
	const struct scan_file *parent;
	uint64_t address;
	uint64_t inode;
	uint64_t bytes;
	dev_t device;
	uint32_t path_index;
	uint32_t depth;
	uint16_t mode;
	uint16_t disk;
	char name[];
};

enum scan_glob_kind {
	SCAN_INCLUDE,
	SCAN_EXCLUDE,
	SCAN_EXCLUDE_DIR,
};

struct scan_glob {
	enum scan_glob_kind kind;
	const char *pattern;
};

/**
 * struct scan - one job; the caller sets the fields up to @nr_globs
 * @all_types: the job wants links and devices too, so follow no link at all
 * @no_descent: a directory among the paths is an error
 * @no_messages: count problems without naming them
 * @stopped: the job sets it to make all workers give up
 * @failed: some file has had a problem
 */
struct scan {
	bool all_types;
	bool no_descent;
	bool no_messages;
	bool one_file_system;
	struct scan_glob *globs;
	size_t nr_globs;

	struct scan_file **files;
	size_t nr_files;
	atomic_bool stopped;
	atomic_bool failed;
};

/* The directory that a thread used last, kept open.  Start it all zero. */
struct scan_cursor {
	const struct scan_file *directory;
	int fd;
};

/* walk.c */
void scan_add_path(struct scan *scan, const char *path);
void scan_walk(struct scan *scan);
void scan_free(struct scan *scan);

/* file.c.  An int that is negative is an errno value. */

/* The caller frees it.  It may be longer than PATH_MAX. */
char *scan_path(const struct scan_file *file);

/* Sets *@fd for the *at() calls on @file's name.  @cursor owns it. */
int scan_parent(struct scan_cursor *cursor, const struct scan_file *file,
		int *fd);
void scan_cursor_close(struct scan_cursor *cursor);
int scan_open_directory(const struct scan_file *directory, int flags);
int scan_stat(const struct scan *scan, struct scan_cursor *cursor,
	      const struct scan_file *file, struct stat *status);

/* Opens a regular file.  Fails with ESTALE if it has become something else. */
int scan_open(const struct scan *scan, struct scan_cursor *cursor,
	      const struct scan_file *file, struct stat *status);

/* Closes @fd, and names the file if it has changed.  @opened is scan_open()'s. */
void scan_close(struct scan *scan, const struct scan_file *file, int fd,
		const struct stat *opened);

/* Whether standard output goes to @file; if so, it has been named. */
bool scan_is_output(const struct scan_file *file);

/* Names @file on stderr.  The other two also mark the scan as failed. */
void scan_note(const struct scan_file *file, const char *text);
void scan_problem(struct scan *scan, const struct scan_file *file,
		  const char *text);
void scan_error(struct scan *scan, const struct scan_file *file, int error);

/* read.c */

struct tip_stream;

/**
 * struct scan_worker - the thread that reads one disk
 * @next: the file that scan_next() returns next
 * @hinted: the first file that has no hint yet
 * @ahead_bytes: the weight of the files from @next up to @hinted
 */
struct scan_worker {
	struct scan *scan;
	struct scan_cursor cursor;
	struct tip_stream *stream;
	struct scan_file **next;
	struct scan_file **hinted;
	struct scan_file **end;
	uint64_t ahead_bytes;
};

typedef void (*scan_work_fn)(struct scan_worker *worker, void *job);

/*
 * Calls @work once for each disk, all at the same time, and waits for them.
 * Afterwards the regular files come first in @scan->files; returns how many.
 */
size_t scan_read(struct scan *scan, scan_work_fn work, void *job);

/* Returns the next regular file of the worker's disk, or NULL. */
const struct scan_file *scan_next(struct scan_worker *worker);

/* How much of the window @file takes. */
uint64_t scan_weight_bytes(const struct scan_file *file);

#endif
