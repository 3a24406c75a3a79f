// SPDX-License-Identifier: GPL-2.0
/*
 * Gets back to a file that the walk found, perhaps hours later, and names the
 * files that have problems.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#include <lib/text/report.h>

#include "scan.h"

static bool needs_slash(const struct scan_file *file)
{
	const char *above = file->parent ? file->parent->name : "/";

	return above[strlen(above) - 1] != '/';
}

char *scan_path(const struct scan_file *file)
{
	const struct scan_file *each;
	size_t length = 0;
	char *path;

	for (each = file; each; each = each->parent)
		length += strlen(each->name) + needs_slash(each);
	path = need_memory(calloc(length + 1, 1));
	for (each = file; each; each = each->parent) {
		length -= strlen(each->name);
		memcpy(path + length, each->name, strlen(each->name));
		if (needs_slash(each))
			path[--length] = '/';
	}
	return path;
}

/* Like open(), for a path of any length, which it cuts into pieces. */
static int open_long_path(char *path, int flags)
{
	size_t length = strlen(path);
	int fd = AT_FDCWD;

	for (;;) {
		char *cut = length < PATH_MAX ? NULL :
						memrchr(path, '/', PATH_MAX);
		int above = fd;

		if (cut)
			*cut = '\0';
		fd = openat(above, path, (cut ? O_PATH : flags) | O_CLOEXEC);
		if (fd < 0)
			fd = -errno;
		if (above != AT_FDCWD)
			close(above);
		if (!cut || fd < 0)
			return fd;
		length -= cut + 1 - path;
		path = cut + 1;
	}
}

/*
 * It must be the directory that the walk saw.  Otherwise a link put in its
 * place, or in that of one above it, would lead the scan out of the tree.
 */
int scan_open_directory(const struct scan_file *directory, int flags)
{
	char *path = scan_path(directory);
	int fd = open_long_path(path, flags | O_DIRECTORY);
	struct stat status;

	free(path);
	if (fd < 0)
		return fd;
	if (!fstat(fd, &status) && status.st_dev == directory->device &&
	    status.st_ino == directory->inode)
		return fd;
	close(fd);
	return -ESTALE;
}

void scan_cursor_close(struct scan_cursor *cursor)
{
	if (cursor->directory)
		close(cursor->fd);
	cursor->directory = NULL;
}

int scan_parent(struct scan_cursor *cursor, const struct scan_file *file,
		int *fd)
{
	if (file->parent && file->parent != cursor->directory) {
		scan_cursor_close(cursor);
		cursor->fd = scan_open_directory(file->parent, O_PATH);
		if (cursor->fd < 0)
			return cursor->fd;
		cursor->directory = file->parent;
	}
	*fd = file->parent ? cursor->fd : AT_FDCWD;
	return 0;
}

static bool follows_link(const struct scan *scan, const struct scan_file *file)
{
	return !file->parent && !scan->all_types;
}

int scan_stat(const struct scan *scan, struct scan_cursor *cursor,
	      const struct scan_file *file, struct stat *status)
{
	int flags = follows_link(scan, file) ? 0 : AT_SYMLINK_NOFOLLOW;
	int parent, error = scan_parent(cursor, file, &parent);

	if (error)
		return error;
	return fstatat(parent, file->name, status, flags) ? -errno : 0;
}

int scan_open(const struct scan *scan, struct scan_cursor *cursor,
	      const struct scan_file *file, struct stat *status)
{
	int flags = O_RDONLY | O_CLOEXEC | O_NOCTTY |
		    (follows_link(scan, file) ? 0 : O_NOFOLLOW);
	int fd, parent, error = scan_stat(scan, cursor, file, status);

	if (error)
		return error;
	/* Merely opening a FIFO or a tape has effects. */
	if (!S_ISREG(status->st_mode))
		return -ESTALE;
	parent = file->parent ? cursor->fd : AT_FDCWD;
	fd = openat(parent, file->name, flags | O_NONBLOCK);
	/* Someone has a lease, and has now been asked to give it up. */
	if (fd < 0 && errno == EWOULDBLOCK)
		fd = openat(parent, file->name, flags);
	if (fd < 0)
		return -errno;
	if (!fstat(fd, status) && S_ISREG(status->st_mode))
		return fd;
	close(fd);
	return -ESTALE;
}

void scan_close(struct scan *scan, const struct scan_file *file, int fd,
		const struct stat *opened)
{
	struct stat now;

	if (fstat(fd, &now))
		scan_error(scan, file, -errno);
	else if ((uint64_t)now.st_size != file->bytes)
		scan_problem(scan, file, "changed size during the scan");
	else if (now.st_size != opened->st_size ||
		 now.st_mtim.tv_sec != opened->st_mtim.tv_sec ||
		 now.st_mtim.tv_nsec != opened->st_mtim.tv_nsec)
		scan_problem(scan, file, "changed while it was read");
	close(fd);
}

/* Control characters are escaped, so that a message stays one line of text. */
void scan_note(const struct scan_file *file, const char *text)
{
	char *path = scan_path(file);
	char *shown = need_memory(calloc(strlen(path) + 1, 4)), *end = shown;

	for (const unsigned char *c = (unsigned char *)path; *c; c++) {
		if (*c < ' ' || *c == 0x7f || *c == '\\')
			end += sprintf(end, "\\%03o", *c);
		else
			*end++ = *c;
	}
	fprintf(stderr, "seekless: %s: %s\n", shown, text);
	free(shown);
	free(path);
}

void scan_problem(struct scan *scan, const struct scan_file *file,
		  const char *text)
{
	scan->failed = true;
	if (!scan->no_messages)
		scan_note(file, text);
}

void scan_error(struct scan *scan, const struct scan_file *file, int error)
{
	char text[128];

	scan_problem(scan, file,
		     error == -ESTALE ?
			     "it or its directory was replaced during the scan" :
			     strerror_r(-error, text, sizeof(text)));
}

bool scan_is_output(const struct scan_file *file)
{
	struct stat output;

	if (fstat(STDOUT_FILENO, &output) || output.st_dev != file->device ||
	    output.st_ino != file->inode)
		return false;
	scan_note(file, "is the output, and is left out");
	return true;
}
