// SPDX-License-Identifier: GPL-2.0
/*
 * Writing logged blocks back: the oldest records in sorted batches, and single
 * ranges at once when a write is held for them, which is an eviction.
 */
#include "log.h"

#define BATCH_RECORDS 2048
#define EVICT_RANGES 16U

/* Each visit under the lock is a search of the tree. */
#define LOCKED_VISITS 64

/*
 * Write-back I/O is urgent, since a held write may be waiting for the worker.
 * To spare other requests, a step has only so many extents unless there is need.
 */
#define IDLE_EXTENTS 16

/*
 * Writes back the next blocks of @range that are in records up to @sequence,
 * and advances @range.  A block may be logged again meanwhile; it then stays
 * mapped, so what reaches home does not matter.
 */
static int write_back_step(struct alis_log *log, struct alis_range *range,
			   u64 sequence, u32 max_extents)
{
	struct alis_batch *batch = &log->area->batch;
	struct sl_policy *policy = log->area->policy;
	u32 visits = 0, nr_blocks;

	sl_lock(policy);
	while (batch->nr_extents < max_extents) {
		const struct alis_log_slot *slot =
			alis_log_map_find(&log->map, range->first, range->end);

		if (!slot) {
			range->first = range->end;
			break;
		}
		nr_blocks = alis_log_map_extent(&log->map, slot, range->end);
		if (slot->sequence <= sequence &&
		    !alis_queue_write_back(batch, slot->home,
					   log->first_slot +
						   (slot - log->map.slots),
					   nr_blocks))
			break;
		range->first = slot->home + nr_blocks;
		if (++visits % LOCKED_VISITS)
			continue;
		sl_unlock(policy);
		cond_resched();
		sl_lock(policy);
	}
	sl_unlock(policy);
	return alis_write_back(batch);
}

static void unmap(struct alis_log *log, struct alis_range range, u64 sequence)
{
	while (range.first < range.end) {
		struct alis_log_slot *slot;

		sl_lock(log->area->policy);
		slot = alis_log_map_find(&log->map, range.first, range.end);
		range.first = slot ? slot->home + 1 : range.end;
		if (slot && slot->sequence <= sequence) {
			alis_log_map_remove(&log->map, slot);
			log->cleaned_blocks++;
		}
		sl_unlock(log->area->policy);
		cond_resched();
	}
}

/*
 * Both copies are written, one after the other.  A power cut then tears at most
 * one, and the loss of either later on cannot bring back an older state.
 */
int alis_log_write_checkpoint(struct alis_log *log)
{
	struct alis_disk_checkpoint *checkpoint = &log->checkpoint;
	u32 first = log->first_slot - ALIS_LOG_CHECKPOINTS, i;
	struct alis_batch *batch = &log->area->batch;
	int error;

	WRITE_ONCE(log->nr_revocations,
		   le32_to_cpu(checkpoint->nr_revocations));
	checkpoint->generation =
		cpu_to_le64(le64_to_cpu(checkpoint->generation) + 1);
	memset(batch->buffer, 0, SL_BLOCK_BYTES);
	memcpy(batch->buffer, checkpoint, sizeof(*checkpoint));
	alis_sign(batch->buffer, ALIS_LOG_CHECKPOINT_MAGIC);
	for (i = 0; i < ALIS_LOG_CHECKPOINTS; i++) {
		error = alis_write_slots(batch, first + log->spare_copy, 1);
		if (error)
			return error;
		log->spare_copy ^= 1;
	}
	return 0;
}

static int retire(struct alis_log *log, u64 sequence)
{
	struct sl_policy *policy = log->area->policy;
	int error;

	/* Even the checkpoint in memory waits for this, as it may be reused. */
	error = alis_flush(&log->area->batch, SL_ORIGIN);
	if (error)
		return error;
	alis_log_retire(&log->checkpoint, sequence);
	error = alis_log_write_checkpoint(log);
	if (error)
		return error;
	unmap(log, (struct alis_range){ 0, U64_MAX }, sequence);
	sl_area_barrier(policy);

	sl_lock(policy);
	log->reusable = sequence;
	log->splits = 0;
	if (log->failed && sequence == log->sequence)
		log->writing->nr_blocks = 0;
	sl_unlock(policy);
	return 0;
}

