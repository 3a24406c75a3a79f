// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <seekless/request.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io.h"
#include <lib/text/report.h>

static int transfer(int fd, uint64_t sector, void *data, size_t bytes,
		    bool writing)
{
	off_t offset = sector << SL_SECTOR_SHIFT;

	while (bytes) {
		ssize_t done = writing ? pwrite(fd, data, bytes, offset) :
					 pread(fd, data, bytes, offset);

		if (done <= 0)
			return done ? -errno : -ENODATA;
		data += done;
		offset += done;
		bytes -= done;
	}
	return 0;
}

int area_read(int fd, uint64_t sector, void *data, size_t bytes)
{
	return transfer(fd, sector, data, bytes, false);
}

int area_write(int fd, uint64_t sector, const void *data, size_t bytes)
{
	return transfer(fd, sector, (void *)data, bytes, true);
}

int area_device_sectors(int fd, uint64_t *sectors)
{
	off_t bytes = lseek(fd, 0, SEEK_END);

	if (bytes < 0)
		return -errno;
	*sectors = bytes >> SL_SECTOR_SHIFT;
	return 0;
}

int area_open_device(const char *path, int flags, int *fd, uint64_t *sectors)
{
	struct stat status;

	if (stat(path, &status))
		return fail(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_FAILED,
			    "cannot find %s: %m", path);
	if (!S_ISBLK(status.st_mode) && !S_ISREG(status.st_mode))
		return fail(EXIT_BAD_INPUT,
			    "%s is neither a block device nor an image file",
			    path);
	*fd = open(path, flags | O_CLOEXEC);
	if (*fd < 0 && errno == EBUSY)
		return fail(EXIT_REFUSED,
			    "%s is in use; unmount or detach it first", path);
	if (*fd < 0)
		return fail(EXIT_FAILED, "cannot open %s: %m", path);
	if (area_device_sectors(*fd, sectors)) {
		close(*fd);
		return fail(EXIT_FAILED, "cannot tell the size of %s", path);
	}
	/* The target writes past this device's page cache. */
	posix_fadvise(*fd, 0, 0, POSIX_FADV_DONTNEED);
	return EXIT_OK;
}
