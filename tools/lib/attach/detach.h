/* SPDX-License-Identifier: GPL-2.0 */
#ifndef ATTACH_DETACH_H
#define ATTACH_DETACH_H

#include <lib/block/block.h>

/**
 * struct attach_removal - what taking the target off one device will do
 * @device: has the target
 * @disk: where the data is afterwards; @device itself if it was in place
 * @hidden: go with the target; their numbers are 0 if there are none
 * @leased_area: the area if it is leased (lease.h); else its number is 0
 * @formatted: "seekless format" made @disk, so only the target shows its data
 */
struct attach_removal {
	struct block device;
	struct block disk;
	struct block hidden[2];
	struct block leased_area;
	bool formatted;
};

/* Fills in all but @device. */
void attach_removal_plan(struct attach_removal *removal);

/* Each returns an exit status.  attach_guard_stop() follows the last. */
int attach_removal_check(const struct attach_removal *removal);
int attach_removal_guard(const struct attach_removal *removal);
int attach_removal_apply(const struct attach_removal *removal);

static inline bool attach_removal_in_place(const struct attach_removal *removal)
{
	return removal->disk.dev == removal->device.dev;
}

#endif
