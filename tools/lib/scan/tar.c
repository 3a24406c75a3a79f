// SPDX-License-Identifier: GPL-2.0
/*
 * Writes a pax archive to standard output.
 *
 * Regular files come first, in disk order.  Directories, symbolic links and
 * devices follow in the order of the tree.  GNU tar sets a directory's time and
 * mode when it meets a member outside it, so nothing may be added to it later.
 */
#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <pthread.h>
#include <search.h>
#include <string.h>
#include <unistd.h>

#include <lib/text/report.h>

#include "jobs.h"

/**
 * struct tar - the job; @lock covers all of it, and is held for a whole member
 * @disk: reads owners, link targets, attributes, ACLs and holes
 * @linked: a search tree of the stored files that have further names
 */
struct tar {
	struct scan *scan;
	pthread_mutex_t lock;
	struct archive *archive;
	struct archive *disk;
	void *linked;
	bool has_proc;
	char buffer[SCAN_BUFFER_BYTES];
};

struct linked_file {
	dev_t device;
	ino_t inode;
	const struct scan_file *file;
};

static const char *reason(struct archive *archive)
{
	if (archive_errno(archive) > 0 && archive_errno(archive) != EILSEQ)
		return strerror(archive_errno(archive));
	return archive_error_string(archive) ?: "unknown error";
}

static void write_failed(struct tar *tar)
{
	if (!atomic_exchange(&tar->scan->stopped, true))
		fail(EXIT_FAILED, "cannot write the archive: %s",
		     reason(tar->archive));
}

/* Like GNU tar, drops a leading "/" and everything up to the last "..". */
static char *member_name(const struct scan_file *file)
{
	char *path = scan_path(file), *start = path, *name;

	for (char *part = path; *part; part += strspn(part, "/")) {
		size_t length = strcspn(part, "/");

		if (length == 2 && !strncmp(part, "..", 2))
			start = part + length;
		part += length;
	}
	start += strspn(start, "/");
	name = need_memory(strdup(*start ? start : "."));
	free(path);
	return name;
}

static int compare_linked(const void *left, const void *right)
{
	const struct linked_file *a = left, *b = right;

	if (a->device != b->device)
		return a->device < b->device ? -1 : 1;
	return (a->inode > b->inode) - (a->inode < b->inode);
}

/* Returns the name under which the inode was stored before, or NULL. */
static const struct scan_file *first_name(struct tar *tar,
					  const struct stat *status)
{
	struct linked_file key = { status->st_dev, status->st_ino, NULL };
	struct linked_file **found = tfind(&key, &tar->linked, compare_linked);

	return found && status->st_nlink > 1 ? (*found)->file : NULL;
}

static void remember_name(struct tar *tar, const struct scan_file *file,
			  const struct stat *status)
{
	struct linked_file *new;

	if (S_ISDIR(status->st_mode) || status->st_nlink < 2)
		return;
	new = need_memory(malloc(sizeof(*new)));
	*new = (struct linked_file){ status->st_dev, status->st_ino, file };
	need_memory(tsearch(new, &tar->linked, compare_linked));
}

/* libarchive takes only paths, and one through /proc is never too long. */
static char *source_path(const struct tar *tar,
			 const struct scan_cursor *cursor,
			 const struct scan_file *file)
{
	if (!file->parent || !tar->has_proc)
		return scan_path(file);
	return format_text("/proc/self/fd/%d/%s", cursor->fd, file->name);
}

/*
 * libarchive wants as many bytes as the header promised, those of holes too,
 * which it drops unseen.  What cannot be read is stored as zeros.
 */
static void write_range(struct tar *tar, const struct scan_file *file, int *fd,
			int64_t offset, int64_t end)
{
	while (offset < end && !tar->scan->stopped) {
		ssize_t bytes = end - offset < SCAN_BUFFER_BYTES ?
					end - offset :
					SCAN_BUFFER_BYTES;

		if (fd && *fd >= 0) {
			bytes = pread(*fd, tar->buffer, bytes, offset);
			if (bytes <= 0) {
				if (bytes)
					scan_error(tar->scan, file, -errno);
				scan_problem(tar->scan, file,
					     "its end is stored as zeros");
				memset(tar->buffer, 0, SCAN_BUFFER_BYTES);
				*fd = -1;
				continue;
			}
		}
		if (archive_write_data(tar->archive, tar->buffer, bytes) < 0)
			write_failed(tar);
		offset += bytes;
	}
}

