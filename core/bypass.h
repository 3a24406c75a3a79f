/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_BYPASS_H
#define SEEKLESS_BYPASS_H

#include <seekless/request.h>

struct sl_engine;

#define SL_REGION_SHIFT 8
#define SL_REGION_HASH_BITS 10

/**
 * struct sl_bypass - the way round the engine, for a disk that needs no help
 * @fast_streak: requests in a row that the disk served without seeking
 * @open: read without the lock
 * @region_blocks: cached blocks, counted by a hash of their megabyte, so that
 *	a write can tell without the lock that it overlaps none
 */
struct sl_bypass {
	u32 fast_streak;
	bool open;
	u32 region_blocks[1 << SL_REGION_HASH_BITS];
};

static inline u32 *sl_bypass_region(struct sl_bypass *bypass,
				    sl_blocknr_t number)
{
	return &bypass->region_blocks[hash_64(number >> SL_REGION_SHIFT,
					      SL_REGION_HASH_BITS)];
}

static inline void sl_bypass_count_block(struct sl_bypass *bypass,
					 sl_blocknr_t number, int change)
{
	u32 *count = sl_bypass_region(bypass, number);

	WRITE_ONCE(*count, *count + change);
}

/* A read or a write that the engine passed down has taken @latency_ns. */
void sl_bypass_observe(struct sl_engine *engine, u64 latency_ns);
void sl_bypass_close(struct sl_engine *engine);

/* Whether a request that bypassed, and has now ended, may overlap anything. */
bool sl_bypass_must_invalidate(struct sl_engine *engine,
			       const struct sl_request *request);

#endif
