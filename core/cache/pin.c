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

/* The next block that is present in the request's range. */
static struct sl_block *next_within(const struct sl_request *request,
				    const struct sl_block *block)
{
	struct sl_block *next;

	if (block->number + 1 == end_of(request))
		return NULL;
	next = sl_cache_next(block);
	return next && next->number < end_of(request) ? next : NULL;
}

static struct sl_block *first_within(struct sl_engine *engine,
				     const struct sl_request *request,
				     sl_blocknr_t from)
{
	struct sl_block *block = sl_cache_from(engine, from);

	return block && block->number < end_of(request) ? block : NULL;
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

struct sl_pinned sl_pin_present(struct sl_engine *engine,
				struct sl_request *request)
{
	struct sl_pinned found = {};
	struct sl_block *first, *block;
	u32 nr_found = 0, nr_valid = 0;

	if (!request->sectors || end_of(request) > sl_cacheable_end(engine) ||
	    sl_request_blocks(request) > MAX_CACHED_BLOCKS)
		return found;
	first = first_within(engine, request, sl_block_at(request->sector));
	for (block = first; block; block = next_within(request, block))
		if (block->stale)
			return found;

	for (block = first; block; block = next_within(request, block)) {
		block->pins++;
		nr_found++;
		nr_valid += block->state == SL_BLOCK_VALID;
	}
	for (block = first; block; block = next_within(request, block))
		note_read(engine, request, block, &found);
	found.cacheable = true;
	request->presence = presence_of(request, nr_found, nr_valid);
	request->blocks = first;
	return found;
}

static void unpin_block(struct sl_engine *engine, struct sl_block *block)
{
	block->pins--;
	sl_block_put(engine, block);
}

/* Every block in the range is pinned, so putting one cannot free another. */
static void unpin_present(struct sl_engine *engine, struct sl_request *request)
{
	struct sl_block *block, *next;

	block = first_within(engine, request, sl_block_at(request->sector));
	for (; block; block = next) {
		next = next_within(request, block);
		unpin_block(engine, block);
	}
}

bool sl_pin_rest(struct sl_engine *engine, struct sl_request *request,
		 sl_value_t bid, u64 now_ns)
{
	struct sl_source source = { .end = end_of(request) };
	sl_blocknr_t number = sl_block_at(request->sector);
	struct sl_block *present = request->blocks, *block;
	struct sl_block **link = &request->blocks;

	for (; number < source.end; number++, link = &block->next) {
		if (present && present->number == number) {
			block = present;
			present = next_within(request, present);
		} else {
			block = sl_fetch_demand(engine, &source, number, bid,
						now_ns);
			if (!block) {
				unpin_present(engine, request);
				return false;
			}
			block->pins++;
			block->overtaken = request->overtook;
			block->issuer = request->issuer;
		}
		block->lru = sl_lru_for(request);
		block->read_at = engine->accesses;
		if (block->state == SL_BLOCK_QUEUED)
			sl_sched_promote(engine, block, request);
		/* Another reader may be following this link without the lock. */
		if (*link != block)
			*link = block;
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
	struct sl_block *block = request->blocks, *next;
	u32 left;

	for (left = sl_request_blocks(request); left; left--, block = next) {
		next = block->next;
		unpin_block(engine, block);
	}
	sl_retry_outbid(engine);
}
