// SPDX-License-Identifier: GPL-2.0
/* The heat table and the graph in a snapshot.  The coldest may be left out. */
#include "learner.h"

static void put_units(struct alis_snapshot *snapshot, struct alis_heat *heat,
		      bool repeated, u32 reserve_bytes)
{
	u32 i;

	for (i = 0; i < heat->capacity; i++) {
		const struct alis_unit *unit = &heat->units[i];
		struct alis_disk_unit record = {
			.block = cpu_to_le64(unit->block),
			.reads = cpu_to_le32(unit->reads),
			.writes = cpu_to_le16(unit->writes),
			.seen = cpu_to_le16(unit->seen),
		};

		if (snapshot->left_bytes < sizeof(record) + reserve_bytes)
			return;
		if (unit->seen && (unit->seen > 1) == repeated)
			alis_snapshot_put(snapshot, ALIS_SECTION_UNITS,
					  &record);
		alis_yield(heat->yield);
	}
}

static u32 graph_bytes(const struct alis_graph *graph)
{
	return graph->nr_vertices * sizeof(struct alis_disk_vertex) +
	       graph->nr_edges * sizeof(struct alis_disk_edge);
}

static void put_graph(struct alis_snapshot *snapshot, struct alis_graph *graph)
{
	u32 i;

	while (graph_bytes(graph) > snapshot->left_bytes)
		alis_graph_prune(graph);

	for (i = 0; i < graph->nr_vertices; i++) {
		const struct alis_vertex *vertex = &graph->vertices[i];
		struct alis_disk_vertex record = {
			.first = cpu_to_le64(vertex->first),
			.nr_blocks = cpu_to_le16(vertex->nr_blocks),
			.seen = cpu_to_le16(vertex->seen),
		};

		alis_snapshot_put(snapshot, ALIS_SECTION_VERTICES, &record);
	}
	for (i = 0; i < graph->nr_edges; i++) {
		const struct alis_edge *edge = &graph->edges[i];
		struct alis_disk_edge record = {
			.from = cpu_to_le32(edge->from),
			.to = cpu_to_le32(edge->to),
			.weight = cpu_to_le32(edge->weight),
		};

		alis_snapshot_put(snapshot, ALIS_SECTION_EDGES, &record);
	}
}

u32 alis_learner_save(struct alis_snapshot_client *client,
		      struct alis_snapshot *snapshot)
{
	struct alis_learner *learner = container_of(client, struct alis_learner,
						    client);
	u64 age_ns = sl_now_ns(learner->area->policy) -
		     learner->interval_start_ns;
	u32 reserve_bytes = min(graph_bytes(&learner->graph),
				snapshot->left_bytes / 4 * 3);

	put_units(snapshot, &learner->heat, true, reserve_bytes);
	put_units(snapshot, &learner->heat, false, reserve_bytes);
	put_graph(snapshot, &learner->graph);
	return min_t(u64, div_u64(age_ns, NSEC_PER_SEC), U32_MAX);
}

static void get_units(struct alis_snapshot *snapshot, struct alis_heat *heat)
{
	struct alis_disk_unit record;
	struct alis_unit *unit;

	alis_heat_clear(heat);
	while (alis_snapshot_get(snapshot, ALIS_SECTION_UNITS, &record)) {
		unit = alis_heat_get(heat, le64_to_cpu(record.block));
		unit->reads = le32_to_cpu(record.reads);
		unit->writes = le16_to_cpu(record.writes);
		unit->seen = le16_to_cpu(record.seen);
	}
}

/* Drops what a smaller alis_memory_mb has no room for. */
static void get_graph(struct alis_snapshot *snapshot, struct alis_graph *graph)
{
	struct alis_disk_vertex vertex;
	struct alis_disk_edge record;

	alis_graph_clear(graph);
	while (alis_snapshot_get(snapshot, ALIS_SECTION_VERTICES, &vertex))
		if (graph->nr_vertices < graph->max_vertices)
			graph->vertices[graph->nr_vertices++] =
				(struct alis_vertex){
					.first = le64_to_cpu(vertex.first),
					.nr_blocks =
						le16_to_cpu(vertex.nr_blocks),
					.seen = le16_to_cpu(vertex.seen),
				};
	while (alis_snapshot_get(snapshot, ALIS_SECTION_EDGES, &record)) {
		struct alis_edge edge = {
			.from = le32_to_cpu(record.from),
			.to = le32_to_cpu(record.to),
			.weight = le32_to_cpu(record.weight),
		};

		if (graph->nr_edges < graph->max_edges &&
		    max(edge.from, edge.to) < graph->nr_vertices)
			graph->edges[graph->nr_edges++] = edge;
	}
	alis_graph_rehash(graph);
}

void alis_learner_load(struct alis_snapshot_client *client,
		       struct alis_snapshot *snapshot)
{
	struct alis_learner *learner = container_of(client, struct alis_learner,
						    client);

	get_units(snapshot, &learner->heat);
	get_graph(snapshot, &learner->graph);
}
