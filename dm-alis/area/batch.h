/* SPDX-License-Identifier: GPL-2.0 */
/* The worker's I/O: a buffer, and a list of transfers to or from it. */
#ifndef ALIS_BATCH_H
#define ALIS_BATCH_H

#include <seekless/remapper.h>

#include "ondisk.h"

#define ALIS_BATCH_EXTENTS 64
#define ALIS_BATCH_BLOCKS 256
#define ALIS_BATCH_BYTES (ALIS_BATCH_BLOCKS * SL_BLOCK_BYTES)

/**
 * struct alis_batch - used only by the worker, resume and suspend
 * @buffer: two halves of ALIS_BATCH_BLOCKS.  The second is for comparing and
 *	for snapshots, and survives alis_yield().
 * @transfers: room for ALIS_BATCH_BLOCKS
 * @extents: what is queued for write-back; @nr_blocks in all
 */
struct alis_batch {
	struct sl_policy *policy;
	void *buffer;
	struct sl_transfer *transfers;
	u32 nr_transfers;
	struct {
		sl_blocknr_t home;
		u32 slot;
		u32 nr_blocks;
	} extents[ALIS_BATCH_EXTENTS];
	u32 nr_extents;
	u32 nr_blocks;
};

int alis_batch_init(struct alis_batch *batch, struct sl_policy *policy);
void alis_batch_destroy(struct alis_batch *batch);

static inline void *alis_batch_block(const struct alis_batch *batch, u32 block)
{
	return batch->buffer + block * SL_BLOCK_BYTES;
}

/* Adds a transfer of a part of the buffer, and returns it. */
struct sl_transfer *alis_batch_add(struct alis_batch *batch, enum sl_op op,
				   struct sl_place place, u32 buffer_block,
				   u32 nr_blocks);

/* The same, but extends the previous transfer if this one continues it. */
void alis_batch_merge(struct alis_batch *batch, enum sl_op op,
		      struct sl_place place, u32 buffer_block, u32 nr_blocks);

/* Runs the transfers, which keep their results until more are added. */
int alis_batch_run(struct alis_batch *batch);

/* The same, ahead of other I/O.  So are all the functions below. */
int alis_batch_run_urgent(struct alis_batch *batch);

/* Each transfers the start of the buffer.  The write is FUA. */
int alis_read_slots(struct alis_batch *batch, u32 slot, u32 nr_slots);
int alis_write_slots(struct alis_batch *batch, u32 slot, u32 nr_slots);
int alis_flush(struct alis_batch *batch, enum sl_device device);

/*
 * Write-back, for dirty extents and the log alike.  Queueing returns false if
 * the batch is full.  The caller flushes the origin before its metadata stops
 * naming the slots.
 */
bool alis_queue_write_back(struct alis_batch *batch, sl_blocknr_t home,
			   u32 slot, u32 nr_blocks);
int alis_write_back(struct alis_batch *batch);

#endif
