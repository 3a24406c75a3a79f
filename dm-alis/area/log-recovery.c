// SPDX-License-Identifier: GPL-2.0
/* Opening and closing the log, and finding its records after a power cut. */
#include "../alis.h"

static struct paged_log *paged_log_create(u32 nr_slots)
{
	const u32 record_bytes = (1 + PAGED_RECORD_BLOCKS) * SL_BLOCK_BYTES;
	struct paged_log *log = kvzalloc(sizeof(*log), GFP_KERNEL);

	if (!log)
		return NULL;
	log->writing = &log->records[0];
	log->filling = &log->records[1];
	INIT_LIST_HEAD(&log->writing->requests);
	INIT_LIST_HEAD(&log->filling->requests);
	INIT_LIST_HEAD(&log->blocked);
	log->writing->disk = vzalloc(record_bytes);
	log->filling->disk = vzalloc(record_bytes);
	log->checkpoint = vzalloc(SL_BLOCK_BYTES);
	log->buffer = vzalloc(PAGED_STEP_BLOCKS * SL_BLOCK_BYTES);
	if (!log->writing->disk || !log->filling->disk || !log->checkpoint ||
	    !log->buffer || paged_map_init(&log->map, nr_slots)) {
		paged_log_destroy(log);
		return NULL;
	}
	return log;
}

void paged_log_destroy(struct paged_log *log)
{
	if (!log)
		return;
	paged_map_destroy(&log->map);
	vfree(log->buffer);
	vfree(log->checkpoint);
	vfree(log->filling->disk);
	vfree(log->writing->disk);
	kvfree(log);
}

static int read_area(struct alis *alis, struct sl_place place, u32 nr_blocks,
		     void *data)
{
	struct sl_transfer read = {
		.op = SL_READ,
		.place = place,
		.sectors = sl_block_sector(nr_blocks),
		.data = data,
		.urgent = true,
	};

	return sl_transfer_wait(&alis->policy, &read, 1);
}

/* Returns @error, or 0 if the owner has agreed to go on without the data. */
static int damaged(struct alis *alis, const char *what, int error)
{
	bool salvage = alis->settings.paged.eager_salvage;

	sl_log(&alis->policy, SL_LOG_ERROR, "eager writes: %s; %s", what,
	       salvage ? "salvaging the rest, so check the file system" :
			 "alis_eager_salvage:1 would give up what is lost");
	return salvage ? 0 : error;
}

/* A scan of the log; the buffer holds its blocks from @first to before @end. */
struct scan {
	u32 first;
	u32 end;
	u64 nr_records;
	u64 last_sequence;
	bool unreadable;
};

static void read_window(struct alis *alis, struct scan *scan, u32 first,
			u32 log_blocks)
{
	const struct paged_head *head = &alis->paged.head;
	void *data = alis->paged.log->buffer;
	u32 block;

	scan->first = first;
	scan->end = min_t(u32, first + PAGED_TRANSFER_BLOCKS, log_blocks);
	if (!read_area(alis, paged_place(head, first), scan->end - first, data))
		return;
	for (block = first; block < scan->end; block++) {
		if (read_area(alis, paged_place(head, block), 1, data)) {
			memset(data, 0, SL_BLOCK_BYTES);
			scan->unreadable = true;
			if (!alis->settings.paged.eager_salvage)
				return;
		}
		data += SL_BLOCK_BYTES;
	}
}

static void replay(struct alis *alis, struct scan *scan,
		   const struct paged_disk_record *record)
{
	struct paged_log *log = alis->paged.log;
	struct paged_slot *slot = log->map.slots + le32_to_cpu(record->block);
	u64 sequence = le64_to_cpu(record->sequence);
	unsigned long flags = sl_lock(&alis->policy);
	u32 i;

	for (i = 0; i < le32_to_cpu(record->nr_blocks); i++) {
		sl_blocknr_t home = le64_to_cpu(record->homes[i]);

		(++slot)->sequence = sequence;
		if (!paged_revoked(log->checkpoint, home, sequence))
			paged_map_add(&log->map, slot, home);
	}
	sl_unlock(&alis->policy, flags);
	scan->nr_records++;
	scan->last_sequence = max(scan->last_sequence, sequence);
}

/* Needs no geometry: any block of the log may be a header. */
static int scan_log(struct alis *alis)
{
	struct paged_log *log = alis->paged.log;
	u32 log_blocks = le32_to_cpu(log->checkpoint->log_blocks), block;
	u64 retired = le64_to_cpu(log->checkpoint->retired);
	struct scan scan = { .last_sequence = retired };

	for (block = 0; block < log_blocks; block++) {
		const struct paged_disk_record *record;

		if (scan.end < log_blocks &&
		    block + PAGED_RECORD_BLOCKS >= scan.end)
			read_window(alis, &scan, block, log_blocks);
		if (scan.unreadable && !alis->settings.paged.eager_salvage)
			break;
		record = log->buffer + (block - scan.first) * SL_BLOCK_BYTES;
		if (paged_record_counts(log->checkpoint, record, block)) {
			replay(alis, &scan, record);
			block += le32_to_cpu(record->nr_blocks);
		}
	}
	log->reusable = retired;
	log->sequence = scan.last_sequence;

	if (scan.unreadable)
		return damaged(alis, "part of the log cannot be read", -EIO);
	/* Records are written one at a time, so a cut tears only the last. */
	if (scan.nr_records != scan.last_sequence - retired)
		return damaged(alis, "a record of the log is damaged", -EILSEQ);
	return 0;
}

