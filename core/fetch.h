/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_FETCH_H
#define SEEKLESS_FETCH_H

#include <seekless/policy.h>

/**
 * struct sl_source - where the blocks of a range are to be read
 * @end: of the range
 * @first: the answer holds from this block, which lies at @position
 * @known_end: up to this one
 */
struct sl_source {
	sl_blocknr_t end;
	sl_blocknr_t first;
	sl_blocknr_t known_end;
	u64 position;
};

/* The last block of a target may be short, and is then never cached. */
sl_blocknr_t sl_cacheable_end(const struct sl_engine *engine);

/* Queues an absent block for a request.  NULL if it cannot be had for @bid. */
struct sl_block *sl_fetch_demand(struct sl_engine *engine,
				 struct sl_source *source, sl_blocknr_t number,
				 sl_value_t bid, u64 now_ns);

#endif
