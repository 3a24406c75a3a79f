/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The access graph: a vertex for each extent that was read, and an edge to it
 * from each of the reads shortly before, heavier the closer they were.
 */
#ifndef ALIS_GRAPH_H
#define ALIS_GRAPH_H

#include "heat.h"

#define ALIS_MAX_TAU 32
#define ALIS_EDGES_PER_VERTEX 10
#define ALIS_NONE U32_MAX

struct alis_extent {
	sl_blocknr_t first;
	u32 nr_blocks;
};

/**
 * struct alis_vertex - one extent
 * @seen: how often it was read, never aged
 * @marked: pruning will drop it, or discovery has used it
 * @chain: the next vertex in its hash bucket
 * @out: during discovery, its first outgoing edge
 * @in: likewise, its first incoming one
 * @score: scratch for pruning and discovery
 */
struct alis_vertex {
	sl_blocknr_t first;
	u16 nr_blocks;
	u8 seen;
	bool marked;
	u32 chain;
	u32 out;
	u32 in;
	u64 score;
};

/**
 * struct alis_edge - @to was read soon after @from
 * @chain: the next in its hash bucket or, during discovery, out of @from
 * @chain_in: during discovery, the next into @to
 */
struct alis_edge {
	u32 from;
	u32 to;
	u32 weight;
	u32 chain;
	u32 chain_in;
};

/**
 * struct alis_graph - fixed pools, pruned when either is full
 * @scratch: one entry for each vertex
 * @context: the latest reads, newest first
 */
struct alis_graph {
	struct alis_vertex *vertices;
	struct alis_edge *edges;
	u32 nr_vertices;
	u32 nr_edges;
	u32 max_vertices;
	u32 max_edges;
	u32 *vertex_buckets;
	u32 *edge_buckets;
	u64 *scratch;
	struct alis_extent context[ALIS_MAX_TAU];
	u32 context_length;
	struct alis_yield *yield;
};

#define ALIS_GRAPH_BYTES_PER_VERTEX                               \
	(sizeof(struct alis_vertex) + sizeof(u32) + sizeof(u64) + \
	 ALIS_EDGES_PER_VERTEX * (sizeof(struct alis_edge) + sizeof(u32)))

int alis_graph_init(struct alis_graph *graph, u32 max_vertices,
		    struct alis_yield *yield);
void alis_graph_destroy(struct alis_graph *graph);
void alis_graph_clear(struct alis_graph *graph);

/* Adds a read that follows the last @tau. */
void alis_graph_add(struct alis_graph *graph, struct alis_extent extent,
		    u32 tau, u32 beta);

/* Forgets the latest reads, so that no edge leads to the next. */
static inline void alis_graph_break(struct alis_graph *graph)
{
	graph->context_length = 0;
}

/* Begins an interval, as alis_heat_age() does. */
void alis_graph_age(struct alis_graph *graph, u32 beta);

/* Drops the lightest tenth of the vertices and of the edges. */
void alis_graph_prune(struct alis_graph *graph);

/*
 * Puts the vertices in address order and the heaviest edges first.  After
 * this, or any other change to the arrays, alis_graph_rehash() must precede
 * the next alis_graph_add().
 */
void alis_graph_sort(struct alis_graph *graph);
void alis_graph_rehash(struct alis_graph *graph);

#endif
