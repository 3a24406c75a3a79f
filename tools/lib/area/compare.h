/* SPDX-License-Identifier: GPL-2.0 */
/* Comparing an area's copies with their homes. */
#ifndef AREA_COMPARE_H
#define AREA_COMPARE_H

#include "image.h"

struct area_comparison {
	u64 compared_blocks;
	u64 differing_blocks;
	u64 unreadable_blocks;
};

/* Reads every valid block.  A formatted disk is its own @origin_fd. */
struct area_comparison area_compare(const struct area_image *image,
				    int origin_fd);

#endif
