/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_DISPATCH_H
#define SEEKLESS_DISPATCH_H

#include "queue.h"

struct sl_engine;

/**
 * struct sl_dispatch - the state of the rules in dispatch.c
 * @current_queue: which of the two prefetch queues has the disk
 * @current_since_ns: and since when
 * @background_ns: when the next transfer may go while the disk is in use
 * @deadline_ns: when something that is held back may go, or SL_NEVER
 */
struct sl_dispatch {
	enum sl_queue_id current_queue;
	u64 current_since_ns;
	u64 background_ns;
	u64 deadline_ns;
};

void sl_dispatch_init(struct sl_dispatch *dispatch);

/* The queue to serve now, or SL_QUEUES with the deadline set. */
enum sl_queue_id sl_dispatch_choose(struct sl_engine *engine, u64 now_ns);

/* Something that is held back may go at @when_ns. */
static inline void sl_dispatch_by(struct sl_dispatch *dispatch, u64 when_ns)
{
	dispatch->deadline_ns = min(dispatch->deadline_ns, when_ns);
}

void sl_dispatch_completed(struct sl_engine *engine, const struct sl_io *io);

/* Whether unforeseen commands share the disk at present. */
bool sl_dispatch_contended(const struct sl_engine *engine, u64 now_ns);

/* The class of a command that a request needs now. */
enum sl_io_class sl_dispatch_miss_class(const struct sl_engine *engine,
					bool overtook);

#endif
