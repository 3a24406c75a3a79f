/* SPDX-License-Identifier: GPL-2.0 */
/* Growing a prefetch into one larger read. */
#ifndef DM_TIP_CLUSTER_H
#define DM_TIP_CLUSTER_H

#include <seekless/request.h>

/*
 * The blocks from @first to before @end have been fetched.  The cluster grows
 * forward as far as @high, and then backward as far as @low.
 */
struct dm_tip_cluster {
	sl_blocknr_t low;
	sl_blocknr_t first;
	sl_blocknr_t end;
	sl_blocknr_t high;
};

/* It stays within an aligned unit of @unit_blocks, a power of two. */
static inline struct dm_tip_cluster dm_tip_cluster_at(sl_blocknr_t block,
						      u32 unit_blocks)
{
	sl_blocknr_t unit = round_down(block, unit_blocks);

	return (struct dm_tip_cluster){ unit, block, block + 1,
					unit + unit_blocks };
}

/* Names the next neighbour to try, or returns false if there is none. */
static inline bool dm_tip_cluster_next(const struct dm_tip_cluster *cluster,
				       sl_blocknr_t *block)
{
	*block = cluster->end < cluster->high ? cluster->end :
						cluster->first - 1;
	return cluster->end < cluster->high || cluster->first > cluster->low;
}

/* A neighbour that was not fetched ends the growth on its side. */
static inline void dm_tip_cluster_advance(struct dm_tip_cluster *cluster,
					  bool fetched)
{
	bool forward = cluster->end < cluster->high;

	if (forward && fetched)
		cluster->end++;
	else if (forward)
		cluster->high = cluster->end;
	else if (fetched)
		cluster->first--;
	else
		cluster->low = cluster->first;
}

#endif
