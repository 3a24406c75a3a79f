/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_CORE_REQUEST_H
#define SEEKLESS_CORE_REQUEST_H

#include <seekless/policy.h>

static inline bool sl_changes_data(const struct sl_request *request)
{
	return request->op == SL_WRITE || request->op == SL_ERASE;
}

/* Tells the cache and the policies that the request's sectors change. */
void sl_request_invalidate(struct sl_engine *engine, struct sl_request *request,
			   bool completed, u64 now_ns);

/* Moves on the reads whose awaited blocks have come or failed. */
void sl_request_wake_waiting(struct sl_engine *engine, u64 now_ns);

/* Copies to the reader and unpins.  Called without the lock. */
void sl_request_copy(struct sl_engine *engine, struct sl_request *request);

#endif
