/* SPDX-License-Identifier: GPL-2.0 */
/* What lies behind a loop device, which sysfs does not list as a slave. */
#ifndef BLOCK_LOOP_H
#define BLOCK_LOOP_H

#include "block.h"

/**
 * struct loop - the backing file of a loop device
 * @backing_device: the file's own number if it is a block device, or 0
 * @file_system: the st_dev of the file
 * @offset_sectors: where in the file the loop device begins
 * @read_only: the loop device never writes to the file
 */
struct loop {
	dev_t backing_device;
	dev_t file_system;
	uint64_t offset_sectors;
	bool read_only;
};

/* Returns false unless @block is a loop device with a file. */
bool loop_get(const struct block *block, struct loop *loop);

/* Visits the devices that hold the file. */
bool loop_each_backing(const struct block *block, block_visit_fn visit,
		       void *context);

#endif
