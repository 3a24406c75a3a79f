/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_PIN_H
#define SEEKLESS_PIN_H

#include "lru.h"

/**
 * struct sl_pinned - what the cache had for a read
 * @cacheable: the cache could serve it; if not, nothing was pinned
 * @written: some of it is there because it was written
 * @fetcher: a policy whose prefetch it is the first to read, or NULL
 * @cost_ns: the disk time that went into the prefetched blocks
 */
struct sl_pinned {
	bool cacheable;
	bool written;
	struct sl_policy *fetcher;
	u64 cost_ns;
};

static inline enum sl_lru_id sl_lru_for(const struct sl_request *request)
{
	return request->claimed ? SL_LRU_CLAIMED : SL_LRU_UNCLAIMED;
}

/* Pins the blocks that are there and sets the request's presence. */
struct sl_pinned sl_pin_present(struct sl_engine *engine,
				struct sl_request *request);

/* Queues and pins the rest, and chains them all.  On failure, unpins all. */
bool sl_pin_rest(struct sl_engine *engine, struct sl_request *request,
		 sl_value_t bid, u64 now_ns);

/* A pinned block that has failed, or else the last that is not valid yet. */
struct sl_block *sl_pin_missing(const struct sl_request *request);

void sl_unpin(struct sl_engine *engine, struct sl_request *request);

#endif
