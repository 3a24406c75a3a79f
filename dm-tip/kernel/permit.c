// SPDX-License-Identifier: GPL-2.0
/*
 * Which sectors an unprivileged caller may hint.  Prefetching another's data
 * would not hand it over, but its timing would tell who else reads it.
 *
 * Every answer depends on the caller's own file alone, and asking starts no
 * write: the caller may have no more than the right to read that file.
 */
#include <linux/blkdev.h>
#include <linux/fcntl.h>
#include <linux/magic.h>
#include <linux/sched/signal.h>
#include <linux/stat.h>

#include "permit.h"

/*
 * Before Linux 6.4, ext4 flushes the whole journal to map a block of a file
 * whose data is journalled.  The only sign of such a file outside ext4 is that
 * it cannot do direct I/O, though it is neither encrypted nor under verity.
 */
static bool data_is_journalled(struct file *file)
{
	struct inode *inode = file_inode(file);
	struct kstat stat;

	if (inode->i_sb->s_magic != EXT4_SUPER_MAGIC || IS_ENCRYPTED(inode) ||
	    IS_VERITY(inode))
		return false;
	if (vfs_getattr(&file->f_path, &stat, STATX_DIOALIGN,
			AT_STATX_DONT_SYNC))
		return true;
	return (stat.result_mask & STATX_DIOALIGN) && !stat.dio_offset_align;
}

/*
 * ->bmap() first writes back the mapping that it is given, and consumes that
 * mapping's write errors.  It finds the block from the inode alone.  So it gets
 * a mapping of the same inode that has no pages, and a block that is still
 * waiting for delayed allocation maps to 0, like a hole.
 */
static void init_empty_mapping(struct address_space *mapping,
			       struct inode *inode)
{
	address_space_init_once(mapping);
	mapping->host = inode;
	mapping->a_ops = inode->i_mapping->a_ops;
}

/*
 * FIEMAP writes to the caller's memory, where the caller could change it, so
 * the kernel asks again.  It asks for every block: the two ends of an extent
 * prove nothing about the middle.
 */
static int file_owns(struct address_space *mapping,
		     const struct dm_tip_extent *extent)
{
	struct inode *inode = mapping->host;
	unsigned int shift = inode->i_blkbits - SECTOR_SHIFT;
	sector_t offset = extent->sector - extent->file_sector;
	sector_t file_sectors = DIV_ROUND_UP_ULL(i_size_read(inode),
						 SECTOR_SIZE);
	sector_t block, last;

	if (!extent->sectors || extent->file_sector >= file_sectors)
		return -EPERM;
	last = (extent->file_sector + extent->sectors - 1) >> shift;
	for (block = extent->file_sector >> shift; block <= last; block++) {
		sector_t mapped = mapping->a_ops->bmap(mapping, block);

		if (!mapped || mapped << shift != (block << shift) + offset)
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
	struct address_space mapping;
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
	init_empty_mapping(&mapping, inode);
	if (!mapping.a_ops->bmap || data_is_journalled(file))
		return -EPERM;
	for (i = 0; i < count && !error; i++)
		error = file_owns(&mapping, &extents[i]);
	return error;
}
