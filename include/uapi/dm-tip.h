/* SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR MIT) */
/*
 * The ioctls of /dev/dm-tip.  An open descriptor is one stream of hints.
 * Programs use libtip; Documentation/hints.rst describes this layer.
 *
 * Every structure has the same layout for 32-bit and 64-bit callers.
 */
#ifndef _UAPI_DM_TIP_H
#define _UAPI_DM_TIP_H

#include <linux/ioctl.h>
#include <linux/types.h>

#define DM_TIP_PATH "/dev/dm-tip"
#define DM_TIP_ABI_VERSION 1

/**
 * struct dm_tip_extent - sectors that will be read, in units of 512 bytes
 * @sector: on the Seekless device
 * @file_sector: where the same data lies in the file, if the fd is a file
 * @sectors: not 0
 * @range: the caller's serial number for the range that this is a part of.
 *	It counts up, may wrap, and is what DM_TIP_CANCEL counts.
 */
struct dm_tip_extent {
	__u64 sector;
	__u64 file_sector;
	__u32 sectors;
	__u32 range;
};

/* The page cache lies between, so a block hinted twice is read once. */
#define DM_TIP_BUFFERED (1U << 0)

/**
 * struct dm_tip_hints - extents to append to the stream, in reading order
 * @version: DM_TIP_ABI_VERSION
 * @flags: DM_TIP_BUFFERED or 0
 * @major: of the Seekless device
 * @minor: likewise
 * @fd: open for reading: that device, or a file on it that owns the extents.
 *	Ignored if the stream was opened with CAP_SYS_ADMIN.
 * @count: 0 only asks whether the device takes hints
 * @extents: the address of @count of struct dm_tip_extent
 */
struct dm_tip_hints {
	__u32 version;
	__u32 flags;
	__u32 major;
	__u32 minor;
	__s32 fd;
	__u32 count;
	__aligned_u64 extents;
};

#define DM_TIP_CANCEL_ALL 0xffffffffU

/**
 * struct dm_tip_cancel - ranges to drop from the head of the stream
 * @version: DM_TIP_ABI_VERSION
 * @ranges: how many, or DM_TIP_CANCEL_ALL
 */
struct dm_tip_cancel {
	__u32 version;
	__u32 ranges;
};

/* Device-mapper's code, well clear of the numbers of its control device. */
#define DM_TIP_IOCTL 0xfd

#define DM_TIP_VERSION _IOR(DM_TIP_IOCTL, 0xc0, __u32)
#define DM_TIP_HINT _IOW(DM_TIP_IOCTL, 0xc1, struct dm_tip_hints)
#define DM_TIP_CANCEL _IOW(DM_TIP_IOCTL, 0xc2, struct dm_tip_cancel)

#endif
