/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps other runs of seekless, and LVM, from changing a table meanwhile. */
#ifndef ATTACH_LOCK_H
#define ATTACH_LOCK_H

#include <lib/block/block.h>

#define ATTACH_RUN_FOLDER "/run/seekless"

/* Is held until the program ends, and comes before any volume's lock. */
int attach_lock_all(void);

/*
 * Takes the lock of the volume group, if @block is an LVM volume.  Both return
 * an exit status.  *@fd is for attach_unlock_volume(), even after a failure.
 */
int attach_lock_volume(const struct block *block, int *fd);
void attach_unlock_volume(int fd);

#endif
