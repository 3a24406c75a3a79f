/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NEAR_HISTORY_H
#define NEAR_HISTORY_H

#include <seekless/request.h>

/* The largest region is 2 MiB. */
#define NEAR_MAX_ORDER 9
#define NEAR_MAX_BLOCKS (1U << NEAR_MAX_ORDER)

#define NEAR_HISTORY_BITS 12

/**
 * struct near_history - which blocks have been read lately
 * @slots: a bit for each block of a largest region.  A region that hashes to
 *	the same slot replaces it, which at worst has a block fetched in vain.
 */
struct near_history {
	struct near_history_slot {
		u64 region;
		u32 bits[NEAR_MAX_BLOCKS / 32];
	} slots[1U << NEAR_HISTORY_BITS];
};

void near_history_add(struct near_history *history, sl_blocknr_t first,
		      sl_blocknr_t end);

/* Forgets the largest region that holds block @number. */
void near_history_forget(struct near_history *history, sl_blocknr_t number);

/* How many of these blocks, which lie in one region, have not been read. */
u32 near_history_unread(const struct near_history *history, sl_blocknr_t first,
			u32 nr_blocks);

static inline bool near_history_has(const struct near_history *history,
				    sl_blocknr_t number)
{
	return !near_history_unread(history, number, 1);
}

#endif
