/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NEAR_SHADOW_H
#define NEAR_SHADOW_H

#include "history.h"

/* File systems lay out their own structures apart, so each learns apart. */
enum near_kind {
	NEAR_DATA,
	NEAR_META,
	NEAR_KINDS,
};

/* What the first miss in a region fetches.  A second fetches the rest. */
enum near_shape {
	NEAR_WHOLE,
	NEAR_FORWARD, /* from the read to the region's end */
	NEAR_SHAPES,
};

/* The blocks from @first to before @end. */
struct near_range {
	sl_blocknr_t first;
	sl_blocknr_t end;
};

static inline u32 near_range_blocks(struct near_range range)
{
	return range.end - range.first;
}

/**
 * struct near_ghost - a region that would have been fetched
 * @link: on the shadow's list
 * @region: its number, cut short; a false match only misleads the estimate
 * @serial: of the fetch that made it, or 0 if the ghost is free
 * @first: with @end, the blocks that it holds, counted from its start
 * @nr_unread: how many of those would still take room in the cache
 * @kind: of the read that fetched it
 */
struct near_ghost {
	struct list_head link;
	u32 region;
	u32 serial;
	u16 first;
	u16 end;
	u16 nr_unread;
	u8 kind;
};

/**
 * struct near_shadow - what the cache would hold under one rule
 * @order: the rule's regions have 1 << @order blocks
 * @shape: the rest of the rule
 * @table: sets of ghosts, 1 << @set_bits of them, by a hash of the region
 * @ghosts: those in use, by kind, the oldest first
 * @nr_unread: their sum
 * @serial: counts fetches
 */
struct near_shadow {
	u32 order;
	enum near_shape shape;
	struct near_ghost *table;
	u32 set_bits;
	struct list_head ghosts[NEAR_KINDS];
	u32 nr_unread[NEAR_KINDS];
	u32 serial;
};

/**
 * struct near_read - a read, as the shadows see it
 * @blocks: all that it touches
 * @kind: what it reads
 * @again: it has been read before, so that no rule would still hold it
 * @room_blocks: how many unread blocks its kind may have in the cache
 * @contended: other requests are waiting for the disk
 * @miss_ns: what it would take on the disk
 */
struct near_read {
	struct near_range blocks;
	enum near_kind kind;
	bool again;
	u32 room_blocks;
	bool contended;
	u64 miss_ns;
};

/**
 * struct near_outcome - what a read would have done under a rule
 * @hit: it would have been in the cache
 * @fetcher: the kind whose miss would have brought it there
 * @fresh: thanks to the latest fetch, which may still have been on the disk
 * @held: the blocks of its region that the rule has fetched, the read included
 * @nr_before: how many blocks before the read a miss would have had to pass
 * @nr_after: and after it
 */
struct near_outcome {
	bool hit;
	enum near_kind fetcher;
	bool fresh;
	struct near_range held;
	u32 nr_before;
	u32 nr_after;
};

int near_shadow_create(struct near_shadow *shadow, u32 order,
		       enum near_shape shape);
void near_shadow_destroy(struct near_shadow *shadow);
void near_shadow_clear(struct near_shadow *shadow);

/* Plays a read, which @history must have already. */
struct near_outcome near_shadow_read(struct near_shadow *shadow,
				     const struct near_history *history,
				     const struct near_read *read);

#endif
