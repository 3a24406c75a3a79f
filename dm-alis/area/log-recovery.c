// SPDX-License-Identifier: GPL-2.0
/* Opening and closing the log, and finding its records after a power cut. */
#include "log.h"

#define WINDOW_BLOCKS (SL_TRANSFER_MAX_SECTORS / SL_BLOCK_SECTORS)

static void set_log(struct alis_area *area, struct alis_log *log)
{
	sl_lock(area->policy);
	area->log = log;
	sl_unlock(area->policy);
}

static int create_log(struct alis_area *area, u32 nr_slots)
{
	struct alis_log *log = kvzalloc(sizeof(*log), GFP_KERNEL);

	if (!log)
		return -ENOMEM;
	log->area = area;
	log->first_slot = alis_region(area, ALIS_PAGED)->first +
			  ALIS_LOG_CHECKPOINTS;
	log->writing = &log->records[0];
	log->filling = &log->records[1];
	INIT_LIST_HEAD(&log->writing->requests);
	INIT_LIST_HEAD(&log->filling->requests);
	log->disk = vzalloc((1 + ALIS_LOG_RECORD_BLOCKS) * SL_BLOCK_BYTES);
	set_log(area, log);
	return log->disk ? alis_log_map_init(&log->map, nr_slots) : -ENOMEM;
}

void alis_log_destroy(struct alis_area *area)
{
	struct alis_log *log = area->log;

	if (!log)
		return;
	set_log(area, NULL);
	alis_log_map_destroy(&log->map);
	vfree(log->disk);
	kvfree(log);
}

/* Returns @error, or 0 if the owner has agreed to go on without the data. */
static int damaged(struct alis_area *area, const char *what, int error)
{
	sl_log(area->policy, SL_LOG_ERROR, "eager writes: %s; %s", what,
	       area->eager_salvage ?
		       "salvaging the rest, so check the file system" :
		       "alis_eager_salvage:1 would give up what is lost");
	return area->eager_salvage ? 0 : error;
}

/* A scan of the log; the buffer holds its blocks from @first to before @end. */
struct scan {
	u32 first;
	u32 end;
	u64 nr_records;
	bool unreadable;
};

static void read_window(struct alis_log *log, struct scan *scan, u32 first,
			u32 log_blocks)
{
	struct alis_batch *batch = &log->area->batch;
	u32 slot = log->first_slot + first, i;

	scan->first = first;
	scan->end = min_t(u32, first + WINDOW_BLOCKS, log_blocks);
	if (!alis_read_slots(batch, slot, scan->end - first))
		return;
	for (i = 0; i < scan->end - first; i++) {
		alis_batch_add(batch, SL_READ, alis_slot_place(slot + i), i, 1);
		if (!alis_batch_run_urgent(batch))
			continue;
		memset(alis_batch_block(batch, i), 0, SL_BLOCK_BYTES);
		scan->unreadable = true;
		if (!log->area->eager_salvage)
			return;
	}
}

/* No request comes before resume has ended, so this needs no lock. */
static void replay(struct alis_log *log, const struct alis_disk_record *record)
{
	struct alis_log_slot *slot = log->map.slots +
				     le32_to_cpu(record->block);
	u64 sequence = le64_to_cpu(record->sequence);
	u32 i;

	for (i = 0; i < le32_to_cpu(record->nr_blocks); i++) {
		sl_blocknr_t home = le64_to_cpu(record->homes[i]);

		(++slot)->sequence = sequence;
		if (!alis_log_revoked(&log->checkpoint, home, sequence))
			alis_log_map_add(&log->map, slot, home);
	}
	log->sequence = max(log->sequence, sequence);
}

