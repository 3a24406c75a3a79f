// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <limits.h>
#include <linux/btrfs.h>
#include <linux/loop.h>
#include <linux/major.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <lib/area/label.h>
#include "loop.h"
#include "sysfs.h"

#define SECTOR_BYTES 512

static bool query(const char *path, unsigned long request, void *answer)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	bool answered = fd >= 0 && !ioctl(fd, request, answer);

	if (fd >= 0)
		close(fd);
	return answered;
}

/* The ioctl works even if the file is deleted or in another mount namespace. */
bool loop_get(const struct block *block, struct loop *loop)
{
	struct loop_info64 info;

	if (major(block->dev) != LOOP_MAJOR || !block->sectors ||
	    !query(block->node, LOOP_GET_STATUS64, &info))
		return false;
	*loop = (struct loop){
		.backing_device = info.lo_rdevice,
		.file_system = info.lo_device,
		.offset_sectors = info.lo_offset / SECTOR_BYTES,
		.read_only = info.lo_flags & LO_FLAGS_READ_ONLY,
	};
	return true;
}

/* A file on btrfs has the number of its subvolume, and not that of a disk. */
static bool each_btrfs_member(const struct block *block, block_visit_fn visit,
			      void *context)
{
	char path[PATH_MAX], uuid[LABEL_UUID_TEXT_BYTES];
	struct btrfs_ioctl_fs_info_args info = {};
	size_t i, used = 0;

	if (!sysfs_read(block->dev, "loop/backing_file", path, sizeof(path)) ||
	    !query(path, BTRFS_IOC_FS_INFO, &info))
		return false;
	for (i = 0; i < BTRFS_FSID_SIZE; i++) {
		bool dash = i == 4 || i == 6 || i == 8 || i == 10;

		used += sprintf(uuid + used, "%s%02x", dash ? "-" : "",
				info.fsid[i]);
	}
	snprintf(path, sizeof(path), "/sys/fs/btrfs/%s/devices/*/dev", uuid);
	return sysfs_each_match(path, visit, context);
}

bool loop_each_backing(const struct block *block, block_visit_fn visit,
		       void *context)
{
	struct block backing;
	struct loop loop;

	if (!loop_get(block, &loop))
		return false;
	if (block_get(loop.backing_device ?: loop.file_system, &backing))
		return visit(&backing, context);
	return each_btrfs_member(block, visit, context);
}
