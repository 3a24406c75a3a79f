// SPDX-License-Identifier: GPL-2.0
/* Each layout gives every block a rank, and ties go by address. */
#include "layout.h"
#include "../order.h"

/* The candidates that share a packed extent, hottest first. */
struct packed_extent {
	struct alis_candidate *members;
	u32 count;
};

/* A block's likeliest neighbours in time, as positions in heat order. */
struct links {
	u32 before;
	u32 after;
	bool reached;
};

static int by_block(const void *left, const void *right)
{
	const struct alis_candidate *a = left, *b = right;

	return alis_order(a->block, b->block);
}

static int by_heat(const void *left, const void *right)
{
	const struct alis_candidate *a = left, *b = right;

	return alis_order(b->heat, a->heat) ?: by_block(a, b);
}

static int by_rank(const void *left, const void *right)
{
	const struct alis_candidate *a = left, *b = right;

	return alis_order(a->rank, b->rank) ?: by_block(a, b);
}

static void rank_by_heat(struct alis_candidate *candidates, u32 count)
{
	u32 i;

	alis_sort(candidates, count, by_heat);
	for (i = 0; i < count; i++)
		candidates[i].rank = i;
}

static void rank_organ_pipe(struct alis_candidate *candidates, u32 count)
{
	u32 i;

	alis_sort(candidates, count, by_heat);
	for (i = 0; i < count; i++)
		candidates[i].rank = i % 2 ? count + i : count - i;
}

static int by_hottest_members(const void *left, const void *right)
{
	const struct packed_extent *a = left, *b = right;
	u32 i;

	for (i = 0; i < min(a->count, b->count); i++)
		if (a->members[i].heat != b->members[i].heat)
			return by_heat(&a->members[i], &b->members[i]);
	return alis_order(b->count, a->count) ?:
						by_block(a->members, b->members);
}

static void rank_packed(struct alis_candidate *candidates, u32 count, u32 shift)
{
	struct packed_extent *extents;
	u32 nr_extents = 0;
	u32 i, j;

	extents = kvcalloc(count, sizeof(*extents), GFP_NOIO | __GFP_NOWARN);
	if (!extents)
		return;
	alis_sort(candidates, count, by_block);
	for (i = 0; i < count; i++) {
		if (!i ||
		    (candidates[i].block ^ candidates[i - 1].block) >> shift)
			extents[nr_extents++].members = &candidates[i];
		extents[nr_extents - 1].count++;
	}
	for (i = 0; i < nr_extents; i++)
		alis_sort(extents[i].members, extents[i].count, by_heat);
	alis_sort(extents, nr_extents, by_hottest_members);
	for (i = 0; i < nr_extents; i++)
		for (j = 0; j < extents[i].count; j++)
			extents[i].members[j].rank = i;
	kvfree(extents);
}

/* The first offer stands.  The candidates are in address order. */
static void offer_link(const struct alis_candidate *candidates, u32 count,
		       struct links *links, sl_blocknr_t from, sl_blocknr_t to)
{
	const struct alis_candidate *a, *b;
	struct alis_candidate key = { .block = from };

	a = bsearch(&key, candidates, count, sizeof(key), by_block);
	key.block = to;
	b = bsearch(&key, candidates, count, sizeof(key), by_block);
	if (!a || !b)
		return;
	if (links[a->rank].after == ALIS_NONE)
		links[a->rank].after = b->rank;
	if (links[b->rank].before == ALIS_NONE)
		links[b->rank].before = a->rank;
}

/* Within a read each block leads to the next; between reads, edges decide. */
static void find_links(struct alis_candidate *candidates, u32 count,
		       struct links *links, const struct alis_graph *graph)
{
	u32 i, j;

	for (i = 0; i < count; i++)
		links[i] = (struct links){ ALIS_NONE, ALIS_NONE, false };
	rank_by_heat(candidates, count);
	alis_sort(candidates, count, by_block);
	for (i = 0; i < graph->nr_vertices; i++) {
		const struct alis_vertex *vertex = &graph->vertices[i];

		for (j = 1; j < vertex->nr_blocks; j++)
			offer_link(candidates, count, links,
				   vertex->first + j - 1, vertex->first + j);
	}
	for (i = 0; i < graph->nr_edges; i++) {
		const struct alis_edge *edge = &graph->edges[i];
		const struct alis_vertex *from = &graph->vertices[edge->from];

		offer_link(candidates, count, links,
			   from->first + from->nr_blocks - 1,
			   graph->vertices[edge->to].first);
	}
	alis_sort(candidates, count, by_rank);
}

static bool reach(struct links *links, u32 index)
{
	if (index == ALIS_NONE || links[index].reached)
		return false;
	links[index].reached = true;
	return true;
}

static void rank_link_closure(struct alis_candidate *candidates, u32 count,
			      const struct alis_graph *graph)
{
	struct links *links;
	u32 rank = 0;
	u32 i;

	links = kvcalloc(count, sizeof(*links), GFP_NOIO | __GFP_NOWARN);
	if (!links)
		return;
	find_links(candidates, count, links, graph);
	for (i = 0; i < count; i++) {
		u32 first = i, last = i;

		if (!reach(links, i))
			continue;
		while (reach(links, links[first].before)) {
			links[links[first].before].after = first;
			first = links[first].before;
		}
		while (reach(links, links[last].after))
			last = links[last].after;
		for (; first != last; first = links[first].after)
			candidates[first].rank = rank++;
		candidates[last].rank = rank++;
	}
	kvfree(links);
}

u32 alis_lay_out(struct alis_candidate *candidates, u32 count, u32 room,
		 const struct alis_layout_rules *rules)
{
	u32 i;

	if (count > room) {
		alis_sort(candidates, count, by_heat);
		count = room;
	}
	for (i = 0; i < count; i++)
		candidates[i].rank = 0;

	switch (rules->layout) {
	case ALIS_PACKED:
		rank_packed(candidates, count, rules->extent_shift);
		break;
	case ALIS_ORGAN_PIPE:
		rank_organ_pipe(candidates, count);
		break;
	case ALIS_HEAT_ORDER:
		rank_by_heat(candidates, count);
		break;
	case ALIS_LINK_CLOSURE:
		rank_link_closure(candidates, count, rules->graph);
		break;
	default:
		break;
	}
	alis_sort(candidates, count, by_rank);
	return count;
}
