// SPDX-License-Identifier: GPL-2.0
/*
 * Which sectors an unprivileged caller may hint.  Prefetching another's data
 * would not hand it over, but its timing would tell who else reads it.
 *
 * Every answer depends on the caller's own file alone.
 */
#include <linux/blkdev.h>
#include <linux/sched/signal.h>

#include "permit.h"

/*
 * FIEMAP writes to the caller's memory, where the caller could change it, so
 * the kernel asks again.  It asks for every block: the two ends of an extent
 * prove nothing about the middle.
 */
static int file_owns(struct inode *inode, const struct dm_tip_extent *extent)
{
	unsigned int shift = inode->i_blkbits - SECTOR_SHIFT;
	sector_t offset = extent->sector - extent->file_sector;
	sector_t file_sectors = DIV_ROUND_UP_ULL(i_size_read(inode),
						 SECTOR_SIZE);
	sector_t block, last;

	if (!extent->sectors || extent->file_sector >= file_sectors)
		return -EPERM;
	last = (extent->file_sector + extent->sectors - 1) >> shift;
	for (block = extent->file_sector >> shift; block <= last; block++) {
		sector_t mapped = block;

		if (bmap(inode, &mapped) || !mapped ||
		    mapped << shift != (block << shift) + offset)
			return -EPERM;
		if (fatal_signal_pending(current))
			return -EINTR;
		cond_resched();
	}
	return 0;
}

int dm_tip_permit(struct file *file, dev_t device,
		  const struct dm_tip_extent *extents, u32 count)
{
	struct inode *inode = file_inode(file);
	int error = 0;
	u32 i;

	if (!(file->f_mode & FMODE_READ))
		return -EBADF;
	if (S_ISBLK(inode->i_mode))
		return inode->i_rdev == device ? 0 : -EPERM;
	if (!S_ISREG(inode->i_mode) || !inode->i_sb->s_bdev ||
	    inode->i_sb->s_bdev->bd_dev != device ||
	    inode->i_blkbits < SECTOR_SHIFT)
		return -EPERM;
	for (i = 0; i < count && !error; i++)
		error = file_owns(inode, &extents[i]);
	return error;
}
