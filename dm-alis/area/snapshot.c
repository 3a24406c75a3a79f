// SPDX-License-Identifier: GPL-2.0
/*
 * Saving and loading the directory and what has been learned.  The directory
 * always fits its region; of the rest, the least valuable is left out.
 */
#include "../alis.h"

/* Small enough that a reader does not notice waiting behind one. */
#define PIECE_BLOCKS 64U
#define PIECE_BYTES (PIECE_BLOCKS * SL_BLOCK_BYTES)

union record {
	struct alis_disk_copy copy;
	struct alis_disk_unit unit;
	struct alis_disk_vertex vertex;
	struct alis_disk_edge edge;
};

/* A snapshot on its way through the batch buffer. */
struct stream {
	struct alis *alis;
	u32 slot; /* where the next piece lies */
	u32 left_bytes; /* room when saving, unread bytes when loading */
	u32 used_bytes; /* of the piece in the buffer */
	u32 crc;
	int error;
	u32 nr_records[ALIS_SECTIONS];
};

static u32 region_bytes(const struct alis *alis)
{
	return alis->super.geometry.regions[ALIS_SNAPSHOT_0].nr_slots *
	       SL_BLOCK_BYTES;
}

u32 alis_snapshot_max_copies(const struct alis *alis)
{
	return region_bytes(alis) / 2 / sizeof(struct alis_disk_copy);
}

static void move_piece(struct stream *stream, enum sl_op op, u32 bytes)
{
	struct alis *alis = stream->alis;

	if (bytes && !stream->error) {
		alis_batch_add(&alis->batch, op, alis_slot_place(stream->slot),
			       0, DIV_ROUND_UP(bytes, SL_BLOCK_BYTES));
		stream->error = alis_batch_run(alis);
		stream->crc = alis_crc(stream->crc, alis->batch.buffer, bytes);
	}
	stream->slot += PIECE_BLOCKS;
	stream->used_bytes = 0;
}

/* Returns false if the record would leave less than @reserve_bytes. */
static bool put(struct stream *stream, enum alis_section section,
		const void *record, u32 reserve_bytes)
{
	u8 *buffer = stream->alis->batch.buffer;
	u32 bytes = alis_record_bytes(section);
	const u8 *byte = record;

	if (stream->left_bytes < bytes + reserve_bytes)
		return false;
	stream->left_bytes -= bytes;
	stream->nr_records[section]++;
	while (bytes--) {
		buffer[stream->used_bytes++] = *byte++;
		if (stream->used_bytes == PIECE_BYTES)
			move_piece(stream, SL_WRITE, PIECE_BYTES);
	}
	return true;
}

static void put_copies(struct stream *stream)
{
	const struct alis_directory *directory = &stream->alis->directory;
	u32 i;

	for (i = 0; i < directory->nr_copies; i++) {
		const struct alis_copy *copy = &directory->copies[i];
		struct alis_disk_copy record = {
			.home = cpu_to_le64(copy->home),
			.slot = cpu_to_le32(copy->slot),
			.group = cpu_to_le32(copy->group),
			.valid = cpu_to_le32(READ_ONCE(copy->valid)),
			.nr_blocks = cpu_to_le16(copy->nr_blocks),
			.kind = cpu_to_le16(copy->kind),
		};

		put(stream, ALIS_SECTION_COPIES, &record, 0);
	}
}

static void put_units(struct stream *stream, bool repeated, u32 reserve_bytes)
{
	const struct alis_heat *heat = &stream->alis->heat;
	u32 i;

	for (i = 0; i < heat->capacity; i++) {
		const struct alis_unit *unit = &heat->units[i];
		struct alis_disk_unit record = {
			.block = cpu_to_le64(unit->block),
			.reads = cpu_to_le32(unit->reads),
			.writes = cpu_to_le16(unit->writes),
			.seen = cpu_to_le16(unit->seen),
		};

		if (unit->seen && (unit->seen > 1) == repeated &&
		    !put(stream, ALIS_SECTION_UNITS, &record, reserve_bytes))
			return;
		cond_resched();
	}
}

static u32 graph_bytes(const struct alis_graph *graph)
{
	return graph->nr_vertices * sizeof(struct alis_disk_vertex) +
	       graph->nr_edges * sizeof(struct alis_disk_edge);
}

static void put_graph(struct stream *stream)
{
	struct alis_graph *graph = &stream->alis->graph;
	u32 i;

	while (graph_bytes(graph) > stream->left_bytes)
		alis_graph_prune(graph);

	for (i = 0; i < graph->nr_vertices; i++) {
		const struct alis_vertex *vertex = &graph->vertices[i];
		struct alis_disk_vertex record = {
			.first = cpu_to_le64(vertex->first),
			.nr_blocks = cpu_to_le16(vertex->nr_blocks),
			.seen = cpu_to_le16(vertex->seen),
		};

		put(stream, ALIS_SECTION_VERTICES, &record, 0);
	}
	for (i = 0; i < graph->nr_edges; i++) {
		const struct alis_edge *edge = &graph->edges[i];
		struct alis_disk_edge record = {
			.from = cpu_to_le32(edge->from),
			.to = cpu_to_le32(edge->to),
			.weight = cpu_to_le32(edge->weight),
		};

		put(stream, ALIS_SECTION_EDGES, &record, 0);
	}
}

