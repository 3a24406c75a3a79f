/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Makes attaching and detaching safe to interrupt.
 *
 * Device mapper needs two ioctls to change a table: load, then resume.  A
 * command that dies between them leaves an inactive table.  LVM does not load
 * its own table over one, so the next pvmove would make the stale table live
 * and send writes to extents that it then frees.  Three things prevent that:
 *
 *  1. Signals that can be blocked wait until the change is complete.
 *  2. A guard process, in a session of its own, shares the command's locks.
 *     If the command dies, the guard cleans up before it releases them.
 *  3. If the guard dies too, LVM can no longer lock the volume group (see
 *     lock.c), and a journal in /run tells the next command what to clean up.
 */
#ifndef ATTACH_GUARD_H
#define ATTACH_GUARD_H

#include <lib/block/block.h>

/**
 * struct attach_change - the devices that a command is about to change
 * @reloaded: gets a new table
 * @leased_area: a volume in the same group, which may get a new table too
 * @disk: gains or loses a device on top
 * @reads_area: the new table reads an area while @reloaded is suspended
 *
 * A device whose number is 0 is not involved.
 */
struct attach_change {
	struct block reloaded;
	struct block leased_area;
	struct block disk;
	bool reads_area;
};

/*
 * Takes the lock that every attach and detach holds until it exits, and cleans
 * up after one that was interrupted.  Returns an exit status.
 */
int attach_lock_and_recover(void);

/*
 * The caller holds that lock, and attach_lock_volume() of @change->reloaded.
 * Returns an exit status.  After success, call attach_guard_stop().
 */
int attach_guard_start(const struct attach_change *change);
void attach_guard_stop(void);

#endif