static void write_data(struct tar *tar, const struct scan_file *file, int fd,
		       struct archive_entry *entry)
{
	la_int64_t done = 0, offset, length;

	if (!archive_entry_sparse_reset(entry)) {
		write_range(tar, file, &fd, 0, archive_entry_size(entry));
		return;
	}
	while (archive_entry_sparse_next(entry, &offset, &length) ==
	       ARCHIVE_OK) {
		write_range(tar, file, NULL, done, offset);
		done = offset + length;
		write_range(tar, file, &fd, offset, done);
	}
	write_range(tar, file, NULL, done, archive_entry_size(entry));
}

/* libarchive writes these bytes as %XX, and GNU tar does not turn them back. */
static bool has_odd_attribute(struct archive_entry *entry)
{
	const void *value;
	const char *name;
	size_t bytes;

	archive_entry_xattr_reset(entry);
	while (!archive_entry_xattr_next(entry, &name, &value, &bytes))
		for (; *name; name++)
			if ((uint8_t)*name <= ' ' || (uint8_t)*name > '~')
				return true;
	return false;
}

/* Returns false, having named the file, if it cannot be stored. */
static bool describe(struct tar *tar, const struct scan_cursor *cursor,
		     const struct scan_file *file, int fd,
		     const struct stat *status, struct archive_entry *entry)
{
	char *name = member_name(file), *path = source_path(tar, cursor, file);
	int result;

	archive_entry_copy_pathname(entry, name);
	archive_entry_copy_sourcepath(entry, path);
	free(name);
	free(path);
	result = archive_read_disk_entry_from_file(tar->disk, entry, fd,
						   status);
	if (result != ARCHIVE_OK)
		scan_problem(tar->scan, file, reason(tar->disk));
	if (has_odd_attribute(entry))
		scan_problem(
			tar->scan, file,
			"the name of an attribute is stored with % escapes");
	/* libarchive gives the fraction of a time before 1970 the wrong sign. */
	if (status->st_mtime < 0)
		archive_entry_set_mtime(entry, status->st_mtime, 0);
	archive_entry_unset_atime(entry);
	archive_entry_unset_ctime(entry);
	return result >= ARCHIVE_WARN;
}

/* @fd is -1 unless the file is regular. */
static void write_member(struct tar *tar, const struct scan_cursor *cursor,
			 const struct scan_file *file, int fd,
			 const struct stat *status)
{
	struct archive_entry *entry = need_memory(archive_entry_new());
	const struct scan_file *first = first_name(tar, status);
	int result;

	if (!describe(tar, cursor, file, fd, status, entry))
		goto out;
	if (first) {
		char *target = member_name(first);

		archive_entry_copy_symlink(entry, NULL);
		archive_entry_copy_hardlink(entry, target);
		archive_entry_set_size(entry, 0);
		free(target);
	}
	/* It warns of a name that is not UTF-8, but stores the bytes. */
	result = archive_write_header(tar->archive, entry);
	if (result == ARCHIVE_FATAL) {
		write_failed(tar);
	} else if (result < ARCHIVE_WARN) {
		scan_problem(tar->scan, file, reason(tar->archive));
	} else if (!first) {
		remember_name(tar, file, status);
		if (fd >= 0)
			write_data(tar, file, fd, entry);
	}
out:
	archive_entry_free(entry);
}

static void write_regular_files(struct scan_worker *worker, void *job)
{
	const struct scan_file *file;
	struct tar *tar = job;
	struct stat status;

	while ((file = scan_next(worker))) {
		int fd;

		if (scan_is_output(file))
			continue;
		fd = scan_open(tar->scan, &worker->cursor, file, &status);
		if (fd < 0) {
			scan_error(tar->scan, file, fd);
			continue;
		}
		pthread_mutex_lock(&tar->lock);
		write_member(tar, &worker->cursor, file, fd, &status);
		pthread_mutex_unlock(&tar->lock);
		scan_close(tar->scan, file, fd, &status);
	}
}

