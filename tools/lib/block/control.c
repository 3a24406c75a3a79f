// SPDX-License-Identifier: GPL-2.0
/* The ioctls of blockdev(8) that attaching needs. */
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "block.h"

static bool control(const struct block *block, unsigned long request,
		    int *argument)
{
	int fd = open(block->node, O_RDONLY | O_CLOEXEC);
	bool done = fd >= 0 && !ioctl(fd, request, argument);

	if (fd >= 0)
		close(fd);
	return done;
}

void block_reread_partitions(const struct block *block)
{
	control(block, BLKRRPART, NULL);
}

bool block_set_read_only(const struct block *block, bool read_only)
{
	int flag = read_only;

	return control(block, BLKROSET, &flag);
}
