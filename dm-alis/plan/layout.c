// SPDX-License-Identifier: GPL-2.0
/*
 * A layout gives every block a rank.  Ties go by address, so the default, the
 * sequential layout, simply leaves all ranks at 0.
 */
#include "layout.h"

int alis_by_block(const void *left, const void *right)
{
	const struct alis_candidate *a = left, *b = right;

	return alis_order(a->block, b->block);
}

int alis_by_heat(const void *left, const void *right)
{
	const struct alis_candidate *a = left, *b = right;

	return alis_order(b->heat, a->heat) ?: alis_by_block(a, b);
}

int alis_by_rank(const void *left, const void *right)
{
	const struct alis_candidate *a = left, *b = right;

	return alis_order(a->rank, b->rank) ?: alis_by_block(a, b);
}

u32 alis_lay_out(struct alis_candidate *candidates, u32 count, u32 room,
		 const struct alis_layout_rules *rules)
{
	u32 i;

	if (count > room) {
		alis_sort(rules->graph->yield, candidates, count, alis_by_heat);
		count = room;
	}
	for (i = 0; i < count; i++)
		candidates[i].rank = 0;

	alis_rank_baseline(candidates, count, rules);
	alis_sort(rules->graph->yield, candidates, count, alis_by_rank);
	return count;
}
