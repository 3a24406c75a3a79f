/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_ROUTE_H
#define SEEKLESS_ROUTE_H

#include "engine.h"

/* Sets the place to home and lets the remapper answer otherwise. */
enum sl_routing sl_route(struct sl_engine *engine, struct sl_route *route,
			 u64 now_ns);

/*
 * Sends the next piece of a request to the disk.  The verdict is SL_PASS only
 * if @may_pass and the whole request goes home unchanged.
 */
enum sl_verdict sl_route_request(struct sl_engine *engine,
				 struct sl_request *request, bool may_pass,
				 u64 now_ns);

/* A piece has ended: goes on to the next, tries again or finishes. */
void sl_route_piece_done(struct sl_engine *engine, struct sl_request *request,
			 int error, u64 now_ns);

/*
 * Tells the remapper and the cache that the request's sectors change.  The
 * cache may have more blocks to invalidate, from the request's stale_from on.
 */
void sl_route_invalidate(struct sl_engine *engine, struct sl_request *request,
			 bool completed, u64 now_ns);

/* Hands a request to the completer, which gives it back to the host. */
void sl_route_finish(struct sl_engine *engine, struct sl_request *request,
		     int error, u64 now_ns);

#endif
