// SPDX-License-Identifier: GPL-2.0
/*
 * A request from its arrival to its end.  A read is copied from the cache at
 * once, waits for its blocks, or goes to the disk (route.c) like all the rest.
 */
#include "request.h"
#include "engine.h"
#include "pin.h"
#include "route.h"
#include "slice.h"
#include "trace.h"

void sl_request_invalidate(struct sl_engine *engine, struct sl_request *request,
			   bool completed, u64 now_ns)
{
	struct sl_policy *policy;

	sl_cache_invalidate(engine, sl_block_at(request->sector),
			    sl_block_after(sl_request_end(request)));
	sl_for_each_policy(engine, policy)
		if (policy->type->invalidate)
			policy->type->invalidate(policy, request, completed,
						 now_ns);
}

/* One reader with a deep queue keeps its requests closer together than this. */
#define RIVAL_SECTORS 16384

static bool far_apart(u64 a, u64 b)
{
	return sl_distance(a, b) > RIVAL_SECTORS;
}

/* Only the ends of the lists are looked at, so that this takes no time. */
static bool has_rival(const struct sl_engine *engine, sector_t sector)
{
	const struct list_head *ios = &engine->queue.flights[SL_IO_DEMAND].ios;
	const struct list_head *waiting = &engine->waiting;

	if (!list_empty(waiting) &&
	    (far_apart(sector,
		       list_first_entry(waiting, struct sl_request, link)
			       ->sector) ||
	     far_apart(sector, list_last_entry(waiting, struct sl_request, link)
				       ->sector)))
		return true;
	return !list_empty(ios) &&
	       far_apart(sector,
			 sl_position(&list_first_entry(ios, struct sl_io, link)
					      ->place));
}

static struct sl_recency *recency_of(struct sl_engine *engine,
				     const struct sl_request *request)
{
	return &engine->recency[sl_recency_for(request)];
}

/* Shows the read to the policies and the profile, and credits its prefetch. */
static void observe(struct sl_engine *engine, struct sl_request *request,
		    const struct sl_finding *found, u64 now_ns)
{
	const struct sl_disk *disk = &engine->meter.disk;
	bool seeks = request->rivalled ||
		     request->sector != engine->last_read_end;
	u64 miss_ns = sl_transfer_ns(disk, request->sectors) +
		      (seeks ? disk->seek_ns : 0);
	struct sl_policy *policy;

	if (request->presence >= SL_COMING) {
		engine->counters.read_hits++;
		engine->counters.seeks_saved += seeks;
		if (found->fetcher && miss_ns > found->cost_ns)
			sl_policy_account(found->fetcher,
					  miss_ns - found->cost_ns);
	}
	sl_for_each_policy(engine, policy)
		if (policy->type->read)
			policy->type->read(policy, request, now_ns);

	if (found->cacheable)
		sl_recency_access(recency_of(engine, request),
				  sl_block_at(request->sector),
				  sl_request_blocks(request), miss_ns);
	if (found->cacheable && !request->hinted)
		sl_recency_reread(&engine->recency[SL_RECENCY_HINTED],
				  sl_block_at(request->sector),
				  sl_request_blocks(request), miss_ns);
	engine->accesses += sl_request_blocks(request);
	engine->last_read_end = sl_request_end(request);
	if (request->hinted || (disk->seeks && request->presence != SL_ABSENT))
		sl_bypass_close(engine);
}

/* What to pay for buffers to read the missing blocks into; 0 to pass. */
static sl_value_t fill_bid(struct sl_engine *engine,
			   const struct sl_request *request)
{
	const struct sl_recency *queue = recency_of(engine, request);

	if (request->fill || request->presence != SL_ABSENT)
		return SL_VALUE_MAX;
	/* Just enough to replace the queue's own oldest block. */
	if (queue->pays && engine->meter.disk.seeks)
		return queue->estimator.cost + 1;
	return 0;
}

static void wait_for(struct sl_engine *engine, struct sl_request *request,
		     struct sl_block *block)
{
	request->awaited = block;
	block->awaited = true;
	list_add_tail(&request->link, &engine->waiting);
}

