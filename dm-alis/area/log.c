// SPDX-License-Identifier: GPL-2.0
/* The path of requests through the log. */
#include "log.h"

bool alis_log_read(struct alis_log *log, struct sl_route *route)
{
	struct alis_range range = alis_blocks(route->sector, route->sectors);
	const struct alis_log_slot *slot =
		alis_log_map_find(&log->map, range.first, range.end);
	sector_t piece_end;

	sl_assert_locked(log->area->policy);
	if (!slot)
		return false;
	piece_end = sl_block_sector(slot->home);
	if (slot->home == range.first) {
		route->place = alis_slot_place(log->first_slot +
					       (slot - log->map.slots));
		route->place.sector += route->sector - piece_end;
		piece_end += sl_block_sector(
			alis_log_map_extent(&log->map, slot, range.end));
	}
	if (piece_end < route->sector + route->sectors) {
		route->sectors = piece_end - route->sector;
		log->splits++;
		if (log->placer)
			log->placer->changed(log->placer);
	}
	return slot->home == range.first;
}

bool alis_log_is_free(const struct alis_log *log, u32 block, u32 nr_blocks)
{
	sl_assert_locked(log->area->policy);
	while (nr_blocks--)
		if (log->map.slots[block + nr_blocks].sequence > log->reusable)
			return false;
	return true;
}

bool alis_log_has_disk(const struct alis_log *log)
{
	/* A record is in flight only once the core has dispatched it. */
	bool own = alis_log_busy(log) && log->transfer.io.issued_ns;

	return log->area->policy->disk->in_flight == own;
}

/*
 * Copies and checksums up to 128 KiB, so it runs without the lock.
 *
 * Data that looks like a header must never enter the log, or a record could be
 * forged.  If there is any, the record goes out empty, and its writes are then
 * routed again, the offender with a mark that keeps it out.
 */
static void prepare_record(struct sl_policy *policy,
			   struct sl_transfer *transfer)
{
	struct alis_log *log = container_of(transfer, struct alis_log,
					    transfer);
	struct alis_disk_record *disk = log->disk;
	void *data = (void *)disk + SL_BLOCK_BYTES;
	struct sl_request *request;
	u32 nr_blocks = 0, i;

	disk->nr_blocks = cpu_to_le32(log->writing->nr_blocks);
	list_for_each_entry(request, &log->writing->requests, link) {
		sl_request_data(policy, request,
				data + nr_blocks * SL_BLOCK_BYTES);
		for (i = 0; i < sl_block_at(request->sectors);
		     i++, nr_blocks++) {
			disk->homes[nr_blocks] =
				cpu_to_le64(log->writing->homes[nr_blocks]);
			if (alis_log_has_magic(data +
					       nr_blocks * SL_BLOCK_BYTES)) {
				request->deferred = true;
				disk->nr_blocks = 0;
			}
		}
	}
	if (!disk->nr_blocks)
		memset(data, 0, nr_blocks * SL_BLOCK_BYTES);
	alis_log_sign_record(disk);
}

static void record_written(struct sl_policy *policy,
			   struct sl_transfer *transfer, u64 now_ns);

static void write_record(struct alis_log *log, u64 now_ns)
{
	u32 nr_blocks = 1 + log->filling->nr_blocks, block, i;

	swap(log->filling, log->writing);
	block = log->placer->place(log->placer, nr_blocks, now_ns);
	WARN_ON_ONCE(!alis_log_is_free(log, block, nr_blocks));
	for (i = 0; i < nr_blocks; i++)
		log->map.slots[block + i].sequence = log->sequence + 1;
	alis_mark_slots_stale(log->area, log->first_slot + block, nr_blocks);

	log->disk->sequence = cpu_to_le64(log->sequence + 1);
	log->disk->block = cpu_to_le32(block);
	log->transfer = (struct sl_transfer){
		.op = SL_WRITE,
		.place = alis_slot_place(log->first_slot + block),
		.sectors = sl_block_sector(nr_blocks),
		.data = log->disk,
		.fua = true,
		.urgent = true,
		.prepare = prepare_record,
		.done = record_written,
	};
	log->writes++;
	sl_transfer_start(log->area->policy, &log->transfer);
}

