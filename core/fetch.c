// SPDX-License-Identifier: GPL-2.0
/* Makes queued blocks of a policy's proposal or of a request's miss. */
#include "fetch.h"
#include "engine.h"
#include "route.h"

sl_blocknr_t sl_cacheable_end(const struct sl_engine *engine)
{
	return sl_block_at(engine->setup.sectors);
}

/* False if the block does not lie whole in one place. */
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

	if (!locate(engine, source, number, now_ns))
		return NULL;
	block = sl_allocate(engine, bid);
	if (!block)
		return NULL;
	sl_cache_insert(engine, block, number, SL_NO_FETCHER);
	sl_queue_add(engine, block, SL_LANE_DEMAND, position_of(source, number),
		     NULL, now_ns);
	return block;
}

static enum sl_lane_id lane_for(const struct sl_fetch *fetch)
{
	if (fetch->urgent)
		return SL_LANE_DEMAND;
	return fetch->turn ? SL_LANE_TURNS : SL_LANE_SORTED;
}

/* False if the bid failed. */
static bool take_block(struct sl_policy *policy, const struct sl_fetch *fetch,
		       struct sl_source *source, sl_blocknr_t number,
		       u64 now_ns)
{
	struct sl_engine *engine = policy->engine;
	struct sl_block *block = sl_cache_find(engine, number);

	if (block) {
		if (!block->holder || sl_recency_holds(block))
			sl_track(fetch->holder, block);
		return true;
	}
	if (!locate(engine, source, number, now_ns))
		return true;
	block = sl_allocate(engine, fetch->bid);
	if (!block)
		return false;
	sl_cache_insert(engine, block, number, policy->index);
	sl_queue_add(engine, block, lane_for(fetch),
		     position_of(source, number), fetch->turn, now_ns);
	sl_track(fetch->holder, block);
	return true;
}

u32 sl_fetch(struct sl_policy *policy, const struct sl_fetch *fetch)
{
	struct sl_engine *engine = policy->engine;
	struct sl_source source = {
		.end = min(fetch->first + fetch->nr_blocks,
			   sl_cacheable_end(engine)),
	};
	sl_blocknr_t number;

	lockdep_assert_held(&engine->lock);
	if (fetch->from) {
		source.first = fetch->first;
		source.known_end = source.end;
		source.position = sl_position(fetch->from);
	}
	for (number = fetch->first; number < source.end; number++) {
		if (take_block(policy, fetch, &source, number, engine->run_ns))
			continue;
		policy->outbid = true;
		engine->allocator.outbid = true;
		return number - fetch->first;
	}
	return fetch->nr_blocks;
}
EXPORT_SYMBOL_GPL(sl_fetch);
