/* SPDX-License-Identifier: GPL-2.0 */
#ifndef DM_TIP_PERMIT_H
#define DM_TIP_PERMIT_H

#include <linux/fs.h>
#include <uapi/dm-tip.h>

/* Returns 0 if whoever holds @file could read @extents of @device anyway. */
int dm_tip_permit(struct file *file, dev_t device,
		  const struct dm_tip_extent *extents, u32 count);

#endif