/* After an error the batch starts again, as a failed flush may lose writes. */
static int batch_step(struct alis_log *log, u32 max_records, u32 max_extents)
{
	struct alis_range range = { log->batch_cursor, U64_MAX };
	u64 sequence = log->batch_sequence;
	int error;

	if (!sequence) {
		range.first = 0;
		sl_lock(log->area->policy);
		sequence =
			min(log->sequence,
			    le64_to_cpu(log->checkpoint.retired) + max_records);
		sl_unlock(log->area->policy);
	}
	error = write_back_step(log, &range, sequence, max_extents);
	if (!error && range.first < range.end) {
		log->batch_sequence = sequence;
		log->batch_cursor = range.first;
		return 0;
	}
	log->batch_sequence = 0;
	return error ?: retire(log, sequence);
}

int alis_log_drain(struct alis_log *log)
{
	int error = 0;

	while (log && !error && log->reusable < log->sequence)
		error = batch_step(log, U32_MAX, ALIS_BATCH_EXTENTS);
	return error;
}

int alis_log_pause(struct alis_log *log)
{
	bool busy, empty;

	sl_lock(log->area->policy);
	busy = alis_log_busy(log);
	empty = log->reusable == log->sequence;
	log->paused = true;
	sl_unlock(log->area->policy);
	if (busy)
		return -EINPROGRESS;
	if (empty)
		return 0;
	alis_wake_worker(log->area, 0);
	return batch_step(log, U32_MAX, ALIS_BATCH_EXTENTS) ?: -EINPROGRESS;
}

void alis_log_unpause(struct alis_log *log)
{
	if (log)
		WRITE_ONCE(log->paused, false);
}

/*
 * Collects the logged ranges of the first held writes.  Returns their number,
 * or -EBUSY if only retiring records can help those writes.
 */
static int plan_eviction(struct alis_log *log, struct alis_range *ranges)
{
	u32 room = min(ALIS_LOG_REVOCATIONS - log->nr_revocations,
		       EVICT_RANGES);
	const struct sl_request *request;
	u32 count = 0, visits = 0;

	/* A failed record can be replayed until it has been retired. */
	if (log->writing->nr_blocks)
		return -EBUSY;
	list_for_each_entry(request, alis_log_held(log), link) {
		struct alis_range range = alis_blocks(request->sector,
						      request->sectors);

		if (visits++ == LOCKED_VISITS)
			break;
		if (!alis_log_map_find(&log->map, range.first, range.end))
			continue;
		if (!room)
			return -EBUSY;
		ranges[count++] = range;
		if (count == room)
			break;
	}
	return count;
}

/* No record is added meanwhile, since the held writes stay on their list. */
static int evict(struct alis_log *log, const struct alis_range *ranges,
		 u32 count)
{
	int error = 0;
	u32 i;

	for (i = 0; i < count; i++) {
		struct alis_range rest = ranges[i];

		while (!error && rest.first < rest.end)
			error = write_back_step(log, &rest, U64_MAX,
						ALIS_BATCH_EXTENTS);
	}
	error = error ?: alis_flush(&log->area->batch, SL_ORIGIN);
	if (error)
		return error;
	for (i = 0; i < count; i++)
		alis_log_revoke(&log->checkpoint, ranges[i].first,
				ranges[i].end, log->sequence);
	error = alis_log_write_checkpoint(log);
	if (error)
		return error;
	for (i = 0; i < count; i++)
		unmap(log, ranges[i], U64_MAX);
	log->evictions += count;
	return 0;
}

int alis_log_clean(struct alis_log *log, bool due, bool urgent)
{
	bool blocking;
	struct alis_holds *holds = &log->area->holds;
	struct alis_range ranges[EVICT_RANGES];
	int count, error = 0;

	sl_lock(log->area->policy);
	blocking = alis_log_blocks_writes(log);
	count = blocking ? plan_eviction(log, ranges) : 0;
	sl_unlock(log->area->policy);
	if (count > 0)
		error = evict(log, ranges, count);
	if (blocking && count >= 0 && !error)
		alis_release_all(holds, ALIS_HOLD_LOG, 0);
	if ((due || count < 0) && !error)
		error = batch_step(log, BATCH_RECORDS,
				   urgent ? ALIS_BATCH_EXTENTS : IDLE_EXTENTS);
	if (error) {
		log->batch_sequence = 0;
		alis_release_all(holds, ALIS_HOLD_LOG, error);
	}
	return error;
}
