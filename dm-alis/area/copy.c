// SPDX-License-Identifier: GPL-2.0
/*
 * A copy's @filling bits are set before home is read, and only those still
 * set at the end become valid.  A write clears both masks when it arrives and
 * again when it ends, so one that overlaps the copying in any way cancels it.
 */
#include "../alis.h"

/* Bounds the time under the lock when nearly every copy is valid. */
#define SEARCH_COPIES 4096

int alis_batch_init(struct alis_batch *batch)
{
	batch->buffer = vzalloc(2 * ALIS_BATCH_BYTES);
	batch->transfers = kvcalloc(ALIS_BATCH_COPIES,
				    sizeof(*batch->transfers), GFP_KERNEL);
	return batch->buffer && batch->transfers ? 0 : -ENOMEM;
}

void alis_batch_destroy(struct alis_batch *batch)
{
	vfree(batch->buffer);
	kvfree(batch->transfers);
}

static void *buffer_at(struct alis_batch *batch, u32 block)
{
	return batch->buffer + block * SL_BLOCK_BYTES;
}

struct sl_transfer *alis_batch_add(struct alis_batch *batch, enum sl_op op,
				   struct sl_place place, u32 buffer_block,
				   u32 nr_blocks)
{
	struct sl_transfer *transfer = &batch->transfers[batch->nr_transfers++];

	*transfer = (struct sl_transfer){
		.op = op,
		.place = place,
		.sectors = nr_blocks * SL_BLOCK_SECTORS,
		.data = buffer_at(batch, buffer_block),
	};
	return transfer;
}

int alis_batch_run(struct alis *alis)
{
	u32 count = alis->batch.nr_transfers;

	if (!count)
		return 0;
	alis->batch.nr_transfers = 0;
	return sl_transfer_wait(&alis->policy, alis->batch.transfers, count);
}

int alis_batch_run_now(struct alis *alis)
{
	u32 i;

	for (i = 0; i < alis->batch.nr_transfers; i++)
		alis->batch.transfers[i].urgent = true;
	return alis_batch_run(alis);
}

int alis_flush(struct alis *alis, enum sl_device device)
{
	alis_batch_add(&alis->batch, SL_FLUSH,
		       (struct sl_place){ .device = device }, 0, 0);
	return alis_batch_run_now(alis);
}

/* Whether reading home gives the latest data.  Needs the lock. */
static bool alis_home_is_current(struct alis *alis,
				 const struct alis_copy *copy)
{
	return !alis_owner_in(&alis->owners, copy->home, alis_copy_end(copy)) &&
	       !paged_holds(alis, copy->home, alis_copy_end(copy));
}

static void choose_copies(struct alis *alis, u32 *next)
{
	struct alis_directory *directory = &alis->directory;
	u32 end = min(directory->nr_copies, *next + SEARCH_COPIES);
	struct alis_batch *batch = &alis->batch;
	unsigned long flags;
	u32 nr_blocks = 0;

	batch->nr_copies = 0;
	flags = sl_lock(&alis->policy);
	for (; *next < end && batch->nr_copies < ALIS_BATCH_COPIES; ++*next) {
		struct alis_copy *copy = &directory->copies[*next];

		if (copy->valid == alis_copy_all(copy) ||
		    !alis_home_is_current(alis, copy))
			continue;
		nr_blocks += copy->nr_blocks;
		if (nr_blocks > ALIS_BATCH_BLOCKS)
			break;
		alis_set_valid(directory, copy, 0);
		copy->filling = alis_copy_all(copy);
		batch->copies[batch->nr_copies++] = copy;
	}
	sl_unlock(&alis->policy, flags);
}

static void cancel(struct alis *alis, struct alis_copy *copy)
{
	unsigned long flags = sl_lock(&alis->policy);

	copy->filling = 0;
	sl_unlock(&alis->policy, flags);
}

static void read_homes(struct alis *alis)
{
	struct alis_batch *batch = &alis->batch;
	u32 block = 0;
	u32 i;

	for (i = 0; i < batch->nr_copies; i++) {
		const struct alis_copy *copy = batch->copies[i];

		alis_batch_add(batch, SL_READ, alis_home_place(copy->home),
			       block, copy->nr_blocks);
		block += copy->nr_blocks;
	}
	if (!alis_batch_run(alis))
		return;
	for (i = 0; i < batch->nr_copies; i++)
		if (batch->transfers[i].error)
			cancel(alis, batch->copies[i]);
}

static void add_or_lengthen(struct alis_batch *batch, enum sl_op op,
			    struct sl_place place, u32 buffer_block,
			    u32 nr_blocks)
{
	struct sl_transfer *added = alis_batch_add(batch, op, place,
						   buffer_block, nr_blocks);
	struct sl_transfer *last = added - 1;

	if (added == batch->transfers ||
	    last->place.sector + last->sectors != place.sector ||
	    last->data + (last->sectors << SL_SECTOR_SHIFT) != added->data ||
	    last->sectors + added->sectors > SL_TRANSFER_MAX_SECTORS)
		return;
	last->sectors += added->sectors;
	batch->nr_transfers--;
}

static int transfer_slots(struct alis *alis, enum sl_op op, u32 block)
{
	struct alis_batch *batch = &alis->batch;
	u32 i;

	for (i = 0; i < batch->nr_copies; i++) {
		const struct alis_copy *copy = batch->copies[i];

		/* Earlier readers may still be here, so write no junk. */
		if (READ_ONCE(copy->filling))
			add_or_lengthen(batch, op, alis_slot_place(copy->slot),
					block, copy->nr_blocks);
		block += copy->nr_blocks;
	}
	return alis_batch_run(alis);
}

static void cancel_differing(struct alis *alis)
{
	struct alis_batch *batch = &alis->batch;
	const void *home = batch->buffer;
	u32 i;

	for (i = 0; i < batch->nr_copies; i++) {
		u32 bytes = batch->copies[i]->nr_blocks * SL_BLOCK_BYTES;

		if (memcmp(home, home + ALIS_BATCH_BYTES, bytes))
			cancel(alis, batch->copies[i]);
		home += bytes;
	}
}

static int conclude(struct alis *alis, int error)
{
	struct alis_batch *batch = &alis->batch;
	unsigned long flags = sl_lock(&alis->policy);
	u32 i;

	for (i = 0; i < batch->nr_copies; i++) {
		struct alis_copy *copy = batch->copies[i];

		if (!error)
			alis_set_valid(&alis->directory, copy, copy->filling);
		copy->filling = 0;
	}
	sl_unlock(&alis->policy, flags);
	return error;
}

int alis_fill_copies(struct alis *alis, u32 *next)
{
	u32 i;

	choose_copies(alis, next);
	if (!alis->batch.nr_copies)
		return 0;
	read_homes(alis);
	for (i = 0; i < alis->batch.nr_copies; i++)
		alis->pass.copied_blocks += alis->batch.copies[i]->nr_blocks;
	return conclude(alis, transfer_slots(alis, SL_WRITE, 0));
}

int alis_check_copies(struct alis *alis, u32 *next)
{
	int error;

	choose_copies(alis, next);
	read_homes(alis);
	error = transfer_slots(alis, SL_READ, ALIS_BATCH_BLOCKS);
	if (!error)
		cancel_differing(alis);
	return conclude(alis, error);
}