/* Returns the index of the checkpoint that counts, or an error. */
static int read_checkpoints(struct alis *alis, void *blocks)
{
	const struct alis_region *region = paged_region(alis);
	struct paged_disk_checkpoint *first = blocks;
	enum alis_finding finding = ALIS_DAMAGED;
	u32 index;

	if (!read_area(alis, alis_slot_place(region->first), PAGED_CHECKPOINTS,
		       blocks))
		finding = paged_pick_checkpoint(blocks, region, &index);
	if (finding == ALIS_SOUND)
		return index;
	if (finding == ALIS_NEWER) {
		sl_log(&alis->policy, SL_LOG_ERROR, "%s",
		       alis_finding_text(finding));
		return -EINVAL;
	}
	memset(first, 0, SL_BLOCK_BYTES);
	if (finding == ALIS_BLANK)
		return 0;

	/* Closing a log that is too short for any record writes both anew. */
	first->log_blocks = cpu_to_le32(1);
	return damaged(alis, "neither checkpoint is sound", -EILSEQ);
}

/* Leaves no log in memory if there is none on the disk and none is wanted. */
static int load_checkpoint(struct alis *alis, void *blocks, u32 wanted_slots)
{
	const struct paged_disk_checkpoint *checkpoint;
	int index = read_checkpoints(alis, blocks);
	struct paged_log *log;
	unsigned long flags;
	u32 nr_slots;

	if (index < 0)
		return index;
	checkpoint = blocks + index * SL_BLOCK_BYTES;
	nr_slots = max(wanted_slots, le32_to_cpu(checkpoint->log_blocks));
	if (!nr_slots)
		return 0;
	log = paged_log_create(nr_slots);
	if (!log)
		return -ENOMEM;
	memcpy(log->checkpoint, checkpoint, SL_BLOCK_BYTES);
	log->spare_copy = !index;

	flags = sl_lock(&alis->policy);
	alis->paged.log = log;
	sl_unlock(&alis->policy, flags);
	return 0;
}

int paged_log_recover(struct alis *alis, u32 wanted_slots)
{
	void *blocks = vzalloc(PAGED_CHECKPOINTS * SL_BLOCK_BYTES);
	struct paged_log *log;
	int error;

	if (!blocks)
		return -ENOMEM;
	error = load_checkpoint(alis, blocks, wanted_slots);
	vfree(blocks);
	log = alis->paged.log;
	if (error || !log || !log->checkpoint->log_blocks)
		return error;

	error = scan_log(alis);
	if (error)
		return error;
	if (paged_map_find(&log->map, sl_block_at(alis->policy.setup->sectors),
			   U64_MAX)) {
		sl_log(&alis->policy, SL_LOG_ERROR,
		       "eager writes: the log has blocks beyond the end of the target");
		return -EINVAL;
	}
	sl_log(&alis->policy, SL_LOG_INFO,
	       "eager writes: found %u blocks in the log", log->map.nr_mapped);
	return paged_log_close(alis);
}

/* Sequence numbers go on from any earlier log, whose slots are thus free. */
int paged_log_open(struct alis *alis, u32 nr_tracks)
{
	const struct paged_track *last = alis->paged.head.tracks + nr_tracks -
					 1;
	struct paged_log *log = alis->paged.log;
	unsigned long flags;
	int error;

	/* No data that lay in the region before can have guessed it. */
	log->nonce = cpu_to_le64(get_random_u64());
	log->checkpoint->nonce = log->nonce;
	log->checkpoint->log_blocks =
		cpu_to_le32(last->first + last->nr_blocks);
	log->checkpoint->retired = cpu_to_le64(log->sequence);
	error = paged_write_checkpoint(alis);
	if (error)
		return error;

	flags = sl_lock(&alis->policy);
	log->nr_tracks = nr_tracks;
	sl_unlock(&alis->policy, flags);
	return 0;
}

int paged_log_close(struct alis *alis)
{
	struct paged_log *log = alis->paged.log;
	int error;

	if (!log->checkpoint->log_blocks || alis->policy.setup->read_only)
		return 0;
	error = paged_cleaner_drain(alis);
	if (!error) {
		log->checkpoint->log_blocks = 0;
		paged_retire(log->checkpoint, log->sequence);
		error = paged_write_checkpoint(alis);
	}
	if (error)
		sl_log(&alis->policy, SL_LOG_ERROR,
		       "eager writes: error %d with %u blocks not yet home; do not use the origin without this area",
		       error, log->map.nr_mapped);
	return error;
}
