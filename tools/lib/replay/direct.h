/* SPDX-License-Identifier: GPL-2.0 */
/* A block device or an image, opened past the page cache to be timed. */
#ifndef REPLAY_DIRECT_H
#define REPLAY_DIRECT_H

#include <sys/types.h>

#include <seekless/base.h>

/**
 * struct direct_device - an open device
 * @number: 0 for a file
 * @block_sectors: all I/O is a multiple of this, as is @sectors
 */
struct direct_device {
	int fd;
	dev_t number;
	u64 sectors;
	u32 block_sectors;
};

/*
 * Returns an exit status, having said what is wrong.  A device that is mounted
 * or otherwise held is refused for writing.
 */
int direct_open(struct direct_device *device, const char *path, bool writable);

/* Aligned, resident, filled with bytes that do not compress; for free(). */
void *direct_buffer(u32 sectors);

u64 direct_now_ns(void);

#endif
