// SPDX-License-Identifier: GPL-2.0
#include <linux/blkdev.h>

bool probe(struct block_device *bdev);

bool probe(struct block_device *bdev)
{
	return bdev_rot(bdev);
}
