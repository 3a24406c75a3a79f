/* SPDX-License-Identifier: GPL-2.0 */
/* Moving blocks between home and the area, a batch at a time. */
#ifndef ALIS_COPY_H
#define ALIS_COPY_H

#include <seekless/transfer.h>

#include "directory.h"

#define ALIS_BATCH_COPIES 64
#define ALIS_BATCH_BLOCKS 256
#define ALIS_BATCH_BYTES (ALIS_BATCH_BLOCKS * SL_BLOCK_BYTES)

struct alis;

/**
 * struct alis_batch - room for the I/O of the operations that sleep
 * @buffer: ALIS_BATCH_BYTES for anyone, and as much again for comparing
 * @copies: those being filled or checked, one after another in the buffer
 */
struct alis_batch {
	void *buffer;
	struct sl_transfer *transfers;
	u32 nr_transfers;
	struct alis_copy *copies[ALIS_BATCH_COPIES];
	u32 nr_copies;
};

int alis_batch_init(struct alis_batch *batch);
void alis_batch_destroy(struct alis_batch *batch);

/* Adds a transfer of a part of the buffer, and returns it. */
struct sl_transfer *alis_batch_add(struct alis_batch *batch, enum sl_op op,
				   struct sl_place place, u32 buffer_block,
				   u32 nr_blocks);

/* Runs the transfers, which keep their results until more are added. */
int alis_batch_run(struct alis *alis);

/* The same for I/O that somebody waits for, which gives way to nothing. */
int alis_batch_run_now(struct alis *alis);
int alis_flush(struct alis *alis, enum sl_device device);

/*
 * Each treats one batch of the copies that are not valid, from index *@next
 * on, and advances that.  Filling writes them; checking only compares them
 * with home.  An error is the area's: unreadable homes are passed over.
 */
int alis_fill_copies(struct alis *alis, u32 *next);
int alis_check_copies(struct alis *alis, u32 *next);

#endif
