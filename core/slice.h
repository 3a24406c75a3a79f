/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_SLICE_H
#define SEEKLESS_SLICE_H

#include "queue.h"

/* The most that one prefetch command may read. */
u32 sl_slice_sectors(const struct sl_engine *engine);

/* Makes a command of the lane's first blocks; NULL if the first was failed. */
struct sl_io *sl_slice_cut(struct sl_engine *engine, enum sl_lane_id lane,
			   u64 now_ns);

/* Settles the blocks of a fetch that has ended, and frees it. */
void sl_slice_done(struct sl_engine *engine, struct sl_io *io, int error,
		   u64 now_ns);

/* Gives up a block that is queued.  Its readers go to the disk themselves. */
void sl_slice_cancel(struct sl_engine *engine, struct sl_block *block,
		     u64 now_ns);

#endif
