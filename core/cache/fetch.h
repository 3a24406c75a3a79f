/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_FETCH_H
#define SEEKLESS_FETCH_H

#include <core/engine.h>

/**
 * struct sl_source - where the blocks of a range are to be read
 * @end: of the range
 * @first: the remapper's last answer holds from this block
 * @known_end: up to this one
 * @position: where block @first lies
 */
struct sl_source {
	sl_blocknr_t end;
	sl_blocknr_t first;
	sl_blocknr_t known_end;
	u64 position;
};

/* The last block of a target may be short, and is then never cached. */
static inline sl_blocknr_t sl_cacheable_end(const struct sl_engine *engine)
{
	return sl_block_at(engine->setup.sectors);
}

/* Queues an absent block for a request.  NULL if it cannot be had for @bid. */
struct sl_block *sl_fetch_demand(struct sl_engine *engine,
				 struct sl_source *source, sl_blocknr_t number,
				 sl_value_t bid, u64 now_ns);

/*
 * Queues the first @nr_blocks of an offer.  Returns how many need no further
 * attention, which is fewer if it was outbid.
 */
u32 sl_fetch_extent(struct sl_policy *policy, const struct sl_extent *extent,
		    u32 nr_blocks, u64 now_ns);

#endif
