// SPDX-License-Identifier: GPL-2.0
/* The way to the disk of a request that the cache does not serve. */
#include "route.h"
#include "cache/keep.h"

enum sl_routing sl_route(struct sl_engine *engine, struct sl_route *route,
			 u64 now_ns)
{
	struct sl_policy *policy = engine->remapper;

	route->place = (struct sl_place){ SL_ORIGIN, route->sector };
	lockdep_assert_held(&engine->lock);
	if (!policy || (route->op == SL_FLUSH && !policy->owns_data))
		return SL_ROUTE_GO;
	return policy->type->remapper->route(policy, route, now_ns);
}

void sl_route_invalidate(struct sl_engine *engine, struct sl_request *request,
			 bool completed, u64 now_ns)
{
	struct sl_policy *policy = engine->remapper;

	sl_keep_cancel_overlapping(engine, request);
	sl_cache_invalidate_ends(engine, request);
	request->stale_from =
		sl_cache_invalidate_some(engine,
					 sl_block_after(request->sector),
					 sl_block_at(sl_request_end(request)));
	if (policy)
		policy->type->remapper->invalidate(policy, request, completed,
						   now_ns);
}

static void issue_piece(struct sl_engine *engine, struct sl_request *request,
			struct sl_place place, u32 sectors, u64 now_ns)
{
	request->io = (struct sl_io){
		.kind = SL_IO_REQUEST,
		.class = sl_dispatch_miss_class(engine, request->overtook),
		.op = request->op,
		.sectors = sectors,
		.place = place,
	};
	sl_sched_issued(engine, &request->io, now_ns);
	if (request->idle_class)
		sl_stall_ignore(engine, &request->io);
}

static void start_piece(struct sl_engine *engine, struct sl_request *request)
{
	list_add_tail(&request->link, &engine->startable);
	sl_engine_wake(engine);
}

static bool goes_home_whole(const struct sl_engine *engine,
			    const struct sl_route *route)
{
	if (route->op == SL_FLUSH)
		return !sl_area_owns_data(engine);
	return route->place.device == SL_ORIGIN &&
	       route->place.sector == route->sector &&
	       route->sectors == route->request->sectors;
}

enum sl_verdict sl_route_request(struct sl_engine *engine,
				 struct sl_request *request, bool may_pass,
				 u64 now_ns)
{
	struct sl_route route = {
		.op = request->op,
		.request = request,
		.retry = request->retry,
		.sector = request->sector + request->done_sectors,
		.sectors = request->sectors - request->done_sectors,
	};

	/* It is routed when it is released, since the answer may change. */
	if (may_pass && sl_slices_hold_demand(engine, now_ns)) {
		sl_engine_wake(engine);
		list_add_tail(&request->link, &engine->held);
		return SL_TAKEN;
	}
	if (sl_route(engine, &route, now_ns) == SL_ROUTE_HOLD)
		return SL_TAKEN;
	issue_piece(engine, request, route.place, route.sectors, now_ns);
	if (may_pass && goes_home_whole(engine, &route))
		return SL_PASS;
	start_piece(engine, request);
	return SL_TAKEN;
}

void sl_route_finish(struct sl_engine *engine, struct sl_request *request,
		     int error, u64 now_ns)
{
	/* A fetch that overtook the write may have read the old data. */
	if (sl_changes_data(request))
		sl_route_invalidate(engine, request, true, now_ns);
	sl_read_done(request);
	request->error = error;
	list_add_tail(&request->link, &engine->finished);
	sl_engine_wake_completer(engine);
}

/* An area that may hold the only copy is flushed after the origin. */
static void flush_done(struct sl_engine *engine, struct sl_request *request,
		       int error, u64 now_ns)
{
	if (error || request->io.place.device == SL_AREA ||
	    !sl_area_owns_data(engine)) {
		sl_route_finish(engine, request, error, now_ns);
		return;
	}
	issue_piece(engine, request, (struct sl_place){ SL_AREA, 0 }, 0,
		    now_ns);
	start_piece(engine, request);
}

void sl_route_piece_done(struct sl_engine *engine, struct sl_request *request,
			 int error, u64 now_ns)
{
	if (request->op == SL_FLUSH) {
		flush_done(engine, request, error, now_ns);
		return;
	}
	if (error && request->io.place.device == SL_AREA && !request->retry) {
		request->retry = true;
		error = 0;
	} else if (!error) {
		request->done_sectors += request->io.sectors;
	}
	if (error || request->done_sectors == request->sectors)
		sl_route_finish(engine, request, error, now_ns);
	else
		sl_route_request(engine, request, false, now_ns);
}

void sl_request_retry(struct sl_policy *policy, struct sl_request *request)
{
	sl_route_request(sl_engine_of(policy), request, false,
			 sl_now_ns(policy));
}
EXPORT_SYMBOL_GPL(sl_request_retry);

void sl_request_finish(struct sl_policy *policy, struct sl_request *request,
		       int error)
{
	sl_route_finish(sl_engine_of(policy), request, error,
			sl_now_ns(policy));
}
EXPORT_SYMBOL_GPL(sl_request_finish);

void sl_request_data(struct sl_policy *policy, struct sl_request *request,
		     void *buffer)
{
	struct sl_host *host = sl_engine_of(policy)->host;

	host->ops->copy_in(host, request, buffer);
}
EXPORT_SYMBOL_GPL(sl_request_data);
