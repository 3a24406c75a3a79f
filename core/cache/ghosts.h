/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_GHOSTS_H
#define SEEKLESS_GHOSTS_H

#include <seekless/cache.h>

#define SL_GHOST_SEGMENTS 16
#define SL_MAX_GHOSTS 2048

/* A block, remembered without its data. */
struct sl_ghost {
	struct rb_node node;
	struct list_head link;
	sl_blocknr_t number;
	u32 segment;
};

struct sl_segment {
	struct list_head ghosts;
	u32 nr_ghosts;
	u32 saved_us;
};

/**
 * struct sl_ghosts - the disk time that each part of an LRU list would save
 * @segments: the most recent first
 * @segment_ghosts: how many each segment holds
 * @unused: the ghosts of @pool that are in no segment
 */
struct sl_ghosts {
	struct rb_root index;
	struct sl_segment segments[SL_GHOST_SEGMENTS];
	u32 nr_segments;
	u32 segment_ghosts;
	struct list_head unused;
	struct sl_ghost pool[SL_MAX_GHOSTS];
};

void sl_ghosts_reset(struct sl_ghosts *ghosts, u32 nr_segments,
		     u32 segment_ghosts);

/* Adds a block that has no ghost here.  The oldest ghost may make room. */
void sl_ghosts_add(struct sl_ghosts *ghosts, sl_blocknr_t number);

/* Removes the block's ghost, if any, and credits the segment that it was in. */
bool sl_ghosts_take(struct sl_ghosts *ghosts, sl_blocknr_t number,
		    u32 saved_us);

void sl_ghosts_halve(struct sl_ghosts *ghosts);

/* What one buffer of each segment has saved, if it stands for @segment_blocks. */
void sl_ghosts_values(const struct sl_ghosts *ghosts, u32 segment_blocks,
		      sl_value_t *values);

#endif
