// SPDX-License-Identifier: GPL-2.0
/* From 6.9 an open block device is a file. */
#include <linux/device-mapper.h>

static __maybe_unused struct file *probe(struct dm_dev *dev)
{
	return dev->bdev_file;
}