static void empty_record(struct alis_record *record, struct list_head *requests)
{
	list_splice_tail_init(&record->requests, requests);
	record->nr_blocks = 0;
	record->nr_requests = 0;
}

static void record_written(struct sl_policy *policy,
			   struct sl_transfer *transfer, u64 now_ns)
{
	struct alis_log *log = container_of(transfer, struct alis_log,
					    transfer);
	struct alis_log_slot *slots = log->map.slots +
				      le32_to_cpu(log->disk->block) + 1;
	u32 nr_logged = transfer->error ? 0 : le32_to_cpu(log->disk->nr_blocks);
	struct sl_request *request;
	LIST_HEAD(requests);
	u32 i;

	log->sequence++;
	for (i = 0; i < nr_logged; i++)
		alis_log_map_add(&log->map, slots + i, log->writing->homes[i]);
	if (transfer->error) {
		/* It may be on the disk all the same, so its writes must wait. */
		log->failed = true;
		while ((request = sl_request_pop(&log->writing->requests)))
			alis_hold(&log->area->holds, ALIS_HOLD_LOG, request);
		empty_record(log->filling, &requests);
	} else {
		empty_record(log->writing, &requests);
		if (log->filling->nr_blocks)
			write_record(log, now_ns);
	}
	while ((request = sl_request_pop(&requests)))
		if (nr_logged)
			sl_request_finish(policy, request, 0);
		else
			sl_request_retry(policy, request);
	if (log->paused)
		sl_work_at(policy, 0);
	log->placer->changed(log->placer);
}

static bool record_has(const struct alis_record *record, sl_blocknr_t first,
		       sl_blocknr_t end)
{
	u32 i;

	for (i = 0; i < record->nr_blocks; i++)
		if (record->homes[i] >= first && record->homes[i] < end)
			return true;
	return false;
}

static bool replayable(const struct alis_log *log, sl_blocknr_t first,
		       sl_blocknr_t end)
{
	return alis_log_map_find(&log->map, first, end) ||
	       record_has(log->writing, first, end) ||
	       record_has(log->filling, first, end);
}

static bool can_log(const struct alis_log *log,
		    const struct sl_request *request, struct alis_range range)
{
	if (!log->placer || log->paused || log->failed || alis_log_full(log) ||
	    !list_empty(alis_log_held(log)) || request->op != SL_WRITE ||
	    request->deferred || request->done_sectors ||
	    (request->sector | request->sectors) % SL_BLOCK_SECTORS ||
	    range.end - range.first >
		    ALIS_LOG_RECORD_BLOCKS - log->filling->nr_blocks)
		return false;
	if (alis_log_has_disk(log))
		return true;
	/*
	 * Another command may be a write to the same home, which could land
	 * after the write-back.  Rule 2 excludes that only for these blocks.
	 */
	for (; range.first < range.end; range.first++)
		if (!replayable(log, range.first, range.first + 1))
			return false;
	return true;
}

enum sl_routing alis_log_write(struct alis_log *log, struct sl_request *request,
			       bool wanted, u64 now_ns)
{
	struct alis_range range = alis_blocks(request->sector,
					      request->sectors);
	bool overlaps = replayable(log, range.first, range.end);
	struct alis_record *record = log->filling;

	sl_assert_locked(log->area->policy);
	if ((wanted || overlaps) && can_log(log, request, range)) {
		while (range.first < range.end)
			record->homes[record->nr_blocks++] = range.first++;
		list_add_tail(&request->link, &record->requests);
		record->nr_requests++;
		if (!alis_log_busy(log))
			write_record(log, now_ns);
		return SL_ROUTE_HOLD;
	}
	if (overlaps)
		return alis_hold(&log->area->holds, ALIS_HOLD_LOG, request);
	return SL_ROUTE_GO;
}
