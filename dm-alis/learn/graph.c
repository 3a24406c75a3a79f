// SPDX-License-Identifier: GPL-2.0
/* Building, aging and pruning the access graph. */
#include "graph.h"

#define PRUNE_SHARE 10

int alis_graph_init(struct alis_graph *graph, u32 max_vertices,
		    struct alis_yield *yield)
{
	u32 max_edges = max_vertices * ALIS_EDGES_PER_VERTEX;

	*graph = (struct alis_graph){
		.max_vertices = max_vertices,
		.max_edges = max_edges,
		.yield = yield,
	};
	graph->vertices = kvcalloc(max_vertices, sizeof(*graph->vertices),
				   GFP_KERNEL);
	graph->edges = kvcalloc(max_edges, sizeof(*graph->edges), GFP_KERNEL);
	graph->vertex_buckets = kvcalloc(max_vertices, sizeof(u32), GFP_KERNEL);
	graph->edge_buckets = kvcalloc(max_edges, sizeof(u32), GFP_KERNEL);
	graph->scratch = kvcalloc(max_vertices, sizeof(u64), GFP_KERNEL);
	if (!graph->vertices || !graph->edges || !graph->vertex_buckets ||
	    !graph->edge_buckets || !graph->scratch)
		return -ENOMEM;
	alis_graph_clear(graph);
	return 0;
}

void alis_graph_destroy(struct alis_graph *graph)
{
	kvfree(graph->vertices);
	kvfree(graph->edges);
	kvfree(graph->vertex_buckets);
	kvfree(graph->edge_buckets);
	kvfree(graph->scratch);
}

void alis_graph_clear(struct alis_graph *graph)
{
	graph->nr_vertices = 0;
	graph->nr_edges = 0;
	alis_graph_break(graph);
	alis_graph_rehash(graph);
}

static u32 *bucket_of(u32 *buckets, u32 nr_buckets, u64 key)
{
	return &buckets[(u64)hash_64(key, 32) * nr_buckets >> 32];
}

static u32 *vertex_bucket(struct alis_graph *graph, sl_blocknr_t first)
{
	return bucket_of(graph->vertex_buckets, graph->max_vertices, first);
}

static u64 edge_key(const struct alis_edge *edge)
{
	return (u64)edge->from << 32 | edge->to;
}

static u32 *edge_bucket(struct alis_graph *graph, const struct alis_edge *edge)
{
	return bucket_of(graph->edge_buckets, graph->max_edges, edge_key(edge));
}

static void hash_vertex(struct alis_graph *graph, u32 index)
{
	u32 *bucket = vertex_bucket(graph, graph->vertices[index].first);

	graph->vertices[index].chain = *bucket;
	*bucket = index;
}

static void hash_edge(struct alis_graph *graph, u32 index)
{
	u32 *bucket = edge_bucket(graph, &graph->edges[index]);

	graph->edges[index].chain = *bucket;
	*bucket = index;
}

void alis_graph_rehash(struct alis_graph *graph)
{
	u32 i;

	memset(graph->vertex_buckets, 0xff, graph->max_vertices * sizeof(u32));
	memset(graph->edge_buckets, 0xff, graph->max_edges * sizeof(u32));
	for (i = 0; i < graph->nr_vertices; i++) {
		hash_vertex(graph, i);
		alis_yield(graph->yield);
	}
	for (i = 0; i < graph->nr_edges; i++) {
		hash_edge(graph, i);
		alis_yield(graph->yield);
	}
}

static u32 find_vertex(struct alis_graph *graph, struct alis_extent extent)
{
	u32 index = *vertex_bucket(graph, extent.first);

	while (index != ALIS_NONE) {
		const struct alis_vertex *vertex = &graph->vertices[index];

		if (vertex->first == extent.first &&
		    vertex->nr_blocks == extent.nr_blocks)
			break;
		index = vertex->chain;
	}
	return index;
}

static u32 get_vertex(struct alis_graph *graph, struct alis_extent extent)
{
	u32 index = find_vertex(graph, extent);

	if (index != ALIS_NONE)
		return index;
	index = graph->nr_vertices++;
	graph->vertices[index] = (struct alis_vertex){
		.first = extent.first,
		.nr_blocks = extent.nr_blocks,
	};
	hash_vertex(graph, index);
	return index;
}

static void strengthen(struct alis_graph *graph, u32 from, u32 to, u32 weight)
{
	struct alis_edge wanted = { .from = from, .to = to, .weight = weight };
	u32 index = *edge_bucket(graph, &wanted);

	while (index != ALIS_NONE) {
		struct alis_edge *edge = &graph->edges[index];

		if (edge_key(edge) == edge_key(&wanted)) {
			edge->weight = alis_add_saturating(edge->weight,
							   weight);
			return;
		}
		index = edge->chain;
	}
	graph->edges[graph->nr_edges] = wanted;
	hash_edge(graph, graph->nr_edges++);
}

