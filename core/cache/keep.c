// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps written data in the cache.  A program may change its pages while they
 * are being written, so the host copies them to our buffers and writes those.
 *
 *	arrival ---> buffers, in no index ---> success ---> cached blocks
 *	                      |
 *	                      +--- failure, or an overlap ---> freed
 *
 * Two writes that overlap may land in either order.  Whichever ends last has
 * either been cancelled by the end of the other, or invalidates what the other
 * has left in the cache.  So once both are acknowledged, neither is cached.
 *
 * A write that the remapper holds or redirects is never kept.
 */
#include <core/engine.h>

#include "keep.h"
#include "pin.h"

/* One bio holds this many, and the bypass's regions are no smaller. */
#define MAX_KEPT_BLOCKS 256
static_assert(MAX_KEPT_BLOCKS <= 1 << SL_REGION_SHIFT);

/* Writes in flight cannot be reclaimed, so they get only part of the cache. */
#define IN_FLIGHT_DIVISOR 4

static struct sl_request *to_request(const struct rb_node *node)
{
	return rb_entry(node, struct sl_request, kept_node);
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	return to_request(a)->sector < to_request(b)->sector;
}

/* The writes in the tree never overlap each other. */
static struct sl_request *find_overlapping(struct sl_engine *engine,
					   const struct sl_request *request)
{
	struct rb_node *node = engine->cache.kept_writes.rb_node;

	while (node) {
		struct sl_request *other = to_request(node);

		if (sl_request_end(request) <= other->sector)
			node = node->rb_left;
		else if (sl_request_end(other) <= request->sector)
			node = node->rb_right;
		else
			return other;
	}
	return NULL;
}

/* Makes the writes that bypass the engine report their end, if they are near. */
static void count_for_bypass(struct sl_engine *engine,
			     const struct sl_request *request, int change)
{
	sl_bypass_count_block(&engine->bypass, sl_block_at(request->sector),
			      change);
	sl_bypass_count_block(&engine->bypass,
			      sl_block_at(sl_request_end(request) - 1), change);
}

static void stop_keeping(struct sl_engine *engine, struct sl_request *request)
{
	if (!request->keeping)
		return;
	request->keeping = false;
	rb_erase(&request->kept_node, &engine->cache.kept_writes);
	count_for_bypass(engine, request, -1);
}

void sl_keep_cancel_overlapping(struct sl_engine *engine,
				struct sl_request *request)
{
	struct sl_request *other;

	lockdep_assert_held(&engine->lock);
	if (request->keeping)
		return;
	while ((other = find_overlapping(engine, request))) {
		stop_keeping(engine, other);
		request->may_keep = false;
	}
}

static struct sl_block *pop_buffer(struct sl_engine *engine,
				   struct sl_request *request)
{
	struct sl_block *buffer = request->blocks;

	request->blocks = buffer->next;
	engine->cache.nr_write_buffers--;
	return buffer;
}

static void free_buffers(struct sl_engine *engine, struct sl_request *request)
{
	while (request->blocks)
		sl_buffer_free(engine, pop_buffer(engine, request));
}

static bool get_buffers(struct sl_engine *engine, struct sl_request *request,
			sl_value_t bid)
{
	u32 left;

	for (left = sl_request_blocks(request); left; left--) {
		struct sl_block *buffer = sl_allocate(engine, bid);

		if (!buffer) {
			free_buffers(engine, request);
			return false;
		}
		buffer->next = request->blocks;
		request->blocks = buffer;
		engine->cache.nr_write_buffers++;
	}
	return true;
}

/*
 * Until the ghosts show hits, writes get spare memory on trial.  The trial lasts
 * for one cacheful, since overwriting would keep memory spare for ever.
 */
static sl_value_t write_bid(struct sl_engine *engine, u32 nr_blocks, u64 now_ns)
{
	struct sl_cache *cache = &engine->cache;

	if (engine->lru[SL_LRU_WRITTEN].budget_us) {
		/* A drive's write cache answers fast, but its reads still seek. */
		sl_bypass_close(engine);
	} else {
		if (engine->bypass.open || cache->trial_blocks < nr_blocks)
			return 0;
		cache->trial_blocks -= nr_blocks;
	}
	return sl_lru_bid(engine, SL_LRU_WRITTEN, now_ns);
}

bool sl_keep_start(struct sl_engine *engine, struct sl_request *request,
		   u64 now_ns)
{
	struct sl_cache *cache = &engine->cache;
	u32 nr_blocks = sl_request_blocks(request);
	sl_blocknr_t first = sl_block_at(request->sector);
	sl_value_t bid;

	lockdep_assert_held(&engine->lock);
	if (!request->may_keep || nr_blocks > MAX_KEPT_BLOCKS ||
	    !engine->disk.seeks)
		return false;
	sl_lru_count_write(engine, first, nr_blocks);
	bid = write_bid(engine, nr_blocks, now_ns);
	if (!bid ||
	    cache->nr_write_buffers > cache->capacity / IN_FLIGHT_DIVISOR ||
	    !get_buffers(engine, request, bid))
		return false;

	request->keeping = true;
	rb_add(&request->kept_node, &cache->kept_writes, comes_before);
	count_for_bypass(engine, request, 1);
	return true;
}

void sl_engine_keep_nothing(struct sl_engine *engine,
			    struct sl_request *request)
{
	spin_lock(&engine->lock);
	stop_keeping(engine, request);
	free_buffers(engine, request);
	spin_unlock(&engine->lock);
}

/* @sectors has a bit for each, and they follow one another. */
static void merge(struct sl_block *block, const struct sl_block *buffer,
		  u8 sectors)
{
	u32 offset = (ffs(sectors) - 1) << SL_SECTOR_SHIFT;
	u32 end = (ilog2(sectors) + 1) << SL_SECTOR_SHIFT;

	memcpy(block->data + offset, buffer->data + offset, end - offset);
	block->absent &= ~sectors;
}

static void cache_buffer(struct sl_engine *engine, struct sl_block *buffer,
			 sl_blocknr_t number, u8 sectors)
{
	struct sl_block *block = sl_cache_find(engine, number);

	if (!block) {
		block = buffer;
		sl_cache_insert(engine, block, number, SL_NO_FETCHER);
		block->state = SL_BLOCK_VALID;
		block->absent = ~sectors;
	} else {
		/* An earlier read may still be copying the old sectors. */
		bool merges = block->absent && !sl_block_busy(block);

		if (merges)
			merge(block, buffer, sectors);
		sl_buffer_free(engine, buffer);
		if (!merges)
			return;
		sl_untrack(block);
	}
	block->lru = SL_LRU_WRITTEN;
	sl_block_put(engine, block);
	engine->cache.counters.written_blocks++;
}

void sl_keep_finish(struct sl_engine *engine, struct sl_request *request)
{
	sl_blocknr_t number = sl_block_at(request->sector);
	u32 done = 0;

	spin_lock(&engine->lock);
	while (request->blocks && request->keeping && !request->error) {
		cache_buffer(engine, pop_buffer(engine, request), number,
			     sl_sectors_in(request, number));
		number++;
		if (++done % SL_BATCH_BLOCKS == 0)
			sl_engine_relax(engine);
	}
	stop_keeping(engine, request);
	free_buffers(engine, request);
	sl_retry_outbid(engine);
	spin_unlock(&engine->lock);
}
