// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include <sim/random.h>
#include <lib/trace/alloc.h>
#include <lib/trace/trace.h>

#include "direct.h"

#define BUFFER_ALIGN_BYTES 65536

static int explain_open_error(const char *path)
{
	switch (errno) {
	case ENOENT:
		return fail(EXIT_NOT_FOUND, "there is no %s", path);
	case EBUSY:
		return fail(EXIT_REFUSED,
			    "%s is mounted or in use, so it is not written to",
			    path);
	case EACCES:
		return fail(EXIT_FAILED,
			    "no permission to open %s; run this as root", path);
	case EINVAL:
		return fail(EXIT_FAILED,
			    "%s has no direct I/O, so it cannot be timed",
			    path);
	default:
		return fail(EXIT_FAILED, "cannot open %s: %s", path,
			    strerror(errno));
	}
}

int direct_open(struct direct_device *device, const char *path, bool writable)
{
	int flags = writable ? O_RDWR | O_EXCL : O_RDONLY;
	int block_bytes = SL_BLOCK_BYTES;
	struct stat info;
	off_t bytes;

	if (stat(path, &info))
		return explain_open_error(path);
	if (!S_ISBLK(info.st_mode) && !S_ISREG(info.st_mode))
		return fail(EXIT_USAGE,
			    "%s is neither a block device nor a file", path);
	device->fd = open(path, flags | O_DIRECT | O_CLOEXEC);
	if (device->fd < 0)
		return explain_open_error(path);

	bytes = lseek(device->fd, 0, SEEK_END);
	if (bytes < 0 || (S_ISBLK(info.st_mode) &&
			  ioctl(device->fd, BLKSSZGET, &block_bytes))) {
		explain_open_error(path);
		close(device->fd);
		return EXIT_FAILED;
	}
	device->number = info.st_rdev;
	device->block_sectors = block_bytes / TRACE_SECTOR_BYTES;
	device->sectors = bytes / block_bytes * device->block_sectors;
	return EXIT_OK;
}

void *direct_buffer(u32 sectors)
{
	size_t bytes = round_up((size_t)sectors * TRACE_SECTOR_BYTES,
				BUFFER_ALIGN_BYTES);
	u64 *words = need_memory(aligned_alloc(BUFFER_ALIGN_BYTES, bytes));
	u64 state = 0;

	for (size_t i = 0; i < bytes / sizeof(*words); i++)
		words[i] = sim_random(&state);
	return words;
}

u64 direct_now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (u64)now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}