void alis_graph_add(struct alis_graph *graph, struct alis_extent extent,
		    u32 tau, u32 beta)
{
	u32 length = min(graph->context_length, tau);
	u32 to, i;

	while (graph->nr_vertices == graph->max_vertices ||
	       graph->nr_edges + length > graph->max_edges)
		alis_graph_prune(graph);

	to = get_vertex(graph, extent);
	if (graph->vertices[to].seen < U8_MAX)
		graph->vertices[to].seen++;
	for (i = 0; i < length; i++) {
		u32 from = find_vertex(graph, graph->context[i]);

		if (from != ALIS_NONE && from != to)
			strengthen(graph, from, to, (tau - i) * beta);
	}

	length = min(length, tau - 1);
	memmove(graph->context + 1, graph->context, length * sizeof(extent));
	graph->context[0] = extent;
	graph->context_length = length + 1;
}

/*
 * Rewrites the edges after vertices have moved.  @scratch has the new index
 * for each old one, or ALIS_NONE.  Edges of no weight go too.
 */
static void renumber_edges(struct alis_graph *graph)
{
	u32 kept = 0;
	u32 i;

	for (i = 0; i < graph->nr_edges; i++) {
		struct alis_edge edge = graph->edges[i];

		edge.from = graph->scratch[edge.from];
		edge.to = graph->scratch[edge.to];
		if (edge.weight && edge.from != ALIS_NONE &&
		    edge.to != ALIS_NONE)
			graph->edges[kept++] = edge;
		alis_yield(graph->yield);
	}
	graph->nr_edges = kept;
}

static void drop_marked(struct alis_graph *graph)
{
	u32 kept = 0;
	u32 i;

	for (i = 0; i < graph->nr_vertices; i++) {
		graph->scratch[i] = ALIS_NONE;
		if (graph->vertices[i].marked)
			continue;
		graph->scratch[i] = kept;
		graph->vertices[kept++] = graph->vertices[i];
	}
	graph->nr_vertices = kept;
	renumber_edges(graph);
	alis_graph_rehash(graph);
}

/* Unmarks each vertex, and gives it the weight of its heaviest edge. */
static void weigh_vertices(struct alis_graph *graph)
{
	u32 i;

	for (i = 0; i < graph->nr_vertices; i++) {
		graph->vertices[i].score = 0;
		graph->vertices[i].marked = false;
	}
	for (i = 0; i < graph->nr_edges; i++) {
		const struct alis_edge *edge = &graph->edges[i];
		struct alis_vertex *from = &graph->vertices[edge->from];
		struct alis_vertex *to = &graph->vertices[edge->to];

		from->score = max_t(u64, from->score, edge->weight);
		to->score = max_t(u64, to->score, edge->weight);
		alis_yield(graph->yield);
	}
}

void alis_graph_age(struct alis_graph *graph, u32 beta)
{
	u32 i;

	for (i = 0; i < graph->nr_edges; i++) {
		graph->edges[i].weight = alis_aged(graph->edges[i].weight,
						   beta);
		alis_yield(graph->yield);
	}
	weigh_vertices(graph);
	for (i = 0; i < graph->nr_vertices; i++)
		graph->vertices[i].marked = !graph->vertices[i].score;
	drop_marked(graph);
}

static int by_address(const void *left, const void *right)
{
	const struct alis_vertex *a = left, *b = right;

	return alis_order(a->first, b->first) ?: a->nr_blocks - b->nr_blocks;
}

/* Afterwards, comparing indexes compares addresses. */
static void sort_vertices(struct alis_graph *graph)
{
	u32 i;

	for (i = 0; i < graph->nr_vertices; i++)
		graph->vertices[i].chain = i;
	alis_sort(graph->yield, graph->vertices, graph->nr_vertices,
		  by_address);
	for (i = 0; i < graph->nr_vertices; i++)
		graph->scratch[graph->vertices[i].chain] = i;
	renumber_edges(graph);
}

static int by_value(const void *left, const void *right)
{
	return alis_order(*(const u64 *)left, *(const u64 *)right);
}

static int lightest_first(const void *left, const void *right)
{
	const struct alis_edge *a = left, *b = right;

	return alis_order(a->weight, b->weight) ?:
		       alis_order(edge_key(a), edge_key(b));
}

static int heaviest_first(const void *left, const void *right)
{
	const struct alis_edge *a = left, *b = right;

	return alis_order(b->weight, a->weight) ?:
		       alis_order(edge_key(a), edge_key(b));
}

void alis_graph_prune(struct alis_graph *graph)
{
	u32 i;

	sort_vertices(graph);
	weigh_vertices(graph);
	for (i = 0; i < graph->nr_vertices; i++)
		graph->scratch[i] = graph->vertices[i].score << 32 | i;
	alis_sort(graph->yield, graph->scratch, graph->nr_vertices, by_value);
	for (i = 0; i < DIV_ROUND_UP(graph->nr_vertices, PRUNE_SHARE); i++)
		graph->vertices[(u32)graph->scratch[i]].marked = true;

	alis_sort(graph->yield, graph->edges, graph->nr_edges, lightest_first);
	for (i = 0; i < DIV_ROUND_UP(graph->nr_edges, PRUNE_SHARE); i++)
		graph->edges[i].weight = 0;
	drop_marked(graph);
}

void alis_graph_sort(struct alis_graph *graph)
{
	sort_vertices(graph);
	alis_sort(graph->yield, graph->edges, graph->nr_edges, heaviest_first);
}
