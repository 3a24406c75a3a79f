/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The map from origin blocks to area slots.  There are three: the copies, the
 * dirty extents and the rotational replicas.  Only the worker adds or removes
 * entries, so it may read their addresses without the lock.
 */
#ifndef ALIS_DIRECTORY_H
#define ALIS_DIRECTORY_H

#include "../yield.h"
#include "ondisk.h"

/**
 * struct alis_copy - consecutive origin blocks in consecutive slots
 * @group: the run or the heat region that it belongs to
 * @stride: for a replica, the slots from one of its arcs to the next
 * @valid: a bit for each block that matches home; see alis_valid()
 * @filling: blocks being copied or verified.  A write clears their bits, and
 *	only what is left becomes valid.
 * @dirty: blocks that are part of a dirty extent, so a write keeps them valid
 * @kept: the planner has carried it over into the next directory
 * @written: for a dirty extent, home may really be out of date
 */
struct alis_copy {
	sl_blocknr_t home;
	u32 slot;
	union {
		u32 group;
		u32 stride;
	};
	u32 valid;
	u32 filling;
	u32 dirty;
	u8 nr_blocks;
	u8 kind;
	bool kept;
	bool written;
};

/**
 * struct alis_directory - a set of copies; a block may have several
 * @copies: in ascending order of slot, except for dirty extents
 * @by_home: the same, in ascending order of home
 * @nr_arcs: how often each copy is stored; 1 except for replicas
 */
struct alis_directory {
	struct alis_copy *copies;
	struct alis_copy **by_home;
	u32 nr_copies;
	u32 capacity;
	u32 nr_arcs;
	u32 nr_blocks[ALIS_KINDS];
	u32 nr_runs;
	u32 valid_blocks;
};

/* An iterator over the copies that overlap a range of the origin. */
struct alis_overlap {
	const struct alis_directory *directory;
	sl_blocknr_t first;
	sl_blocknr_t end;
	u32 index;
};

int alis_directory_init(struct alis_directory *directory, u32 capacity);
void alis_directory_destroy(struct alis_directory *directory);
void alis_directory_clear(struct alis_directory *directory);

/* Sorts and counts @copies, after which they can be looked up.  Sleeps. */
void alis_directory_index(struct alis_directory *directory,
			  struct alis_yield *yield);

/* Publishes copies[nr_copies], which must have the highest home so far. */
struct alis_copy *alis_directory_push(struct alis_directory *directory);

struct alis_overlap alis_overlap(const struct alis_directory *directory,
				 sl_blocknr_t first, sl_blocknr_t end);
struct alis_copy *alis_overlap_next(struct alis_overlap *overlap);

/* The first copy that overlaps the range, or NULL. */
struct alis_copy *alis_directory_find(const struct alis_directory *directory,
				      sl_blocknr_t first, sl_blocknr_t end);

/* The index of the first copy that starts at or after @slot. */
u32 alis_directory_from_slot(const struct alis_directory *directory, u32 slot);

/* The copy that has @slot, in its first arc, or NULL. */
struct alis_copy *alis_directory_at(const struct alis_directory *directory,
				    u32 slot);

/* The slot after the last that any arc of any copy takes, or 0. */
u32 alis_directory_end(const struct alis_directory *directory);

/* The bits of @copy for the part of the range that it overlaps. */
u32 alis_copy_mask(const struct alis_copy *copy, sl_blocknr_t first,
		   sl_blocknr_t end);

/* Takes the lowest run of set bits out of *@mask; returns its length or 0. */
u32 alis_take_stretch(u32 *mask, u32 *offset);

static inline sl_blocknr_t alis_copy_end(const struct alis_copy *copy)
{
	return copy->home + copy->nr_blocks;
}

static inline u32 alis_copy_all(const struct alis_copy *copy)
{
	return BIT_ULL(copy->nr_blocks) - 1;
}

/* Where @copy has the origin's @sector. */
static inline struct sl_place alis_copy_place(const struct alis_copy *copy,
					      sector_t sector)
{
	struct sl_place place = alis_slot_place(copy->slot);

	place.sector += sector - sl_block_sector(copy->home);
	return place;
}

#endif
