/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which blocks have copies, and where.  A directory is built once and then
 * only its masks change, so a pass builds a second one and swaps them.
 */
#ifndef ALIS_DIRECTORY_H
#define ALIS_DIRECTORY_H

#include "ondisk.h"

/**
 * struct alis_copy - neighbouring blocks of the origin, in neighbouring slots
 * @group: the run, or the heat region, that it is part of
 * @valid: a bit for each block that may be served
 * @filling: blocks being copied or checked.  A write clears their bits, and
 *	only what is left becomes valid.
 * @owned: blocks whose writes come here instead of going home
 * @kept: the planner has carried it over into the next directory
 */
struct alis_copy {
	sl_blocknr_t home;
	u32 slot;
	u32 group;
	u32 valid;
	u32 filling;
	u32 owned;
	u8 nr_blocks;
	u8 kind;
	bool kept;
};

/**
 * struct alis_directory - all copies; a block may have several
 * @copies: in ascending order of slot
 * @by_home: the same, in ascending order of home
 */
struct alis_directory {
	struct alis_copy *copies;
	struct alis_copy **by_home;
	u32 nr_copies;
	u32 capacity;
	u32 nr_blocks[ALIS_KINDS];
	u32 nr_runs;
	u32 valid_blocks;
};

/* A walk over the copies that overlap a range of the origin. */
struct alis_overlap {
	const struct alis_directory *directory;
	sl_blocknr_t first;
	sl_blocknr_t end;
	u32 index;
};

int alis_directory_init(struct alis_directory *directory, u32 capacity);
void alis_directory_destroy(struct alis_directory *directory);
void alis_directory_clear(struct alis_directory *directory);

/* Sorts and counts @copies, after which they can be looked up.  May sleep. */
void alis_directory_index(struct alis_directory *directory);

struct alis_overlap alis_overlap(const struct alis_directory *directory,
				 sl_blocknr_t first, sl_blocknr_t end);
struct alis_copy *alis_overlap_next(struct alis_overlap *overlap);

/* The index of the first copy that starts at or after @slot. */
u32 alis_directory_from_slot(const struct alis_directory *directory, u32 slot);

void alis_set_valid(struct alis_directory *directory, struct alis_copy *copy,
		    u32 valid);

/* The blocks from @first to before @end are being written. */
void alis_directory_invalidate(struct alis_directory *directory,
			       sl_blocknr_t first, sl_blocknr_t end);

/* Whether @copy, with those that continue it, can serve the whole range. */
bool alis_copy_serves(const struct alis_directory *directory,
		      const struct alis_copy *copy, sl_blocknr_t first,
		      sl_blocknr_t end);

/* The bits of @copy for the part of the range that it overlaps. */
u32 alis_copy_mask(const struct alis_copy *copy, sl_blocknr_t first,
		   sl_blocknr_t end);

/* Takes the lowest stretch of bits out of *@mask; returns its length or 0. */
u32 alis_take_stretch(u32 *mask, u32 *offset);

static inline sl_blocknr_t alis_copy_end(const struct alis_copy *copy)
{
	return copy->home + copy->nr_blocks;
}

static inline u32 alis_copy_all(const struct alis_copy *copy)
{
	return BIT_ULL(copy->nr_blocks) - 1;
}

#endif
