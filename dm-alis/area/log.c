// SPDX-License-Identifier: GPL-2.0
/* The path of requests through the log.  Everything here needs the lock. */
#include "../alis.h"

static void write_record(struct alis *alis, u64 now_ns);

bool paged_log_read(struct alis *alis, struct sl_route *route)
{
	struct paged_log *log = alis->paged.log;
	sl_blocknr_t first = sl_block_at(route->sector);
	sector_t end = route->sector + route->sectors, piece_end;
	const struct paged_slot *slot;

	slot = paged_map_find(&log->map, first, sl_block_after(end));
	if (!slot)
		return false;

	piece_end = sl_block_sector(slot->home);
	if (slot->home == first) {
		route->place = paged_place(&alis->paged.head,
					   slot - log->map.slots);
		route->place.sector += route->sector - piece_end;
		piece_end += sl_block_sector(paged_map_stretch(
			&log->map, slot, sl_block_after(end)));
	}
	if (piece_end < end) {
		route->sectors = piece_end - route->sector;
		log->splits++;
		paged_cleaner_schedule(alis);
	}
	return slot->home == first;
}

bool paged_record_has(const struct paged_record *record, sl_blocknr_t first,
		      sl_blocknr_t end)
{
	u32 i;

	for (i = 0; i < record->nr_blocks; i++) {
		sl_blocknr_t home = le64_to_cpu(record->disk->homes[i]);

		if (home >= first && home < end)
			return true;
	}
	return false;
}

static bool replayable(const struct paged_log *log, sl_blocknr_t first,
		       sl_blocknr_t end)
{
	return paged_map_find(&log->map, first, end) ||
	       paged_record_has(log->writing, first, end) ||
	       paged_record_has(log->filling, first, end);
}

static bool all_replayable(const struct paged_log *log,
			   const struct sl_request *request)
{
	sl_blocknr_t home;

	for (home = paged_first(request); home < paged_end(request); home++)
		if (!replayable(log, home, home + 1))
			return false;
	return true;
}

static bool fits(const struct paged_log *log, const struct sl_request *request)
{
	return log->nr_tracks && !log->failed && !paged_log_full(log) &&
	       list_empty(&log->blocked) && request->op == SL_WRITE &&
	       !request->done_sectors &&
	       !((request->sector | request->sectors) % SL_BLOCK_SECTORS) &&
	       sl_block_at(request->sectors) <=
		       PAGED_RECORD_BLOCKS - log->filling->nr_blocks;
}

/*
 * While other commands are in flight, one may be a write to the same home.
 * It could land after the cleaner's, so only blocks that no such write can
 * have are logged then.
 */
static bool should_log(struct alis *alis, const struct sl_request *request,
		       bool overlaps)
{
	const struct paged_log *log = alis->paged.log;

	if (!fits(log, request))
		return false;
	if (!paged_alone(alis))
		return all_replayable(log, request);
	return overlaps || ((request->sync || request->fua) &&
			    request->sectors <= PAGED_SMALL_SECTORS &&
			    !paged_obstacle(&alis->paged.governor));
}

/* Data that looks like a header never enters the log, so none is forged. */
static bool add_to_record(struct alis *alis, struct sl_request *request)
{
	struct paged_record *record = alis->paged.log->filling;
	void *data = (void *)record->disk +
		     (1 + record->nr_blocks) * SL_BLOCK_BYTES;
	u32 i, nr_blocks = sl_block_at(request->sectors);

	sl_request_data(&alis->policy, request, data);
	for (i = 0; i < nr_blocks; i++)
		if (paged_looks_like_record(data + i * SL_BLOCK_BYTES))
			return false;
	for (i = 0; i < nr_blocks; i++)
		record->disk->homes[record->nr_blocks++] =
			cpu_to_le64(paged_first(request) + i);
	list_add_tail(&request->link, &record->requests);
	return true;
}

enum sl_routing paged_log_write(struct alis *alis, struct sl_request *request,
				u64 now_ns)
{
	struct paged_log *log = alis->paged.log;
	bool overlaps = replayable(log, paged_first(request),
				   paged_end(request));

	if (should_log(alis, request, overlaps) &&
	    add_to_record(alis, request)) {
		if (!paged_log_busy(log))
			write_record(alis, now_ns);
	} else if (overlaps) {
		list_add_tail(&request->link, &log->blocked);
		paged_cleaner_schedule(alis);
	} else {
		return SL_ROUTE_GO;
	}
	log->held++;
	return SL_ROUTE_HOLD;
}

static struct sl_request *take(struct paged_log *log, struct list_head *list)
{
	struct sl_request *request = list_first_entry(list, struct sl_request,
						      link);

	list_del_init(&request->link);
	log->held--;
	return request;
}

