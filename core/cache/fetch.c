// SPDX-License-Identifier: GPL-2.0
/* Turns a prefetcher's offer, or a request's miss, into queued blocks. */
#include <core/route.h>

#include "fetch.h"

/* Asks where a block lies.  Returns false if it is not whole in one place. */
static bool locate(struct sl_engine *engine, struct sl_source *source,
		   sl_blocknr_t number, u64 now_ns)
{
	struct sl_route route = {
		.op = SL_READ,
		.sector = sl_block_sector(number),
		.sectors = sl_block_sector(source->end - number),
	};

	if (number < source->known_end)
		return true;
	if (sl_route(engine, &route, now_ns) != SL_ROUTE_GO)
		return false;
	source->first = number;
	source->known_end = number + sl_block_at(route.sectors);
	source->position = sl_position(&route.place);
	return number < source->known_end;
}

static u64 position_of(const struct sl_source *source, sl_blocknr_t number)
{
	return source->position + sl_block_sector(number - source->first);
}

struct sl_block *sl_fetch_demand(struct sl_engine *engine,
				 struct sl_source *source, sl_blocknr_t number,
				 sl_value_t bid, u64 now_ns)
{
	struct sl_block *block;

	if (!locate(engine, source, number, now_ns) ||
	    sl_is_avoided(engine, position_of(source, number),
			  SL_BLOCK_SECTORS))
		return NULL;
	block = sl_allocate(engine, bid);
	if (!block)
		return NULL;
	sl_cache_insert(engine, block, number, SL_NO_FETCHER);
	sl_sched_add(engine, block, SL_QUEUE_DEMAND,
		     position_of(source, number), NULL, now_ns);
	return block;
}

static enum sl_queue_id queue_for(const struct sl_extent *extent)
{
	if (extent->urgent)
		return SL_QUEUE_DEMAND;
	return extent->turn ? SL_QUEUE_TURNS : SL_QUEUE_SORTED;
}

/* Returns false if it was outbid. */
static bool fetch_block(struct sl_policy *policy,
			const struct sl_extent *extent,
			struct sl_source *source, sl_blocknr_t number,
			u64 now_ns)
{
	struct sl_engine *engine = sl_engine_of(policy);
	struct sl_block *block = sl_cache_find(engine, number);

	if (block && block->absent) {
		if (sl_block_busy(block))
			return true;
		sl_block_invalidate(engine, block);
	} else if (block) {
		if (!block->owner || !block->owner->policy)
			sl_track(extent->owner, block);
		return true;
	}
	if (!locate(engine, source, number, now_ns) ||
	    sl_is_avoided(engine, position_of(source, number),
			  SL_BLOCK_SECTORS))
		return true;
	block = sl_allocate(engine, extent->value);
	if (!block)
		return false;
	sl_cache_insert(engine, block, number, sl_state_of(policy)->index);
	block->issuer = extent->issuer;
	sl_sched_add(engine, block, queue_for(extent),
		     position_of(source, number), extent->turn, now_ns);
	sl_track(extent->owner, block);
	return true;
}

/* Only the remapper knows whether the copy that a prefetcher names is current. */
static void prefer_copy(struct sl_engine *engine, struct sl_source *source,
			const struct sl_extent *extent)
{
	const struct sl_place place = { SL_AREA, extent->copy_sector };
	struct sl_policy *remapper = engine->remapper;

	if (!extent->copy_sector || !remapper)
		return;
	source->first = extent->first;
	source->known_end = extent->first +
			    remapper->type->remapper->confirm(remapper,
							      extent->first,
							      place.sector);
	source->position = sl_position(&place);
}

u32 sl_fetch_extent(struct sl_policy *policy, const struct sl_extent *extent,
		    u32 nr_blocks, u64 now_ns)
{
	struct sl_engine *engine = sl_engine_of(policy);
	struct sl_source source = {
		.end = min(extent->first + extent->nr_blocks,
			   sl_cacheable_end(engine)),
	};
	sl_blocknr_t end = min(extent->first + nr_blocks, source.end), number;

	prefer_copy(engine, &source, extent);
	for (number = extent->first; number < end; number++) {
		if (fetch_block(policy, extent, &source, number, now_ns))
			continue;
		sl_state_of(policy)->outbid = true;
		engine->cache.outbid = true;
		return number - extent->first;
	}
	return nr_blocks;
}
