/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_DISPATCH_H
#define SEEKLESS_DISPATCH_H

#include "queue.h"

struct sl_engine;

/**
 * struct sl_dispatch - the state of the rules in dispatch.c
 * @current_queue: which of the two prefetch queues has the disk
 * @current_since_ns: and since when
 * @demand_since_ns: when demand's time slice began, or 0 outside one
 * @owed_ns: the disk time that prefetches may have before its next one
 * @owed_since_ns: when its last one ended
 * @hold_until_ns: new demand waits until then at most, while time is owed
 * @interference: above 0 if demand has lately been seen to delay prefetches
 * @prefetch_ns: when a prefetch last ended
 * @demand_ns: when an unforeseen command last ended
 * @demand_returns: the latest such command followed at once on the one before
 * @waited_ns: when a reader was last seen waiting for a prefetch
 * @background_ns: when the next transfer may go while the disk is in use
 * @deadline_ns: when something that is held back may go, or SL_NEVER
 */
struct sl_dispatch {
	enum sl_queue_id current_queue;
	u64 current_since_ns;
	u64 demand_since_ns;
	u64 owed_ns;
	u64 owed_since_ns;
	u64 hold_until_ns;
	u32 interference;
	u64 prefetch_ns;
	u64 demand_ns;
	bool demand_returns;
	u64 waited_ns;
	u64 background_ns;
	u64 deadline_ns;
};

void sl_dispatch_init(struct sl_dispatch *dispatch);

/* The queue to serve now, or SL_QUEUES with the deadline set. */
enum sl_queue_id sl_dispatch_choose(struct sl_engine *engine, u64 now_ns);

/* Whether new demand must wait for the end of the streams' time slice. */
bool sl_dispatch_holds_demand(const struct sl_engine *engine, u64 now_ns);

void sl_dispatch_issued(struct sl_engine *engine, const struct sl_io *io);
void sl_dispatch_completed(struct sl_engine *engine, const struct sl_io *io,
			   u64 service_ns);

/* Whether unforeseen commands share the disk at present. */
bool sl_dispatch_contended(const struct sl_engine *engine, u64 now_ns);

/* The class of a command that a request needs now. */
enum sl_io_class sl_dispatch_miss_class(const struct sl_engine *engine,
					bool overtook);

#endif
