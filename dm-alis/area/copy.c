// SPDX-License-Identifier: GPL-2.0
/*
 * Filling copies from home, and verifying them against it.
 *
 * A copy's @filling bits are set before home is read, and only those still set
 * at the end become valid.  A write clears them when it arrives and again when
 * it completes, so one that overlaps the copying in any way cancels it.
 */
#include "log.h"

/* Bounds one step when nearly every copy is valid. */
#define SEARCH_COPIES 4096

/* The copies of one batch, which lie one after another in its buffer. */
struct fill {
	struct alis_copy *copies[ALIS_BATCH_EXTENTS];
	u32 nr_copies;
	u32 nr_blocks;
};

/* Returns false, and does nothing, if home does not have the current data. */
static bool begin_fill(struct alis_area *area, struct alis_copy *copy)
{
	sl_blocknr_t end = alis_copy_end(copy);
	bool at_home;

	sl_lock(area->policy);
	at_home = !alis_directory_find(&area->dirty, copy->home, end) &&
		  !(area->log &&
		    alis_log_map_find(&area->log->map, copy->home, end));
	if (at_home) {
		alis_set_valid(area, &area->directory, copy, 0);
		copy->filling = alis_copy_all(copy);
	}
	sl_unlock(area->policy);
	return at_home;
}

static void cancel(struct alis_area *area, struct alis_copy *copy)
{
	sl_lock(area->policy);
	copy->filling = 0;
	sl_unlock(area->policy);
}

static void read_homes(struct alis_area *area, struct fill *fill, u32 *next)
{
	u32 end = min(area->directory.nr_copies, *next + SEARCH_COPIES), i;

	for (; *next < end && fill->nr_copies < ALIS_BATCH_EXTENTS; ++*next) {
		struct alis_copy *copy = &area->directory.copies[*next];

		if (READ_ONCE(copy->valid) == alis_copy_all(copy))
			continue;
		if (fill->nr_blocks + copy->nr_blocks > ALIS_BATCH_BLOCKS)
			break;
		if (!begin_fill(area, copy))
			continue;
		alis_batch_add(&area->batch, SL_READ,
			       alis_home_place(copy->home), fill->nr_blocks,
			       copy->nr_blocks);
		fill->copies[fill->nr_copies++] = copy;
		fill->nr_blocks += copy->nr_blocks;
	}
	alis_batch_run(&area->batch);
	for (i = 0; i < fill->nr_copies; i++)
		if (area->batch.transfers[i].error)
			cancel(area, fill->copies[i]);
}

static int transfer_slots(struct alis_area *area, const struct fill *fill,
			  enum sl_op op, u32 block)
{
	u32 i;

	for (i = 0; i < fill->nr_copies; i++) {
		const struct alis_copy *copy = fill->copies[i];

		/* Old reads may be in flight, so never write a failed buffer. */
		if (READ_ONCE(copy->filling))
			alis_batch_merge(&area->batch, op,
					 alis_slot_place(copy->slot), block,
					 copy->nr_blocks);
		block += copy->nr_blocks;
	}
	return alis_batch_run(&area->batch);
}

static void cancel_differing(struct alis_area *area, const struct fill *fill)
{
	const void *home = area->batch.buffer;
	u32 i;

	for (i = 0; i < fill->nr_copies; i++) {
		u32 bytes = fill->copies[i]->nr_blocks * SL_BLOCK_BYTES;

		if (memcmp(home, home + ALIS_BATCH_BYTES, bytes))
			cancel(area, fill->copies[i]);
		home += bytes;
	}
}

static int end_fill(struct alis_area *area, const struct fill *fill, int error)
{
	u32 i;

	for (i = 0; i < fill->nr_copies; i++)
		alis_end_fill(area, &area->directory, fill->copies[i], error);
	return error;
}

int alis_fill_copies(struct alis_area *area, u32 *next)
{
	struct fill fill = {};

	read_homes(area, &fill, next);
	area->copied_blocks += fill.nr_blocks;
	return end_fill(area, &fill, transfer_slots(area, &fill, SL_WRITE, 0));
}

int alis_verify_copies(struct alis_area *area, u32 *next)
{
	struct fill fill = {};
	int error;

	read_homes(area, &fill, next);
	error = transfer_slots(area, &fill, SL_READ, ALIS_BATCH_BLOCKS);
	if (!error)
		cancel_differing(area, &fill);
	return end_fill(area, &fill, error);
}
