// SPDX-License-Identifier: GPL-2.0
/* The way to the disk of a request that the cache does not serve. */
#include "route.h"
#include "engine.h"
#include "pace.h"
#include "request.h"

enum sl_routing sl_route(struct sl_engine *engine, struct sl_route *route,
			 u64 now_ns)
{
	struct sl_policy *policy = engine->area_policy;

	route->place = (struct sl_place){ SL_ORIGIN, route->sector };
	if (!policy || !policy->type->route ||
	    (route->op == SL_FLUSH && !policy->owns_data))
		return SL_ROUTE_GO;
	return policy->type->route(policy, route, now_ns);
}

static void issue_piece(struct sl_engine *engine, struct sl_request *request,
			struct sl_place place, u32 sectors, u64 now_ns)
{
	request->io = (struct sl_io){
		.kind = SL_IO_REQUEST,
		.class = sl_pace_miss_class(engine, request->hinted),
		.op = request->op,
		.sectors = sectors,
		.place = place,
	};
	sl_queue_issued(engine, &request->io, now_ns);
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

	if (sl_route(engine, &route, now_ns) == SL_ROUTE_HOLD)
		return SL_TAKEN;
	issue_piece(engine, request, route.place, route.sectors, now_ns);
	if (may_pass && goes_home_whole(engine, &route))
		return SL_PASS;
	start_piece(engine, request);
	return SL_TAKEN;
}

static void finish(struct sl_engine *engine, struct sl_request *request,
		   int error, u64 now_ns)
{
	if (sl_changes_data(request))
		sl_request_invalidate(engine, request, true, now_ns);
	request->error = error;
	list_add_tail(&request->link, &engine->finished);
	sl_engine_wake(engine);
}

/* An area that may hold the only copy is flushed after the origin. */
static void flush_done(struct sl_engine *engine, struct sl_request *request,
		       int error, u64 now_ns)
{
	if (error || request->io.place.device == SL_AREA) {
		finish(engine, request, error, now_ns);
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
		finish(engine, request, error, now_ns);
	else
		sl_route_request(engine, request, false, now_ns);
}

void sl_request_retry(struct sl_policy *policy, struct sl_request *request)
{
	sl_route_request(policy->engine, request, false, sl_now_ns(policy));
}
EXPORT_SYMBOL_GPL(sl_request_retry);

void sl_request_finish(struct sl_policy *policy, struct sl_request *request,
		       int error)
{
	finish(policy->engine, request, error, sl_now_ns(policy));
}
EXPORT_SYMBOL_GPL(sl_request_finish);

void sl_request_data(struct sl_policy *policy, struct sl_request *request,
		     void *buffer)
{
	struct sl_host *host = policy->engine->host;

	host->ops->copy_in(host, request, buffer);
}
EXPORT_SYMBOL_GPL(sl_request_data);