/* Needs no track geometry: any block of the log may be a header. */
static int scan_log(struct alis_log *log)
{
	u32 log_blocks = le32_to_cpu(log->checkpoint.log_blocks), block;
	struct alis_area *area = log->area;
	struct scan scan = {};

	log->reusable = le64_to_cpu(log->checkpoint.retired);
	log->sequence = log->reusable;
	for (block = 0; block < log_blocks; block++) {
		const struct alis_disk_record *record;

		if (scan.end < log_blocks &&
		    block + ALIS_LOG_RECORD_BLOCKS >= scan.end)
			read_window(log, &scan, block, log_blocks);
		if (scan.unreadable && !area->eager_salvage)
			break;
		record = alis_batch_block(&area->batch, block - scan.first);
		if (alis_log_record_valid(&log->checkpoint, record, block)) {
			replay(log, record);
			scan.nr_records++;
			block += le32_to_cpu(record->nr_blocks);
		}
	}
	if (scan.unreadable)
		return damaged(area, "part of the log cannot be read", -EIO);
	/* Records are written one at a time, so a cut tears only the last. */
	if (scan.nr_records != log->sequence - log->reusable)
		return damaged(area, "a record of the log is damaged", -EILSEQ);
	return 0;
}

/* Returns the block of the buffer with the current checkpoint, or an error. */
static int read_checkpoints(struct alis_area *area)
{
	const struct alis_region *region = alis_region(area, ALIS_PAGED);
	struct alis_disk_checkpoint *first = area->batch.buffer;
	enum alis_validity validity = ALIS_DAMAGED;
	u32 index;

	if (!alis_read_slots(&area->batch, region->first, ALIS_LOG_CHECKPOINTS))
		validity = alis_log_pick_checkpoint(first, region, &index);
	if (validity == ALIS_VALID)
		return index;
	if (validity == ALIS_NEWER) {
		sl_log(area->policy, SL_LOG_ERROR, "%s",
		       alis_validity_text(validity));
		return -EINVAL;
	}
	memset(first, 0, sizeof(*first));
	if (validity == ALIS_BLANK)
		return 0;

	/* Pretend a log of one block: closing it rewrites both checkpoints. */
	first->log_blocks = cpu_to_le32(1);
	return damaged(area, "neither checkpoint is sound", -EILSEQ);
}

int alis_log_recover(struct alis_area *area, u32 wanted_slots)
{
	const struct alis_disk_checkpoint *checkpoint;
	int index = read_checkpoints(area), error;
	struct alis_log *log;

	if (index < 0)
		return index;
	checkpoint = alis_batch_block(&area->batch, index);
	if (!wanted_slots && !checkpoint->log_blocks)
		return 0;
	error = create_log(area, max(wanted_slots,
				     le32_to_cpu(checkpoint->log_blocks)));
	if (error)
		return error;
	log = area->log;
	log->checkpoint = *checkpoint;
	log->spare_copy = !index;
	if (!checkpoint->log_blocks)
		return 0;

	error = scan_log(log);
	if (error)
		return error;
	if (alis_log_map_find(&log->map, alis_origin_blocks(area), U64_MAX)) {
		sl_log(area->policy, SL_LOG_ERROR,
		       "eager writes: the log has blocks beyond the end of the target");
		return -EINVAL;
	}
	sl_log(area->policy, SL_LOG_INFO,
	       "eager writes: found %u blocks in the log", log->map.nr_mapped);
	return alis_log_close(log);
}

/* Sequence numbers go on from any recovered log, whose slots are thus free. */
int alis_log_open(struct alis_log *log, u32 nr_blocks,
		  struct alis_log_placer *placer)
{
	int error = alis_extend_written(log->area, ALIS_PAGED,
					log->first_slot + nr_blocks);

	if (error)
		return error;
	/* No data that lay in the region before can have guessed it. */
	log->disk->nonce = cpu_to_le64(get_random_u64());
	log->checkpoint.nonce = log->disk->nonce;
	log->checkpoint.log_blocks = cpu_to_le32(nr_blocks);
	log->checkpoint.retired = cpu_to_le64(log->sequence);
	error = alis_log_write_checkpoint(log);
	if (!error)
		log->placer = placer;
	return error;
}

int alis_log_close(struct alis_log *log)
{
	int error;

	if (!alis_log_end(log) || log->area->policy->setup->read_only)
		return 0;
	error = alis_log_drain(log);
	if (!error) {
		log->checkpoint.log_blocks = 0;
		alis_log_retire(&log->checkpoint, log->sequence);
		error = alis_log_write_checkpoint(log);
	}
	if (error)
		sl_log(log->area->policy, SL_LOG_ERROR,
		       "eager writes: error %d with %u blocks not yet home; do not use the origin without this area",
		       error, log->map.nr_mapped);
	return error;
}
