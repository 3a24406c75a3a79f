// SPDX-License-Identifier: GPL-2.0
/* In 6.7 and 6.8 an open block device is a struct bdev_handle. */
#include <linux/blkdev.h>

static __maybe_unused struct block_device *probe(struct bdev_handle *handle)
{
	return handle->bdev;
}
