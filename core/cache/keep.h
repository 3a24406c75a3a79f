/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_KEEP_H
#define SEEKLESS_KEEP_H

#include <seekless/request.h>

struct sl_engine;

/*
 * For a write that is about to pass to the origin whole.  Returns true if it
 * is to be kept, and then its blocks are buffers for the host to fill.
 */
bool sl_keep_start(struct sl_engine *engine, struct sl_request *request,
		   u64 now_ns);

/* A write or an erase has arrived or ended: no other that it overlaps is kept. */
void sl_keep_cancel_overlapping(struct sl_engine *engine,
				struct sl_request *request);

/*
 * The write has ended, and all that it overlaps has been invalidated.  Its
 * buffers enter the cache or are freed.  Takes the lock, and may sleep.
 */
void sl_keep_finish(struct sl_engine *engine, struct sl_request *request);

#endif
