/* SPDX-License-Identifier: GPL-2.0 */
/* Keeps other runs of seekless, and LVM, from changing a table meanwhile. */
#ifndef ATTACH_LOCK_H
#define ATTACH_LOCK_H

#include <lib/block/block.h>

#define ATTACH_RUN_FOLDER "/run/seekless"

/* Is held until the program ends, and is taken before any volume's lock. */
int attach_lock_all(void);

/*
 * Takes the lock of the volume group, if @block is an LVM volume.  Both return
 * an exit status.  *@fd is for attach_unlock_volume(), even after a failure.
 */
int attach_lock_volume(const struct block *block, int *fd);
void attach_unlock_volume(int fd);

/*
 * Makes the lock on @block's group outlive the processes that hold it.  LVM
 * commands wait while @guard lives, and fail once it is dead, until
 * attach_unblock_lvm().  @guard must have called attach_enter_lvm_lock_folder().
 * These do nothing unless @block is an LVM volume.
 */
bool attach_enter_lvm_lock_folder(const struct block *block);
int attach_block_lvm(const struct block *block, pid_t guard);
void attach_unblock_lvm(const struct block *block);
bool attach_lvm_is_blocked(const struct block *block);

#endif
