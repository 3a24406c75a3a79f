/* SPDX-License-Identifier: GPL-2.0 */
/* Writing a new formatted disk. */
#ifndef AREA_CREATE_H
#define AREA_CREATE_H

#include "dm-alis/area/ondisk.h"
#include "label.h"

/* The ALIS_FIXED_SLOTS of an empty area whose origin is hidden. */
void area_encode_new(void *blocks, u64 area_sectors, u64 origin_sectors,
		     u32 paged_percent);

/* Returns 0 or a negative errno.  The label is written last. */
int area_format_disk(int fd, const struct disk_label *label, u32 paged_percent);

#endif
