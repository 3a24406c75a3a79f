// SPDX-License-Identifier: GPL-2.0
#include "batch.h"

int alis_batch_init(struct alis_batch *batch, struct sl_policy *policy)
{
	batch->policy = policy;
	batch->buffer = vzalloc(2 * ALIS_BATCH_BYTES);
	batch->transfers = kvcalloc(ALIS_BATCH_BLOCKS,
				    sizeof(*batch->transfers), GFP_KERNEL);
	return batch->buffer && batch->transfers ? 0 : -ENOMEM;
}

void alis_batch_destroy(struct alis_batch *batch)
{
	vfree(batch->buffer);
	kvfree(batch->transfers);
}

struct sl_transfer *alis_batch_add(struct alis_batch *batch, enum sl_op op,
				   struct sl_place place, u32 buffer_block,
				   u32 nr_blocks)
{
	struct sl_transfer *transfer = &batch->transfers[batch->nr_transfers++];

	*transfer = (struct sl_transfer){
		.op = op,
		.place = place,
		.sectors = sl_block_sector(nr_blocks),
		.data = alis_batch_block(batch, buffer_block),
	};
	return transfer;
}

void alis_batch_merge(struct alis_batch *batch, enum sl_op op,
		      struct sl_place place, u32 buffer_block, u32 nr_blocks)
{
	struct sl_transfer *last =
		&batch->transfers[(batch->nr_transfers ?: 1) - 1];
	u32 sectors = last->sectors + sl_block_sector(nr_blocks);

	if (batch->nr_transfers && sectors <= SL_TRANSFER_MAX_SECTORS &&
	    last->place.sector + last->sectors == place.sector &&
	    last->data + (last->sectors << SL_SECTOR_SHIFT) ==
		    alis_batch_block(batch, buffer_block))
		last->sectors = sectors;
	else
		alis_batch_add(batch, op, place, buffer_block, nr_blocks);
}

int alis_batch_run(struct alis_batch *batch)
{
	u32 count = batch->nr_transfers;

	batch->nr_transfers = 0;
	return count ? sl_transfer_wait(batch->policy, batch->transfers,
					count) :
		       0;
}

int alis_batch_run_urgent(struct alis_batch *batch)
{
	u32 i;

	for (i = 0; i < batch->nr_transfers; i++)
		batch->transfers[i].urgent = true;
	return alis_batch_run(batch);
}

int alis_read_slots(struct alis_batch *batch, u32 slot, u32 nr_slots)
{
	alis_batch_add(batch, SL_READ, alis_slot_place(slot), 0, nr_slots);
	return alis_batch_run_urgent(batch);
}

int alis_write_slots(struct alis_batch *batch, u32 slot, u32 nr_slots)
{
	struct sl_transfer *write = alis_batch_add(batch, SL_WRITE,
						   alis_slot_place(slot), 0,
						   nr_slots);

	write->fua = true;
	return alis_batch_run_urgent(batch);
}

int alis_flush(struct alis_batch *batch, enum sl_device device)
{
	alis_batch_add(batch, SL_FLUSH, (struct sl_place){ device, 0 }, 0, 0);
	return alis_batch_run_urgent(batch);
}

bool alis_queue_write_back(struct alis_batch *batch, sl_blocknr_t home,
			   u32 slot, u32 nr_blocks)
{
	if (batch->nr_extents == ALIS_BATCH_EXTENTS ||
	    batch->nr_blocks + nr_blocks > ALIS_BATCH_BLOCKS)
		return false;
	batch->extents[batch->nr_extents].home = home;
	batch->extents[batch->nr_extents].slot = slot;
	batch->extents[batch->nr_extents++].nr_blocks = nr_blocks;
	batch->nr_blocks += nr_blocks;
	return true;
}

static int transfer_extents(struct alis_batch *batch, enum sl_op op)
{
	u32 block = 0, i;

	for (i = 0; i < batch->nr_extents; i++) {
		struct sl_place from = alis_slot_place(batch->extents[i].slot);
		struct sl_place to = alis_home_place(batch->extents[i].home);

		alis_batch_merge(batch, op, op == SL_READ ? from : to, block,
				 batch->extents[i].nr_blocks);
		block += batch->extents[i].nr_blocks;
	}
	return alis_batch_run_urgent(batch);
}

int alis_write_back(struct alis_batch *batch)
{
	int error = transfer_extents(batch, SL_READ);

	if (!error)
		error = transfer_extents(batch, SL_WRITE);
	batch->nr_extents = 0;
	batch->nr_blocks = 0;
	return error;
}
