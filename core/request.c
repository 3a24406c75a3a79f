// SPDX-License-Identifier: GPL-2.0
/*
 * A request's arrival.  A read is copied from the cache at once, waits for its
 * blocks, or goes to the disk (route.c) like all other requests.
 */
#include "request.h"
#include "cache/keep.h"
#include "cache/pin.h"
#include "route.h"
#include "trace.h"

/* One reader with a deep queue keeps its requests closer together than this. */
#define SAME_READER_SECTORS 16384

static bool far_apart(u64 a, u64 b)
{
	return sl_distance(a, b) > SAME_READER_SECTORS;
}

/*
 * Whether somebody else is waiting for the disk.  Only the ends of the lists
 * are looked at, so that this takes no time.
 */
static bool is_contended(const struct sl_engine *engine, sector_t sector)
{
	const struct list_head *ios = &engine->sched.inflight[SL_IO_DEMAND].ios;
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

/* Credits the read's prefetch, and shows it to the prefetchers and the ghosts. */
static void observe_read(struct sl_engine *engine, struct sl_request *request,
			 const struct sl_pinned *pinned, u64 now_ns)
{
	const struct sl_disk *disk = &engine->disk;
	u64 miss_ns = sl_bare_cost_ns(engine, request);
	struct sl_policy *policy;

	request->bare_ns = min_t(u64, miss_ns, U32_MAX);
	if (request->presence >= SL_IN_FLIGHT) {
		engine->counters.read_hits++;
		engine->counters.seeks_saved +=
			miss_ns > sl_transfer_ns(disk, request->sectors) +
					  disk->seek_ns / 4;
		if (!pinned->fetcher)
			sl_lru_count_hit(engine, pinned->written, miss_ns);
	}
	/* A read that still needs the disk is taken to break even. */
	if (pinned->fetcher)
		sl_account_hit(pinned->fetcher,
			       request->presence >= SL_IN_FLIGHT ?
				       miss_ns :
				       pinned->cost_ns,
			       pinned->cost_ns);
	sl_for_each_policy(engine, policy)
		if (policy->type->prefetcher)
			policy->type->prefetcher->read(policy, request, now_ns);

	if (pinned->cacheable)
		sl_lru_access(engine, sl_lru_for(request),
			      sl_block_at(request->sector),
			      sl_request_blocks(request), miss_ns);
	engine->accesses += sl_request_blocks(request);
	if (disk->seeks && request->presence != SL_ABSENT)
		sl_bypass_close(engine);
}

/* What to bid for buffers to read the missing blocks into; 0 to pass it down. */
static sl_value_t fill_bid(struct sl_engine *engine,
			   const struct sl_request *request, u64 now_ns)
{
	if (request->fill || request->presence != SL_ABSENT)
		return SL_VALUE_MAX;
	/* The origin may want to refuse it, which a mere guess must not hide. */
	if (request->nowait && !engine->lru[sl_lru_for(request)].budget_us)
		return 0;
	return sl_lru_bid(engine, sl_lru_for(request), now_ns);
}

static void wait_for(struct sl_engine *engine, struct sl_request *request,
		     struct sl_block *block)
{
	request->next_waiter = block->waiters;
	block->waiters = request;
	list_add_tail(&request->link, &engine->waiting);
}

static enum sl_verdict submit_read(struct sl_engine *engine,
				   struct sl_request *request, u64 now_ns)
{
	struct sl_pinned pinned = sl_pin_present(engine, request);
	struct sl_block *missing;
	sl_value_t bid;

	engine->counters.reads++;
	request->contended = is_contended(engine, request->sector);
	observe_read(engine, request, &pinned, now_ns);
	bid = pinned.cacheable ? fill_bid(engine, request, now_ns) : 0;
	if (!bid || !sl_pin_rest(engine, request, bid, now_ns))
		return sl_route_request(engine, request, true, now_ns);

	missing = sl_pin_missing(request);
	if (!missing)
		return SL_HIT;
	wait_for(engine, request, missing);
	sl_engine_wake(engine);
	return SL_TAKEN;
}

bool sl_request_woken(struct sl_engine *engine, struct sl_request *request)
{
	struct sl_block *missing = sl_pin_missing(request);

	lockdep_assert_held(&engine->lock);
	if (!missing)
		return true;
	if (missing->state != SL_BLOCK_FAILED) {
		wait_for(engine, request, missing);
	} else {
		sl_unpin(engine, request);
		request->retry = true;
		sl_route_request(engine, request, false,
				 sl_engine_now_ns(engine));
	}
	return false;
}

void sl_request_copy(struct sl_engine *engine, struct sl_request *request)
{
	engine->host->ops->copy_out(engine->host, request);
	spin_lock(&engine->lock);
	sl_unpin(engine, request);
	sl_read_done(request);
	spin_unlock(&engine->lock);
}

enum sl_verdict sl_engine_submit(struct sl_engine *engine,
				 struct sl_request *request)
{
	enum sl_verdict verdict;
	u64 now_ns;

	*request = (struct sl_request){
		.op = request->op,
		.fua = request->fua,
		.sync = request->sync,
		.secure = request->secure,
		.readahead = request->readahead,
		.idle_class = request->idle_class,
		.issuer = request->issuer,
		.nowait = request->nowait,
		.may_keep = request->may_keep,
		.meta = request->meta,
		.sector = request->sector,
		.sectors = request->sectors,
	};

	/* One discard may cover the whole cache, so most of it goes in batches. */
	if (sl_changes_data(request) &&
	    sl_request_blocks(request) > SL_BATCH_BLOCKS)
		sl_cache_invalidate(engine, sl_block_after(request->sector),
				    sl_block_at(sl_request_end(request)));

	spin_lock(&engine->lock);
	now_ns = sl_engine_now_ns(engine);
	engine->disk.last_demand_ns = now_ns;
	request->arrived_ns = now_ns;
	sl_stalls_request(engine, request);
	if (request->op == SL_READ) {
		verdict = submit_read(engine, request, now_ns);
	} else {
		engine->counters.writes += request->op == SL_WRITE;
		if (sl_changes_data(request))
			sl_route_invalidate(engine, request, false, now_ns);
		verdict = sl_route_request(engine, request, true, now_ns);
		if (verdict == SL_PASS && request->op == SL_WRITE &&
		    sl_keep_start(engine, request, now_ns))
			verdict = SL_PASS_COPY;
	}
	if (request->op == SL_READ || request->op == SL_WRITE)
		engine->disk.bare_head = sl_request_end(request);
	trace_seekless_request(engine->setup.device_number, request, verdict);
	spin_unlock(&engine->lock);

	if (verdict == SL_HIT)
		sl_request_copy(engine, request);
	else if (verdict == SL_PASS_COPY)
		smp_mb(); /* Pairs with sl_bypass_must_invalidate(). */
	return verdict;
}
