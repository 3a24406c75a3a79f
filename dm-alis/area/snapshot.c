// SPDX-License-Identifier: GPL-2.0
#include "snapshot.h"

/* Small enough that a reader does not notice waiting behind one. */
#define PIECE_BLOCKS 64U
#define PIECE_BYTES (PIECE_BLOCKS * SL_BLOCK_BYTES)

static u32 region_bytes(const struct alis_area *area)
{
	return alis_region(area, ALIS_SNAPSHOT_0)->nr_slots * SL_BLOCK_BYTES;
}

u32 alis_snapshot_max_copies(const struct alis_area *area)
{
	return region_bytes(area) / 2 / sizeof(struct alis_disk_copy);
}

static u8 *piece(const struct alis_snapshot *snapshot)
{
	return alis_batch_block(&snapshot->area->batch, ALIS_BATCH_BLOCKS);
}

static void move_piece(struct alis_snapshot *snapshot, enum sl_op op, u32 bytes)
{
	struct alis_batch *batch = &snapshot->area->batch;

	if (bytes && !snapshot->error) {
		alis_batch_add(batch, op, alis_slot_place(snapshot->slot),
			       ALIS_BATCH_BLOCKS,
			       DIV_ROUND_UP(bytes, SL_BLOCK_BYTES));
		snapshot->error = alis_batch_run(batch);
		snapshot->crc = alis_crc(snapshot->crc, piece(snapshot), bytes);
	}
	snapshot->slot += PIECE_BLOCKS;
	snapshot->used_bytes = 0;
}

void alis_snapshot_put(struct alis_snapshot *snapshot,
		       enum alis_section section, const void *record)
{
	u32 bytes = alis_record_bytes(section);
	const u8 *byte = record;

	snapshot->left_bytes -= bytes;
	snapshot->nr_records[section]++;
	while (bytes--) {
		piece(snapshot)[snapshot->used_bytes++] = *byte++;
		if (snapshot->used_bytes == PIECE_BYTES)
			move_piece(snapshot, SL_WRITE, PIECE_BYTES);
	}
	alis_yield(snapshot->area->yield);
}

static void put_copies(struct alis_snapshot *snapshot)
{
	const struct alis_directory *directory = &snapshot->area->directory;
	u32 count = min_t(u32, directory->nr_copies,
			  snapshot->left_bytes / sizeof(struct alis_disk_copy));
	u32 i;

	for (i = 0; i < count; i++) {
		const struct alis_copy *copy = &directory->copies[i];
		struct alis_disk_copy record = {
			.home = cpu_to_le64(copy->home),
			.slot = cpu_to_le32(copy->slot),
			.group = cpu_to_le32(copy->group),
			.valid = cpu_to_le32(READ_ONCE(copy->valid)),
			.nr_blocks = cpu_to_le16(copy->nr_blocks),
			.kind = cpu_to_le16(copy->kind),
		};

		alis_snapshot_put(snapshot, ALIS_SECTION_COPIES, &record);
	}
}

int alis_save_snapshot(struct alis_area *area)
{
	struct alis_disk_commit *commit = &area->super.commit;
	u32 region = commit->snapshot ? ALIS_SNAPSHOT_0 : ALIS_SNAPSHOT_1;
	struct alis_snapshot snapshot = {
		.area = area,
		.slot = alis_region(area, region)->first,
		.left_bytes = region_bytes(area),
	};
	u32 age_s, i;

	alis_apply_deferred(area);
	put_copies(&snapshot);
	age_s = area->client->save(area->client, &snapshot);
	memset(piece(&snapshot) + snapshot.used_bytes, 0,
	       PIECE_BYTES - snapshot.used_bytes);
	move_piece(&snapshot, SL_WRITE, snapshot.used_bytes);

	/* This also makes the copies durable that the snapshot calls valid. */
	snapshot.error = snapshot.error ?: alis_flush(&area->batch, SL_AREA);
	if (snapshot.error)
		return snapshot.error;
	commit->snapshot = cpu_to_le32(region);
	commit->snapshot_crc = cpu_to_le32(snapshot.crc);
	commit->interval_age_s = cpu_to_le32(age_s);
	for (i = 0; i < ALIS_SECTIONS; i++)
		commit->nr_records[i] = cpu_to_le32(snapshot.nr_records[i]);
	return 0;
}

bool alis_snapshot_get(struct alis_snapshot *snapshot,
		       enum alis_section section, void *record)
{
	u32 bytes = alis_record_bytes(section);
	u8 *byte = record;

	if (snapshot->error || !snapshot->nr_records[section])
		return false;
	snapshot->nr_records[section]--;
	for (; bytes; bytes--, snapshot->left_bytes--) {
		if (snapshot->used_bytes == PIECE_BYTES)
			move_piece(snapshot, SL_READ,
				   min(snapshot->left_bytes, PIECE_BYTES));
		*byte++ = piece(snapshot)[snapshot->used_bytes++];
	}
	if (!alis_record_valid(&snapshot->area->super, section, record,
			       &snapshot->next_slot))
		snapshot->error = -EBADMSG;
	return !snapshot->error;
}

/* Drops what a smaller alis_memory_mb has no room for. */
static void get_copies(struct alis_snapshot *snapshot)
{
	struct alis_directory *directory = &snapshot->area->directory;
	struct alis_disk_copy record;

	alis_directory_clear(directory);
	while (alis_snapshot_get(snapshot, ALIS_SECTION_COPIES, &record))
		if (directory->nr_copies < directory->capacity)
			directory->copies[directory->nr_copies++] =
				(struct alis_copy){
					.home = le64_to_cpu(record.home),
					.slot = le32_to_cpu(record.slot),
					.group = le32_to_cpu(record.group),
					.valid = le32_to_cpu(record.valid),
					.nr_blocks =
						le16_to_cpu(record.nr_blocks),
					.kind = le16_to_cpu(record.kind),
				};
	alis_directory_index(directory, snapshot->area->yield);
}

int alis_load_snapshot(struct alis_area *area)
{
	const struct alis_disk_commit *commit = &area->super.commit;
	struct alis_snapshot snapshot = {
		.area = area,
		.slot = alis_region(area, le32_to_cpu(commit->snapshot))->first,
		.left_bytes = alis_snapshot_bytes(commit),
		.used_bytes = PIECE_BYTES,
	};
	u32 i;

	for (i = 0; i < ALIS_SECTIONS; i++)
		snapshot.nr_records[i] = le32_to_cpu(commit->nr_records[i]);
	get_copies(&snapshot);
	area->client->load(area->client, &snapshot);
	if (!snapshot.error &&
	    snapshot.crc != le32_to_cpu(commit->snapshot_crc))
		snapshot.error = -EBADMSG;
	/* Loading from a snapshot with an error leaves the tables empty. */
	if (snapshot.error) {
		get_copies(&snapshot);
		area->client->load(area->client, &snapshot);
	}
	return snapshot.error;
}
