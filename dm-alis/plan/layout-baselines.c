// SPDX-License-Identifier: GPL-2.0
/* The thesis's other layouts.  None beats the sequential one. */
#include "layout.h"

/* The candidates that share a packed extent, hottest first. */
struct packed_extent {
	struct alis_candidate *members;
	u32 count;
};

/* A block's likeliest neighbours in time, as positions in heat order. */
struct links {
	u32 before;
	u32 after;
	bool visited;
};

static void rank_by_heat(struct alis_yield *yield,
			 struct alis_candidate *candidates, u32 count)
{
	u32 i;

	alis_sort(yield, candidates, count, alis_by_heat);
	for (i = 0; i < count; i++)
		candidates[i].rank = i;
}

static void rank_organ_pipe(struct alis_yield *yield,
			    struct alis_candidate *candidates, u32 count)
{
	u32 i;

	alis_sort(yield, candidates, count, alis_by_heat);
	for (i = 0; i < count; i++)
		candidates[i].rank = i % 2 ? count + i : count - i;
}

static int by_hottest_members(const void *left, const void *right)
{
	const struct packed_extent *a = left, *b = right;
	u32 i;

	for (i = 0; i < min(a->count, b->count); i++)
		if (a->members[i].heat != b->members[i].heat)
			return alis_by_heat(&a->members[i], &b->members[i]);
	return alis_order(b->count, a->count) ?:
		       alis_by_block(a->members, b->members);
}

static void rank_packed(struct alis_yield *yield,
			struct alis_candidate *candidates, u32 count, u32 shift)
{
	struct packed_extent *extents;
	u32 nr_extents = 0;
	u32 i, j;

	extents = kvcalloc(count, sizeof(*extents), GFP_NOIO | __GFP_NOWARN);
	if (!extents)
		return;
	alis_sort(yield, candidates, count, alis_by_block);
	for (i = 0; i < count; i++) {
		if (!i ||
		    (candidates[i].block ^ candidates[i - 1].block) >> shift)
			extents[nr_extents++].members = &candidates[i];
		extents[nr_extents - 1].count++;
	}
	for (i = 0; i < nr_extents; i++)
		alis_sort(yield, extents[i].members, extents[i].count,
			  alis_by_heat);
	alis_sort(yield, extents, nr_extents, by_hottest_members);
	for (i = 0; i < nr_extents; i++)
		for (j = 0; j < extents[i].count; j++)
			extents[i].members[j].rank = i;
	kvfree(extents);
}

/* A block keeps the first link that it gets.  The candidates are in address order. */
static void link_blocks(const struct alis_candidate *candidates, u32 count,
			struct links *links, sl_blocknr_t from, sl_blocknr_t to)
{
	const struct alis_candidate *a, *b;
	struct alis_candidate key = { .block = from };

	a = bsearch(&key, candidates, count, sizeof(key), alis_by_block);
	key.block = to;
	b = bsearch(&key, candidates, count, sizeof(key), alis_by_block);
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
	struct alis_yield *yield = graph->yield;
	u32 i, j;

	for (i = 0; i < count; i++)
		links[i] = (struct links){ ALIS_NONE, ALIS_NONE, false };
	rank_by_heat(yield, candidates, count);
	alis_sort(yield, candidates, count, alis_by_block);
	for (i = 0; i < graph->nr_vertices; i++) {
		const struct alis_vertex *vertex = &graph->vertices[i];

		for (j = 1; j < vertex->nr_blocks; j++)
			link_blocks(candidates, count, links,
				    vertex->first + j - 1, vertex->first + j);
		alis_yield(yield);
	}
	for (i = 0; i < graph->nr_edges; i++) {
		const struct alis_edge *edge = &graph->edges[i];
		const struct alis_vertex *from = &graph->vertices[edge->from];

		link_blocks(candidates, count, links,
			    from->first + from->nr_blocks - 1,
			    graph->vertices[edge->to].first);
		alis_yield(yield);
	}
	alis_sort(yield, candidates, count, alis_by_rank);
}

static bool visit(struct links *links, u32 index)
{
	if (index == ALIS_NONE || links[index].visited)
		return false;
	links[index].visited = true;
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

		if (!visit(links, i))
			continue;
		while (visit(links, links[first].before)) {
			links[links[first].before].after = first;
			first = links[first].before;
		}
		while (visit(links, links[last].after))
			last = links[last].after;
		for (; first != last; first = links[first].after)
			candidates[first].rank = rank++;
		candidates[last].rank = rank++;
	}
	kvfree(links);
}

void alis_rank_baseline(struct alis_candidate *candidates, u32 count,
			const struct alis_layout_rules *rules)
{
	struct alis_yield *yield = rules->graph->yield;

	if (rules->layout == ALIS_PACKED)
		rank_packed(yield, candidates, count, rules->extent_shift);
	else if (rules->layout == ALIS_ORGAN_PIPE)
		rank_organ_pipe(yield, candidates, count);
	else if (rules->layout == ALIS_HEAT_ORDER)
		rank_by_heat(yield, candidates, count);
	else if (rules->layout == ALIS_LINK_CLOSURE)
		rank_link_closure(candidates, count, rules->graph);
}
