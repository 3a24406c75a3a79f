/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_SLICES_H
#define SEEKLESS_SLICES_H

#include "queue.h"

struct sl_engine;

/**
 * struct sl_slices - whose time slice it is
 * @demand_since_ns: when demand's time slice began, or 0 outside one
 * @owed_ns: the disk time that prefetches may have before its next one
 * @owed_since_ns: when its last one ended
 * @hold_until_ns: new demand waits until then at most, while time is owed
 * @interference: above 0 if demand has lately been seen to delay prefetches
 * @prefetch_ns: when a prefetch last ended
 * @demand_ns: when an unforeseen command last ended
 * @demand_returns: the latest such command followed at once on the one before
 * @waited_ns: when a reader was last seen waiting for a prefetch
 */
struct sl_slices {
	u64 demand_since_ns;
	u64 owed_ns;
	u64 owed_since_ns;
	u64 hold_until_ns;
	u32 interference;
	u64 prefetch_ns;
	u64 demand_ns;
	bool demand_returns;
	u64 waited_ns;
};

/* Whether prefetch queue @id may have the disk now. */
bool sl_slices_allow(struct sl_engine *engine, enum sl_queue_id id, u64 now_ns);

/* Whether new demand must wait for the end of the streams' time slice. */
bool sl_slices_hold_demand(const struct sl_engine *engine, u64 now_ns);

void sl_slices_issued(struct sl_engine *engine, const struct sl_io *io);
void sl_slices_completed(struct sl_engine *engine, const struct sl_io *io,
			 u64 service_ns);

#endif
