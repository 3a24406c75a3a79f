/* SPDX-License-Identifier: GPL-2.0 */
/* Finding the runs in the access graph: read sequences that recur. */
#ifndef ALIS_RUNS_H
#define ALIS_RUNS_H

#include "../learn/graph.h"

/**
 * struct alis_discovery - a search for runs, strongest first
 * @next_edge: no edge before it can start a run
 * @start: the run lies in the graph's scratch, as a ring, from here on
 */
struct alis_discovery {
	struct alis_graph *graph;
	u32 tau;
	u32 theta;
	u32 next_edge;
	u32 start;
	u32 length;
};

/*
 * Nothing may be added to the graph until alis_discovery_end().  All vertices
 * start unmarked; the caller may mark those that no run is to have.
 */
void alis_discovery_begin(struct alis_discovery *discovery,
			  struct alis_graph *graph, u32 tau, u32 theta);
void alis_discovery_end(struct alis_discovery *discovery);

/* Returns the length of the next run, or 0 when there is none. */
u32 alis_next_run(struct alis_discovery *discovery);

struct alis_vertex *alis_run_vertex(const struct alis_discovery *discovery,
				    u32 position);

#endif
