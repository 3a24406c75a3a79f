/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Eager writes: a ring of tracks in which a small synchronous write takes the
 * next free blocks to come under the head.
 *
 * The log then holds the only copy, and three rules keep that safe:
 *
 * 1. A record is written with FUA, one at a time, and is mapped before its
 *    writes are acknowledged.
 * 2. Recovery can replay a block only while it is mapped, or in a record that
 *    is being written or has failed.  No request writes such a block at home:
 *    it joins a record, or is blocked until the cleaner has evicted the block.
 * 3. A block is unmapped only after home has been written and flushed, and
 *    both checkpoints say so.  Its slot is reused only after that, and after
 *    the last read of it.
 */
#ifndef ALIS_PAGED_LOG_H
#define ALIS_PAGED_LOG_H

#include <seekless/transfer.h>

#include "log-map.h"
#include "log-ondisk.h"

struct alis;

/* One step of the cleaner. */
#define PAGED_STEP_STRETCHES 64
#define PAGED_STEP_BLOCKS 256

/**
 * struct paged_record - writes that go to the log in one command
 * @disk: the header, followed by the data
 * @requests: those whose data it has
 */
struct paged_record {
	struct paged_disk_record *disk;
	u32 nr_blocks;
	struct list_head requests;
};

/**
 * struct paged_log - the log, and its cleaner
 *
 * Under the engine's lock:
 * @nr_tracks: the first so many of the head's; 0 while nothing may be added
 * @track: the one being filled
 * @next_track_sequence: the last record on the one after it
 * @filling: gathers writes while @writing is on its way
 * @writing: empty unless it is on its way, or has failed and is not yet retired
 * @failed: it has, so the disk may or may not hold it
 * @sequence: of the last record whose command has ended
 * @reusable: the slots of records up to this one are free
 * @blocked: writes that wait for the cleaner.  Meanwhile no write is logged.
 * @held: the requests in @blocked and in both records
 * @splits: reads that the log has cut up since the last batch
 * @nr_revocations: the checkpoint's count, for those who may not read that
 * @cleaning: the cleaner is using the disk
 * @cleaned_ns: when it last did
 * @retry_ns: after an error, the time of the next batch
 *
 * For the operations that sleep:
 * @checkpoint: as last written, or about to be
 * @spare_copy: the one to overwrite next, since the other is known to be sound
 * @batch_sequence: the records up to this one are being brought home, if not 0
 * @batch_cursor: the home block that they have reached
 */
struct paged_log {
	struct paged_map map;
	u32 nr_tracks;
	u32 track;
	u64 next_track_sequence;
	struct paged_record records[2];
	struct paged_record *filling;
	struct paged_record *writing;
	struct sl_transfer transfer;
	bool failed;
	__le64 nonce;
	u64 sequence;
	u64 reusable;
	struct list_head blocked;
	u32 held;
	u32 splits;
	u32 nr_revocations;
	bool cleaning;
	u64 cleaned_ns;
	u64 retry_ns;
	u64 writes;
	u64 cleaned_blocks;
	u64 evictions;

	struct paged_disk_checkpoint *checkpoint;
	u32 spare_copy;
	u64 batch_sequence;
	sl_blocknr_t batch_cursor;
	void *buffer;
	struct sl_transfer from_log[PAGED_STEP_STRETCHES];
	struct sl_transfer to_home[PAGED_STEP_STRETCHES];
};

/* The home blocks that a request touches, even in part. */
static inline sl_blocknr_t paged_first(const struct sl_request *request)
{
	return sl_block_at(request->sector);
}

static inline sl_blocknr_t paged_end(const struct sl_request *request)
{
	return sl_block_after(sl_request_end(request));
}

static inline bool paged_log_busy(const struct paged_log *log)
{
	return log->writing->nr_blocks && !log->failed;
}

/* A record is sure of a place only while the next track is wholly free. */
static inline bool paged_log_full(const struct paged_log *log)
{
	return log->next_track_sequence > log->reusable;
}

/* paged-log.c; with the lock held */
bool paged_record_has(const struct paged_record *record, sl_blocknr_t first,
		      sl_blocknr_t end);
bool paged_log_read(struct alis *alis, struct sl_route *route);
enum sl_routing paged_log_write(struct alis *alis, struct sl_request *request,
				u64 now_ns);
void paged_log_release(struct alis *alis, struct list_head *requests);
void paged_log_finish(struct alis *alis, struct list_head *requests, int error);

/* paged-cleaner.c; all but the first sleep */
void paged_cleaner_schedule(struct alis *alis);
void paged_cleaner_work(struct alis *alis);
int paged_cleaner_drain(struct alis *alis);
int paged_write_checkpoint(struct alis *alis);

/* paged-recovery.c; all sleep */
void paged_log_destroy(struct paged_log *log);
int paged_log_recover(struct alis *alis, u32 wanted_slots);
int paged_log_open(struct alis *alis, u32 nr_tracks);
int paged_log_close(struct alis *alis);

#endif
