// SPDX-License-Identifier: GPL-2.0
/*
 * A read holds on to its blocks from its arrival until they are copied.
 * Those that it finds are pinned before the prefetchers hear of it, so that
 * none is freed if a prefetcher releases it in answer.
 */
#include "pin.h"
#include "fetch.h"

/* A longer read pays for its own seek, and would hold the lock too long. */
#define MAX_CACHED_BLOCKS 4096

static sl_blocknr_t end_of(const struct sl_request *request)
{
	return sl_block_after(sl_request_end(request));
}

static enum sl_presence presence_of(const struct sl_request *request,
				    u32 nr_found, u32 nr_valid)
{
	if (nr_found < sl_request_blocks(request))
		return nr_found ? SL_PARTLY : SL_ABSENT;
	return nr_valid < nr_found ? SL_IN_FLIGHT : SL_PRESENT;
}

static void note_read(struct sl_engine *engine, struct sl_request *request,
		      struct sl_block *block, struct sl_pinned *found)
{
	struct sl_owner *owner = block->owner;

	found->written |= block->lru == SL_LRU_WRITTEN;
	if (block->unread) {
		block->unread = false;
		found->fetcher = engine->policies[block->fetcher];
		found->cost_ns += block->cost_ns;
	}
	if (owner && owner->ops->read)
		owner->ops->read(owner, block,
				 sl_block_sector(block->number + 1) <=
					 sl_request_end(request));
}

/* Another reader may be following the link without the lock. */
static struct sl_block **chain(struct sl_block **link, struct sl_block *block)
{
	if (*link != block)
		*link = block;
	return &block->next;
}

/*
 * Chains the blocks that are there, in the one walk of the index that a read
 * needs.  A block that lacks a sector of the read is freed, to be fetched whole.
 * Returns false if some block can be neither used nor replaced.
 */
static bool chain_present(struct sl_engine *engine, struct sl_request *request)
{
	struct sl_block *block = sl_cache_from(engine,
					       sl_block_at(request->sector));
	struct sl_block **link = &request->blocks, *next;
	sl_blocknr_t end = end_of(request);

	for (; block && block->number < end; block = next) {
		next = block->number + 1 < end ? sl_cache_next(block) : NULL;
		if (block->stale)
			return false;
		if (!block->absent ||
		    !(block->absent & sl_sectors_in(request, block->number))) {
			link = chain(link, block);
			request->nr_present++;
			continue;
		}
		if (sl_block_busy(block))
			return false;
		sl_block_invalidate(engine, block);
	}
	return true;
}

struct sl_pinned sl_pin_present(struct sl_engine *engine,
				struct sl_request *request)
{
	struct sl_pinned found = {};
	struct sl_block *block;
	u32 left, nr_valid = 0;

	if (!request->sectors || end_of(request) > sl_cacheable_end(engine) ||
	    sl_request_blocks(request) > MAX_CACHED_BLOCKS ||
	    !chain_present(engine, request))
		return found;

	block = request->blocks;
	for (left = request->nr_present; left; left--, block = block->next) {
		block->pins++;
		nr_valid += block->state == SL_BLOCK_VALID;
	}
	block = request->blocks;
	for (left = request->nr_present; left; left--, block = block->next)
		note_read(engine, request, block, &found);
	found.cacheable = true;
	request->presence = presence_of(request, request->nr_present, nr_valid);
	return found;
}

static void unpin_block(struct sl_engine *engine, struct sl_block *block)
{
	block->pins--;
	sl_block_put(engine, block);
}

/* They are all pinned, so putting one cannot free another. */
static void unpin_chain(struct sl_engine *engine, struct sl_block *block,
			u32 count)
{
	struct sl_block *next;

	for (; count; count--, block = next) {
		next = block->next;
		unpin_block(engine, block);
	}
}

/* If an LRU list has the block, it joins the new one when it is unpinned. */
static void set_lru(struct sl_block *block, enum sl_lru_id id)
{
	if (block->lru != id && block->owner && !block->owner->policy)
		sl_untrack(block);
	block->lru = id;
}

bool sl_pin_rest(struct sl_engine *engine, struct sl_request *request,
		 sl_value_t bid, u64 now_ns)
{
	struct sl_source source = { .end = end_of(request) };
	sl_blocknr_t first = sl_block_at(request->sector), number;
	struct sl_block *present = request->blocks, *block;
	struct sl_block **link = &request->blocks;
	u32 left = request->nr_present;

	for (number = first; number < source.end; number++) {
		if (left && present->number == number) {
			block = present;
			present = present->next;
			left--;
		} else {
			block = sl_fetch_demand(engine, &source, number, bid,
						now_ns);
			if (!block) {
				unpin_chain(engine, request->blocks,
					    number - first);
				unpin_chain(engine, present, left);
				return false;
			}
			block->pins++;
			block->overtaken = request->overtook;
			block->issuer = request->issuer;
		}
		set_lru(block, sl_lru_for(request));
		block->read_at = engine->accesses;
		if (block->state == SL_BLOCK_QUEUED)
			sl_sched_promote(engine, block, request);
		link = chain(link, block);
	}
	return true;
}

struct sl_block *sl_pin_missing(const struct sl_request *request)
{
	struct sl_block *block = request->blocks, *missing = NULL;
	u32 left;

	for (left = sl_request_blocks(request); left; left--) {
		if (block->state == SL_BLOCK_FAILED)
			return block;
		if (block->state != SL_BLOCK_VALID)
			missing = block;
		block = block->next;
	}
	return missing;
}

void sl_unpin(struct sl_engine *engine, struct sl_request *request)
{
	unpin_chain(engine, request->blocks, sl_request_blocks(request));
	sl_retry_outbid(engine);
}
