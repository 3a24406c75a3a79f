// SPDX-License-Identifier: GPL-2.0
/* A run starts at the heaviest free edge and grows at its stronger end. */
#include "runs.h"

enum end {
	HEAD,
	TAIL,
};

/* The vertex that one end of the run would take next. */
struct neighbour {
	u32 index;
	u64 score;
};

void alis_discovery_begin(struct alis_discovery *discovery,
			  struct alis_graph *graph, u32 tau, u32 theta)
{
	u32 i;

	*discovery = (struct alis_discovery){
		.graph = graph,
		.tau = tau,
		.theta = theta,
	};
	alis_graph_sort(graph);
	for (i = 0; i < graph->nr_vertices; i++) {
		struct alis_vertex *vertex = &graph->vertices[i];

		vertex->marked = false;
		vertex->score = 0;
		vertex->out = ALIS_NONE;
		vertex->in = ALIS_NONE;
	}
	for (i = 0; i < graph->nr_edges; i++) {
		struct alis_edge *edge = &graph->edges[i];

		edge->chain = graph->vertices[edge->from].out;
		graph->vertices[edge->from].out = i;
		edge->chain_in = graph->vertices[edge->to].in;
		graph->vertices[edge->to].in = i;
		alis_yield(discovery->graph->yield);
	}
}

void alis_discovery_end(struct alis_discovery *discovery)
{
	alis_graph_rehash(discovery->graph);
}

static u64 *ring_entry(const struct alis_discovery *discovery, u32 position)
{
	const struct alis_graph *graph = discovery->graph;

	return &graph->scratch[(discovery->start + position) %
			       graph->max_vertices];
}

struct alis_vertex *alis_run_vertex(const struct alis_discovery *discovery,
				    u32 position)
{
	return &discovery->graph->vertices[*ring_entry(discovery, position)];
}

static void join(struct alis_discovery *discovery, enum end end, u32 index)
{
	u32 ring_size = discovery->graph->max_vertices;

	if (end == HEAD)
		discovery->start = (discovery->start ?: ring_size) - 1;
	*ring_entry(discovery, end == HEAD ? 0 : discovery->length) = index;
	discovery->length++;
	discovery->graph->vertices[index].marked = true;
}

/*
 * Visits the unmarked vertices with an edge into the head, or from the tail.
 * Without @best it adds up their scores.  With it, it finds the highest and
 * leaves them all at 0 again.
 */
static void visit_neighbours(struct alis_discovery *discovery, enum end end,
			     struct neighbour *best)
{
	const struct alis_graph *graph = discovery->graph;
	u32 span = min(discovery->tau, discovery->length);
	u32 first = end == HEAD ? 0 : discovery->length - span;
	u32 i;

	for (i = first; i < first + span; i++) {
		const struct alis_vertex *own = alis_run_vertex(discovery, i);
		u32 next = end == HEAD ? own->in : own->out;

		while (next != ALIS_NONE) {
			const struct alis_edge *edge = &graph->edges[next];
			u32 index = end == HEAD ? edge->from : edge->to;
			struct alis_vertex *other = &graph->vertices[index];

			next = end == HEAD ? edge->chain_in : edge->chain;
			if (other->marked)
				continue;
			if (!best) {
				other->score += edge->weight;
				continue;
			}
			if (other->score > best->score ||
			    (other->score == best->score &&
			     index < best->index))
				*best = (struct neighbour){ index,
							    other->score };
			other->score = 0;
		}
	}
}

static struct neighbour best_neighbour(struct alis_discovery *discovery,
				       enum end end)
{
	struct neighbour best = { ALIS_NONE, 0 };

	visit_neighbours(discovery, end, NULL);
	visit_neighbours(discovery, end, &best);
	return best;
}

/* Theta times what a sequence scores that is seen once in each interval. */
static u64 threshold(const struct alis_discovery *discovery)
{
	u32 span = min(discovery->tau, discovery->length);
	u32 once = span * (2 * discovery->tau - span + 1) / 2;

	return max_t(u64, (u64)discovery->theta * once, 1);
}

static void grow(struct alis_discovery *discovery)
{
	struct neighbour best[] = {
		[HEAD] = best_neighbour(discovery, HEAD),
		[TAIL] = best_neighbour(discovery, TAIL),
	};

	for (;;) {
		enum end end = best[HEAD].score > best[TAIL].score ? HEAD :
								     TAIL;
		enum end other = end == HEAD ? TAIL : HEAD;

		if (best[end].score < threshold(discovery))
			return;
		join(discovery, end, best[end].index);

		/* Beyond tau vertices, the other end's best neighbour still holds. */
		if (discovery->length <= discovery->tau ||
		    best[other].index == best[end].index)
			best[other] = best_neighbour(discovery, other);
		best[end] = best_neighbour(discovery, end);
		alis_yield(discovery->graph->yield);
	}
}

u32 alis_next_run(struct alis_discovery *discovery)
{
	const struct alis_graph *graph = discovery->graph;

	while (discovery->next_edge < graph->nr_edges) {
		const struct alis_edge *edge =
			&graph->edges[discovery->next_edge++];

		alis_yield(discovery->graph->yield);
		if (graph->vertices[edge->from].marked ||
		    graph->vertices[edge->to].marked)
			continue;
		discovery->length = 0;
		join(discovery, TAIL, edge->from);
		join(discovery, TAIL, edge->to);
		grow(discovery);
		if (discovery->length >= discovery->tau)
			return discovery->length;
	}
	return 0;
}
