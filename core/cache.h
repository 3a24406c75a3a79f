/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_CORE_CACHE_H
#define SEEKLESS_CORE_CACHE_H

#include <seekless/cache.h>

#define SL_NO_BLOCK U64_MAX

/* How many blocks may be freed before the lock is given up. */
#define SL_FREE_BATCH_BLOCKS 256

/* In the fetcher of a block that a request asked for. */
#define SL_NO_FETCHER U8_MAX

/**
 * struct sl_cache - the blocks, by origin address
 *
 * A busy block stays in the index even when it is stale, so a number never
 * names two blocks and a request can find again the ones that it pinned.
 */
struct sl_cache {
	struct rb_root index;
	u32 nr_blocks;
	u32 capacity;
};

/* These find stale blocks too. */
struct sl_block *sl_cache_find(struct sl_engine *engine, sl_blocknr_t number);
struct sl_block *sl_cache_from(struct sl_engine *engine, sl_blocknr_t number);

static inline struct sl_block *sl_cache_next(const struct sl_block *block)
{
	return rb_entry_safe(rb_next(&block->node), struct sl_block, node);
}

/* A buffer is a block that is not in the index. */
struct sl_block *sl_buffer_alloc(struct sl_engine *engine);
void sl_buffer_free(struct sl_engine *engine, struct sl_block *buffer);

/* The caller goes on to put the new block in a lane of the disk queue. */
void sl_cache_insert(struct sl_engine *engine, struct sl_block *buffer,
		     sl_blocknr_t number, u8 fetcher);

/* Turns an idle block back into a buffer. */
void sl_cache_remove(struct sl_engine *engine, struct sl_block *block);

/* Frees or finds a home for a block that may have become idle or unheld. */
void sl_cache_settle(struct sl_engine *engine, struct sl_block *block);

/* Makes a block unavailable to all who have not pinned it yet. */
void sl_cache_spoil(struct sl_engine *engine, struct sl_block *block);

/* Spoils every block from @first to before @end. */
void sl_cache_invalidate(struct sl_engine *engine, sl_blocknr_t first,
			 sl_blocknr_t end);

/* The same without the lock, in batches; blocks that come meanwhile may stay. */
void sl_cache_drain(struct sl_engine *engine, sl_blocknr_t first,
		    sl_blocknr_t end);

#endif