/* A directory comes directly before all that lies in it. */
static int compare_in_tree(const void *left, const void *right)
{
	const struct scan_file *a = *(struct scan_file *const *)left;
	const struct scan_file *b = *(struct scan_file *const *)right;
	int by_depth = (a->depth > b->depth) - (a->depth < b->depth);

	if (a->path_index != b->path_index)
		return a->path_index < b->path_index ? -1 : 1;
	while (a->depth > b->depth)
		a = a->parent;
	while (b->depth > a->depth)
		b = b->parent;
	while (a->parent != b->parent) {
		a = a->parent;
		b = b->parent;
	}
	return a == b ? by_depth : strcmp(a->name, b->name);
}

static void write_other_files(struct tar *tar, size_t first)
{
	struct scan_cursor cursor = {};
	struct scan *scan = tar->scan;
	struct stat status;

	if (first < scan->nr_files)
		qsort(scan->files + first, scan->nr_files - first,
		      sizeof(*scan->files), compare_in_tree);
	for (size_t i = first; i < scan->nr_files && !scan->stopped; i++) {
		const struct scan_file *file = scan->files[i];
		int error = scan_stat(scan, &cursor, file, &status);

		if (!error && ((status.st_mode ^ file->mode) & S_IFMT))
			error = -ESTALE;
		if (error)
			scan_error(scan, file, error);
		else if (S_ISSOCK(status.st_mode))
			scan_note(file, "is a socket, and is left out");
		else
			write_member(tar, &cursor, file, -1, &status);
	}
	scan_cursor_close(&cursor);
}

static bool has_surrogate(const char *text)
{
	for (; (text = strchr(text, '\xed')); text++)
		if ((text[1] & 0xe0) == 0xa0)
			return true;
	return false;
}

/*
 * libarchive turns a UTF-16 surrogate pair that is spelt in UTF-8 into the
 * character it stands for, which is another name.  Only marking all names as
 * binary stops that, and GNU tar then warns at every member.
 */
static bool needs_binary_names(const struct scan *scan)
{
	struct scan_cursor cursor = {};
	char target[PATH_MAX];
	bool found = false;

	for (size_t i = 0; i < scan->nr_files && !found; i++) {
		const struct scan_file *file = scan->files[i];
		ssize_t length = 0;
		int parent;

		if (S_ISLNK(file->mode) && !scan_parent(&cursor, file, &parent))
			length = readlinkat(parent, file->name, target,
					    sizeof(target) - 1);
		target[length > 0 ? length : 0] = '\0';
		found = has_surrogate(file->name) || has_surrogate(target);
	}
	scan_cursor_close(&cursor);
	return found;
}

static int open_archive(struct tar *tar)
{
	/* Names are UTF-8 wherever they are valid as such, in any locale. */
	setlocale(LC_CTYPE, "C.UTF-8");
	tar->disk = need_memory(archive_read_disk_new());
	archive_read_disk_set_standard_lookup(tar->disk);
	archive_read_disk_set_behavior(tar->disk, ARCHIVE_READDISK_NO_FFLAGS);
	tar->archive = need_memory(archive_write_new());
	archive_write_set_format_pax(tar->archive);
	/* GNU tar knows only this form of attributes. */
	archive_write_set_options(tar->archive, "xattrheader=SCHILY");
	if (needs_binary_names(tar->scan))
		archive_write_set_options(tar->archive, "hdrcharset=BINARY");
	return archive_write_open_fd(tar->archive, STDOUT_FILENO);
}

int scan_tar(struct scan *scan)
{
	struct tar tar = { .scan = scan,
			   .lock = PTHREAD_MUTEX_INITIALIZER,
			   .has_proc = !access("/proc/self/fd", X_OK) };

	if (isatty(STDOUT_FILENO))
		return fail(
			EXIT_USAGE,
			"send the archive to a file or a pipe, not a terminal");
	scan->all_types = true;
	scan_walk(scan);
	if (open_archive(&tar) == ARCHIVE_OK)
		write_other_files(&tar,
				  scan_read(scan, write_regular_files, &tar));
	else
		write_failed(&tar);
	if (archive_write_close(tar.archive) != ARCHIVE_OK)
		write_failed(&tar);
	archive_write_free(tar.archive);
	archive_read_free(tar.disk);
	tdestroy(tar.linked, free);
	return scan->failed || scan->stopped ? EXIT_FAILED : EXIT_OK;
}
