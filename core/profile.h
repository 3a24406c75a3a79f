/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_PROFILE_H
#define SEEKLESS_PROFILE_H

#include <seekless/cache.h>

#define SL_PROFILE_SEGMENTS 16
#define SL_PROFILE_GHOSTS 2048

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
 * struct sl_profile - where in an LRU queue reads would have hit
 * @segments: the most recent first
 * @segment_ghosts: how many each segment holds
 * @accesses: what the hits are out of; both are halved now and then
 */
struct sl_profile {
	struct rb_root index;
	struct sl_segment segments[SL_PROFILE_SEGMENTS];
	u32 nr_segments;
	u32 segment_ghosts;
	u32 nr_ghosts;
	u32 accesses;
	struct sl_ghost ghosts[SL_PROFILE_GHOSTS];
};

void sl_profile_reset(struct sl_profile *profile, u32 nr_segments,
		      u32 segment_ghosts);
void sl_profile_access(struct sl_profile *profile, sl_blocknr_t number);
bool sl_profile_has(struct sl_profile *profile, sl_blocknr_t number);
u32 sl_profile_hits(const struct sl_profile *profile);

/*
 * What one buffer of each segment saves over the profile's accesses, where a
 * segment stands for @segment_blocks and a miss costs @miss_us.
 */
void sl_profile_values(const struct sl_profile *profile, u32 segment_blocks,
		       u32 miss_us, sl_value_t *values);

#endif
