// SPDX-License-Identifier: GPL-2.0
/*
 * The page cache above still has most of what was read lately, and will not
 * ask for it again.  So those blocks are left out when their region is fetched.
 */
#include "history.h"

static u64 region_of(sl_blocknr_t number)
{
	return number >> NEAR_MAX_ORDER;
}

static u32 slot_of(sl_blocknr_t number)
{
	return hash_64(region_of(number), NEAR_HISTORY_BITS);
}

void near_history_add(struct near_history *history, sl_blocknr_t first,
		      sl_blocknr_t end)
{
	sl_blocknr_t number;

	for (number = first; number < end; number++) {
		struct near_history_slot *slot =
			&history->slots[slot_of(number)];
		u32 bit = number % NEAR_MAX_BLOCKS;

		if (slot->region != region_of(number))
			*slot = (struct near_history_slot){
				.region = region_of(number),
			};
		slot->bits[bit / 32] |= 1U << bit % 32;
	}
}

void near_history_forget(struct near_history *history, sl_blocknr_t number)
{
	history->slots[slot_of(number)] = (struct near_history_slot){};
}

u32 near_history_unread(const struct near_history *history, sl_blocknr_t first,
			u32 nr_blocks)
{
	const struct near_history_slot *slot = &history->slots[slot_of(first)];
	u32 bit = first % NEAR_MAX_BLOCKS, end = bit + nr_blocks;

	if (slot->region != region_of(first))
		return nr_blocks;
	while (bit < end) {
		u32 count = min(end - bit, 32 - bit % 32);

		nr_blocks -= hweight32(slot->bits[bit / 32] >>
				       bit % 32 << (32 - count));
		bit += count;
	}
	return nr_blocks;
}