/* Has @requests routed again, which may put them back on the same list. */
void paged_log_release(struct alis *alis, struct list_head *requests)
{
	LIST_HEAD(released);

	list_splice_tail_init(requests, &released);
	while (!list_empty(&released))
		sl_request_retry(&alis->policy,
				 take(alis->paged.log, &released));
}

void paged_log_finish(struct alis *alis, struct list_head *requests, int error)
{
	while (!list_empty(requests))
		sl_request_finish(&alis->policy,
				  take(alis->paged.log, requests), error);
}

static void map_record(struct paged_log *log, const struct paged_record *record)
{
	struct paged_slot *slot = log->map.slots +
				  le32_to_cpu(record->disk->block) + 1;
	u32 i;

	for (i = 0; i < record->nr_blocks; i++)
		paged_map_add(&log->map, slot + i,
			      le64_to_cpu(record->disk->homes[i]));
}

/* The record may be on the disk all the same, so its writes cannot go yet. */
static void record_failed(struct alis *alis)
{
	struct paged_log *log = alis->paged.log;

	log->failed = true;
	paged_bar(alis, PAGED_IO_ERROR);
	list_splice_tail_init(&log->writing->requests, &log->blocked);
	log->filling->nr_blocks = 0;
	paged_log_release(alis, &log->filling->requests);
}

static void record_written(struct sl_policy *policy,
			   struct sl_transfer *transfer, u64 now_ns)
{
	struct alis *alis = to_alis(policy);
	struct paged_log *log = alis->paged.log;

	log->sequence++;
	if (transfer->error) {
		record_failed(alis);
	} else {
		map_record(log, log->writing);
		log->writing->nr_blocks = 0;
		paged_log_finish(alis, &log->writing->requests, 0);
		if (log->filling->nr_blocks)
			write_record(alis, now_ns);
	}
	paged_cleaner_schedule(alis);
}

static bool is_free(const struct paged_log *log,
		    const struct paged_track *track, u32 offset, u32 nr_blocks)
{
	u32 i;

	if (offset + nr_blocks > track->nr_blocks)
		return false;
	for (i = offset; i < offset + nr_blocks; i++)
		if (log->map.slots[track->first + i].sequence > log->reusable)
			return false;
	return true;
}

/*
 * Looks for room on the current track for about as long as a move to the next
 * would take.  On a free track that always finds some.
 */
static bool find_room(struct alis *alis, u32 nr_blocks, u64 now_ns, u32 *block)
{
	struct paged_head *head = &alis->paged.head;
	const struct paged_log *log = alis->paged.log;
	const struct paged_track *track = &head->tracks[log->track];
	struct paged_aim aim = paged_aim(head, SL_WRITE, track, now_ns);
	u32 ahead = (aim.ready - track->angle) / paged_block_angle(track) + 1;
	u32 i;

	for (i = 0; i <= nr_blocks + track->nr_blocks / 8; i++) {
		u32 offset = (ahead + i) % (track->nr_blocks + 1);

		if (is_free(log, track, offset, nr_blocks)) {
			if (!alis->policy.disk->in_flight)
				paged_shoot(head, &aim, offset);
			*block = track->first + offset;
			return true;
		}
	}
	return false;
}

static void advance(struct paged_log *log, const struct paged_head *head)
{
	const struct paged_track *next;
	u32 i;

	log->track = (log->track + 1) % log->nr_tracks;
	next = &head->tracks[(log->track + 1) % log->nr_tracks];
	log->next_track_sequence = 0;
	for (i = next->first; i < next->first + next->nr_blocks; i++)
		log->next_track_sequence = max(log->next_track_sequence,
					       log->map.slots[i].sequence);
}

static void write_record(struct alis *alis, u64 now_ns)
{
	struct paged_log *log = alis->paged.log;
	struct paged_disk_record *disk = log->filling->disk;
	u32 nr_blocks = log->filling->nr_blocks, block, i;

	swap(log->filling, log->writing);
	while (!find_room(alis, 1 + nr_blocks, now_ns, &block))
		advance(log, &alis->paged.head);
	for (i = 0; i <= nr_blocks; i++)
		log->map.slots[block + i].sequence = log->sequence + 1;

	disk->nonce = log->nonce;
	disk->sequence = cpu_to_le64(log->sequence + 1);
	disk->block = cpu_to_le32(block);
	disk->nr_blocks = cpu_to_le32(nr_blocks);
	paged_seal_record(disk);
	log->transfer = (struct sl_transfer){
		.op = SL_WRITE,
		.place = paged_place(&alis->paged.head, block),
		.sectors = sl_block_sector(1 + nr_blocks),
		.data = disk,
		.fua = true,
		.urgent = true,
		.done = record_written,
	};
	log->writes++;
	sl_transfer_start(&alis->policy, &log->transfer);
}
