/* SPDX-License-Identifier: GPL-2.0 */
/* Growing a prefetch into one larger read. */
#ifndef DM_TIP_CLUSTER_H
#define DM_TIP_CLUSTER_H

#include <seekless/request.h>

/*
 * Offers @claim the neighbours of @block, forward and then backward, until
 * it refuses one or the aligned unit ends.  @unit_blocks is a power of two.
 * Returns how many it took.
 */
static inline u32 dm_tip_cluster(sl_blocknr_t block, u32 unit_blocks,
				 bool (*claim)(void *context,
					       sl_blocknr_t neighbour),
				 void *context)
{
	sl_blocknr_t unit = round_down(block, unit_blocks);
	sl_blocknr_t first = block, end = block + 1;

	while (end < unit + unit_blocks && claim(context, end))
		end++;
	while (first > unit && claim(context, first - 1))
		first--;
	return end - first - 1;
}

#endif
