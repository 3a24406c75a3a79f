/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The eager log: small synchronous writes go to whichever free slots come under
 * the head next, and are written back later.  rotational/eager.c decides which
 * writes, which slots and when to write back.  No decision of its can lose data.
 *
 *   write -> filling record -> writing record -> mapped -> written back,
 *                                 (FUA)          (acked)   retired, reusable
 *
 * The log holds the only copy, and three rules keep that safe:
 *
 * 1. Records are written with FUA, one at a time, and a record is mapped before
 *    its writes are acknowledged.
 * 2. Recovery can replay a block only while it is mapped, or in a record that
 *    is being written or has failed.  No request writes such a block at home:
 *    it joins a record, or is held until the block has been evicted.
 * 3. A block is unmapped only after home has been written and flushed, and
 *    both checkpoints say so.  Its slot is reused only after that, and after
 *    the last read of it.
 */
#ifndef ALIS_LOG_H
#define ALIS_LOG_H

#include "area.h"
#include "log-map.h"
#include "log-ondisk.h"

/* Writes that go to the log in one command. */
struct alis_record {
	sl_blocknr_t homes[ALIS_LOG_RECORD_BLOCKS];
	u32 nr_blocks;
	u32 nr_requests;
	struct list_head requests;
};

/**
 * struct alis_log_placer - both are called with the lock held
 * @place: returns the first of @nr_blocks for which alis_log_is_free() holds
 * @changed: there may be something to write back, or a record has failed
 */
struct alis_log_placer {
	u32 (*place)(struct alis_log_placer *placer, u32 nr_blocks, u64 now_ns);
	void (*changed)(struct alis_log_placer *placer);
};

/**
 * struct alis_log - the log; its blocks count from the area's slot @first_slot
 *
 * Under the lock:
 * @placer: NULL while nothing may be added
 * @full_until: set by the placer, which has room once this record is reusable
 * @paused: nothing is added, so that the log can be emptied and erased
 * @filling: gathers writes while @writing is in flight
 * @writing: empty unless it is in flight, or has failed and is not yet retired
 * @disk: its header, followed by its data
 * @failed: it has failed, so the disk may or may not hold it
 * @sequence: of the last record whose command has ended
 * @reusable: the slots of records up to this one are free
 * @splits: reads that the log has split since records were last retired
 * @nr_revocations: the checkpoint's count
 *
 * The worker's own:
 * @checkpoint: as last written, or about to be
 * @spare_copy: the one to overwrite next, since the other is known to be valid
 * @batch_sequence: the records up to this one are being written back, if not 0
 * @batch_cursor: the home block that they have reached
 */
struct alis_log {
	struct alis_area *area;
	u32 first_slot;

	struct alis_log_map map;
	struct alis_log_placer *placer;
	u64 full_until;
	bool paused;
	struct alis_record records[2];
	struct alis_record *filling;
	struct alis_record *writing;
	struct alis_disk_record *disk;
	struct sl_transfer transfer;
	bool failed;
	u64 sequence;
	u64 reusable;
	u32 splits;
	u32 nr_revocations;
	u64 writes;
	u64 cleaned_blocks;
	u64 evictions;

	struct alis_disk_checkpoint checkpoint;
	u32 spare_copy;
	u64 batch_sequence;
	sl_blocknr_t batch_cursor;
};

static inline bool alis_log_busy(const struct alis_log *log)
{
	return log->writing->nr_blocks && !log->failed;
}

static inline bool alis_log_full(const struct alis_log *log)
{
	return log->full_until > log->reusable;
}

/* Writes that wait for an eviction.  While there are any, none is logged. */
static inline struct list_head *alis_log_held(const struct alis_log *log)
{
	return &log->area->holds.lists[ALIS_HOLD_LOG];
}

/* Whether such writes wait for nothing but alis_log_clean(). */
static inline bool alis_log_blocks_writes(const struct alis_log *log)
{
	return !list_empty(alis_log_held(log)) && !alis_log_busy(log);
}

/* The slot after the last of an open log, or 0.  For the worker. */
static inline u32 alis_log_end(const struct alis_log *log)
{
	if (!log || !log->checkpoint.log_blocks)
		return 0;
	return log->first_slot + le32_to_cpu(log->checkpoint.log_blocks);
}

/* log.c; all need the lock */

bool alis_log_is_free(const struct alis_log *log, u32 block, u32 nr_blocks);

/* Whether no command is in flight, except perhaps a record. */
bool alis_log_has_disk(const struct alis_log *log);

/* Returns true if it has answered.  It may shorten @route either way. */
bool alis_log_read(struct alis_log *log, struct sl_route *route);

/* Logs the write if it is @wanted or has to be; holds it, or lets it go home. */
enum sl_routing alis_log_write(struct alis_log *log, struct sl_request *request,
			       bool wanted, u64 now_ns);

/* log-writeback.c */

int alis_log_write_checkpoint(struct alis_log *log);

/*
 * Evicts what held writes wait for, or fails them.  If write-back is @due, it
 * also does one step of that, which is short unless it is @urgent.
 */
int alis_log_clean(struct alis_log *log, bool due, bool urgent);

/*
 * Stops adding records.  Until the log is empty it does one step towards that,
 * returns -EINPROGRESS, and sees to it that the worker is woken.
 */
int alis_log_pause(struct alis_log *log);

/* @log may be NULL for these.  Draining needs that no write is in flight. */
void alis_log_unpause(struct alis_log *log);
int alis_log_drain(struct alis_log *log);

/* log-recovery.c */

/* Sets @area->log, unless the disk has no open log and @wanted_slots is 0. */
int alis_log_recover(struct alis_area *area, u32 wanted_slots);
int alis_log_open(struct alis_log *log, u32 nr_blocks,
		  struct alis_log_placer *placer);
int alis_log_close(struct alis_log *log);
void alis_log_destroy(struct alis_area *area);

#endif
