/* SPDX-License-Identifier: GPL-2.0 */
/* The order of the blocks in the heat region. */
#ifndef ALIS_LAYOUT_H
#define ALIS_LAYOUT_H

#include "../learn/graph.h"

/* Only the first two keep neighbours together; the rest are for comparison. */
enum alis_layout {
	ALIS_SEQUENTIAL,
	ALIS_PACKED,
	ALIS_ORGAN_PIPE,
	ALIS_HEAT_ORDER,
	ALIS_LINK_CLOSURE,
	ALIS_LAYOUTS,
};

/* A block that is hot enough for a copy.  @rank is the layout's own. */
struct alis_candidate {
	sl_blocknr_t block;
	u32 heat;
	u32 rank;
};

/**
 * struct alis_layout_rules - how to lay out
 * @extent_shift: a packed extent has 2 to this power of blocks
 * @graph: for link closure; its heaviest edges must come first
 */
struct alis_layout_rules {
	enum alis_layout layout;
	u32 extent_shift;
	const struct alis_graph *graph;
};

/*
 * Moves the hottest @room of @count candidates to the front, in the order in
 * which they are to lie, and returns how many that is.  A layout that finds no
 * memory falls back to the sequential one.
 */
u32 alis_lay_out(struct alis_candidate *candidates, u32 count, u32 room,
		 const struct alis_layout_rules *rules);

/* Orders of candidates, for sorting. */
int alis_by_block(const void *left, const void *right);
int alis_by_heat(const void *left, const void *right);
int alis_by_rank(const void *left, const void *right);

/* Sets the ranks for any layout but the sequential one. */
void alis_rank_baseline(struct alis_candidate *candidates, u32 count,
			const struct alis_layout_rules *rules);

#endif