int alis_save_snapshot(struct alis *alis)
{
	struct alis_disk_commit *commit = &alis->super.commit;
	u32 region = commit->snapshot ? ALIS_SNAPSHOT_0 : ALIS_SNAPSHOT_1;
	struct stream stream = {
		.alis = alis,
		.slot = alis->super.geometry.regions[region].first,
		.left_bytes = region_bytes(alis),
	};
	u32 reserve_bytes, i;

	put_copies(&stream);
	reserve_bytes = min(graph_bytes(&alis->graph),
			    stream.left_bytes / 4 * 3);
	put_units(&stream, true, reserve_bytes);
	put_units(&stream, false, reserve_bytes);
	put_graph(&stream);
	memset(alis->batch.buffer + stream.used_bytes, 0,
	       PIECE_BYTES - stream.used_bytes);
	move_piece(&stream, SL_WRITE, stream.used_bytes);

	/* This also makes the copies durable that the snapshot calls valid. */
	stream.error = stream.error ?: alis_flush(alis, SL_AREA);
	if (stream.error)
		return stream.error;
	commit->snapshot = cpu_to_le32(region);
	commit->snapshot_crc = cpu_to_le32(stream.crc);
	for (i = 0; i < ALIS_SECTIONS; i++)
		commit->nr_records[i] = cpu_to_le32(stream.nr_records[i]);
	return 0;
}

static void get(struct stream *stream, void *record, u32 bytes)
{
	const u8 *buffer = stream->alis->batch.buffer;
	u8 *byte = record;

	for (; bytes; bytes--, stream->left_bytes--) {
		if (stream->used_bytes == PIECE_BYTES)
			move_piece(stream, SL_READ,
				   min(stream->left_bytes, PIECE_BYTES));
		*byte++ = buffer[stream->used_bytes++];
	}
}

/* Each of these drops what a smaller alis_memory_mb has no room for. */
static void take_copy(struct alis *alis, const union record *record)
{
	struct alis_directory *directory = &alis->directory;

	if (directory->nr_copies == directory->capacity)
		return;
	directory->copies[directory->nr_copies++] = (struct alis_copy){
		.home = le64_to_cpu(record->copy.home),
		.slot = le32_to_cpu(record->copy.slot),
		.group = le32_to_cpu(record->copy.group),
		.valid = le32_to_cpu(record->copy.valid),
		.nr_blocks = le16_to_cpu(record->copy.nr_blocks),
		.kind = le16_to_cpu(record->copy.kind),
	};
}

static void take_unit(struct alis *alis, const union record *record)
{
	struct alis_unit *unit = alis_heat_get(&alis->heat,
					       le64_to_cpu(record->unit.block));

	unit->reads = le32_to_cpu(record->unit.reads);
	unit->writes = le16_to_cpu(record->unit.writes);
	unit->seen = le16_to_cpu(record->unit.seen);
}

static void take_vertex(struct alis *alis, const union record *record)
{
	struct alis_graph *graph = &alis->graph;

	if (graph->nr_vertices == graph->max_vertices)
		return;
	graph->vertices[graph->nr_vertices++] = (struct alis_vertex){
		.first = le64_to_cpu(record->vertex.first),
		.nr_blocks = le16_to_cpu(record->vertex.nr_blocks),
		.seen = le16_to_cpu(record->vertex.seen),
	};
}

static void take_edge(struct alis *alis, const union record *record)
{
	struct alis_graph *graph = &alis->graph;
	struct alis_edge edge = {
		.from = le32_to_cpu(record->edge.from),
		.to = le32_to_cpu(record->edge.to),
		.weight = le32_to_cpu(record->edge.weight),
	};

	if (graph->nr_edges < graph->max_edges &&
	    max(edge.from, edge.to) < graph->nr_vertices)
		graph->edges[graph->nr_edges++] = edge;
}

static void get_section(struct stream *stream, enum alis_section section)
{
	static void (*const take[])(struct alis *, const union record *) = {
		[ALIS_SECTION_COPIES] = take_copy,
		[ALIS_SECTION_UNITS] = take_unit,
		[ALIS_SECTION_VERTICES] = take_vertex,
		[ALIS_SECTION_EDGES] = take_edge,
	};
	struct alis *alis = stream->alis;
	u32 count = le32_to_cpu(alis->super.commit.nr_records[section]);
	union record record;
	u64 next = 0;

	while (count-- && !stream->error) {
		get(stream, &record, alis_record_bytes(section));
		if (alis_record_sound(&alis->super, section, &record, &next))
			take[section](alis, &record);
		else
			stream->error = -EBADMSG;
	}
}

static void forget_all(struct alis *alis)
{
	alis_directory_clear(&alis->directory);
	alis_heat_clear(&alis->heat);
	alis_graph_clear(&alis->graph);
}

int alis_load_snapshot(struct alis *alis)
{
	const struct alis_disk_commit *commit = &alis->super.commit;
	u32 region = le32_to_cpu(commit->snapshot);
	struct stream stream = {
		.alis = alis,
		.slot = alis->super.geometry.regions[region].first,
		.left_bytes = alis_snapshot_bytes(commit),
		.used_bytes = PIECE_BYTES,
	};
	u32 section;

	forget_all(alis);
	for (section = 0; section < ALIS_SECTIONS; section++)
		get_section(&stream, section);
	if (!stream.error && stream.crc != le32_to_cpu(commit->snapshot_crc))
		stream.error = -EBADMSG;
	if (stream.error) {
		forget_all(alis);
		return stream.error;
	}
	alis_directory_index(&alis->directory);
	alis_graph_rehash(&alis->graph);
	return 0;
}
