/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How often each block is read and written.  The table is sparse and of fixed
 * size: a new block takes the place of the coldest in its bucket.
 */
#ifndef ALIS_HEAT_H
#define ALIS_HEAT_H

#include <seekless/request.h>

#include "../yield.h"

/* Aging factors, thresholds and aged counts are in thousandths. */
#define ALIS_SCALE 1000

/**
 * struct alis_unit - the heat of one block
 * @reads: aged; each read adds alpha
 * @writes: likewise.  It saturates early, which suffices to rule a block out.
 * @seen: accesses that were counted, never aged; 0 marks an empty entry
 * @planned: the planner's count of the copies that it has given the block
 */
struct alis_unit {
	sl_blocknr_t block;
	u32 reads;
	u16 writes;
	u8 seen;
	u8 planned;
};

/* To visit every block, walk @units up to @capacity and skip the empty. */
struct alis_heat {
	struct alis_unit *units;
	u32 capacity;
	struct alis_yield *yield;
};

int alis_heat_init(struct alis_heat *heat, u32 capacity,
		   struct alis_yield *yield);
void alis_heat_destroy(struct alis_heat *heat);
void alis_heat_clear(struct alis_heat *heat);

/* Returns NULL for a block that is not in the table. */
struct alis_unit *alis_heat_find(const struct alis_heat *heat,
				 sl_blocknr_t block);

/* Finds the block or makes room for it.  The caller must raise @seen. */
struct alis_unit *alis_heat_get(struct alis_heat *heat, sl_blocknr_t block);

void alis_heat_count(struct alis_unit *unit, enum sl_op op, u32 alpha);

/*
 * Begins an interval.  Since each access adds alpha, at its end a count is
 * alpha * current + (1 - alpha) * old.
 */
void alis_heat_age(struct alis_heat *heat, u32 alpha);

static inline u32 alis_aged(u32 old, u32 factor)
{
	return div_u64((u64)old * (ALIS_SCALE - factor), ALIS_SCALE);
}

static inline u32 alis_add_saturating(u32 value, u32 more)
{
	return min_t(u64, (u64)value + more, U32_MAX);
}

#endif
