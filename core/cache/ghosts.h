/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_GHOSTS_H
#define SEEKLESS_GHOSTS_H

#include <seekless/cache.h>

#define SL_GHOST_SEGMENTS 16
#define SL_MAX_GHOSTS 2048

/* A block that was read, remembered without its data. */
struct sl_ghost {
	struct rb_node node;
	struct list_head link;
	sl_blocknr_t number;
	u32 segment;
};

struct sl_segment {
	struct list_head ghosts;
	u32 nr_ghosts;
	u32 hits;
};

/**
 * struct sl_ghosts - where in an LRU list reads would have hit
 * @segments: the most recent first
 * @segment_ghosts: how many each segment holds
 * @accesses: what the hits are out of; both are halved now and then
 */
struct sl_ghosts {
	struct rb_root index;
	struct sl_segment segments[SL_GHOST_SEGMENTS];
	u32 nr_segments;
	u32 segment_ghosts;
	u32 nr_ghosts;
	u32 accesses;
	struct sl_ghost pool[SL_MAX_GHOSTS];
};

void sl_ghosts_reset(struct sl_ghosts *ghosts, u32 nr_segments,
		     u32 segment_ghosts);
void sl_ghosts_access(struct sl_ghosts *ghosts, sl_blocknr_t number);
bool sl_ghosts_has(struct sl_ghosts *ghosts, sl_blocknr_t number);
u32 sl_ghosts_hits(const struct sl_ghosts *ghosts);

/*
 * What one buffer of each segment saves over @ghosts->accesses, where a
 * segment stands for @segment_blocks and a miss costs @miss_us.
 */
void sl_ghosts_values(const struct sl_ghosts *ghosts, u32 segment_blocks,
		      u32 miss_us, sl_value_t *values);

#endif