static enum sl_verdict submit_read(struct sl_engine *engine,
				   struct sl_request *request, u64 now_ns)
{
	struct sl_finding found = sl_pin_present(engine, request);
	struct sl_block *missing;
	sl_value_t bid;

	request->rivalled = has_rival(engine, request->sector);
	observe(engine, request, &found, now_ns);
	bid = found.cacheable ? fill_bid(engine, request) : 0;
	if (!bid || !sl_pin_rest(engine, request, bid, now_ns))
		return sl_route_request(engine, request, true, now_ns);

	missing = sl_pin_missing(request);
	if (!missing)
		return SL_HIT;
	wait_for(engine, request, missing);
	sl_engine_wake(engine);
	return SL_TAKEN;
}

void sl_request_wake_waiting(struct sl_engine *engine, u64 now_ns)
{
	struct sl_request *request, *next;

	list_for_each_entry_safe(request, next, &engine->waiting, link) {
		struct sl_block *missing;

		if (request->awaited->state < SL_BLOCK_VALID)
			continue;
		list_del(&request->link);
		missing = sl_pin_missing(request);
		if (!missing) {
			list_add_tail(&request->link, &engine->copyable);
			sl_engine_wake(engine);
		} else if (missing->state != SL_BLOCK_FAILED) {
			wait_for(engine, request, missing);
		} else {
			sl_unpin(engine, request);
			request->retry = true;
			sl_route_request(engine, request, false, now_ns);
		}
	}
}

void sl_request_copy(struct sl_engine *engine, struct sl_request *request)
{
	unsigned long flags;

	engine->host->ops->copy_out(engine->host, request);
	spin_lock_irqsave(&engine->lock, flags);
	sl_unpin(engine, request);
	spin_unlock_irqrestore(&engine->lock, flags);
}

enum sl_verdict sl_engine_submit(struct sl_engine *engine,
				 struct sl_request *request)
{
	enum sl_verdict verdict;
	unsigned long flags;
	u64 now_ns;

	*request = (struct sl_request){
		.op = request->op,
		.fua = request->fua,
		.sync = request->sync,
		.secure = request->secure,
		.readahead = request->readahead,
		.sector = request->sector,
		.sectors = request->sectors,
	};

	/* One discard may cover the whole cache, and the lock stops interrupts. */
	if (sl_changes_data(request) &&
	    sl_request_blocks(request) > SL_FREE_BATCH_BLOCKS)
		sl_cache_drain(engine, sl_block_at(request->sector),
			       sl_block_after(sl_request_end(request)));

	spin_lock_irqsave(&engine->lock, flags);
	now_ns = sl_engine_now_ns(engine);
	engine->meter.disk.last_demand_ns = now_ns;
	if (request->op == SL_READ) {
		engine->counters.reads++;
		verdict = submit_read(engine, request, now_ns);
	} else {
		engine->counters.writes += request->op == SL_WRITE;
		if (sl_changes_data(request))
			sl_request_invalidate(engine, request, false, now_ns);
		verdict = sl_route_request(engine, request, true, now_ns);
	}
	trace_seekless_request(engine->setup.device_number, request, verdict);
	spin_unlock_irqrestore(&engine->lock, flags);

	if (verdict == SL_HIT)
		sl_request_copy(engine, request);
	return verdict;
}

void sl_engine_passed(struct sl_engine *engine, struct sl_request *request,
		      int error)
{
	unsigned long flags;
	u64 now_ns;

	spin_lock_irqsave(&engine->lock, flags);
	now_ns = sl_engine_now_ns(engine);
	sl_queue_completed(engine, &request->io, error, now_ns);
	/* A fetch that overtook the write may have read the old data. */
	if (sl_changes_data(request))
		sl_request_invalidate(engine, request, true, now_ns);
	if (error != -EAGAIN &&
	    (request->op == SL_READ || request->op == SL_WRITE))
		sl_bypass_observe(engine, now_ns - request->io.issued_ns);
	sl_engine_count_down(engine, &engine->queue.nr_unfinished);
	spin_unlock_irqrestore(&engine->lock, flags);
}
