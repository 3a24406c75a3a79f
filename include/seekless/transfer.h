/* SPDX-License-Identifier: GPL-2.0 */
/*
 * For the policy that owns the area: where requests go, and the copies and
 * metadata that it asks the core to move.
 */
#ifndef SEEKLESS_TRANSFER_H
#define SEEKLESS_TRANSFER_H

#include <seekless/request.h>

struct sl_policy;

/**
 * struct sl_route - the question "where are these sectors?" and its answer
 * @request: NULL when the core is fetching into the cache
 * @retry: the last attempt failed, so name a copy only if it is the only one
 * @sector: the home address
 * @sectors: may be lowered, and the core then asks again for the rest.  Pieces
 *	of a request go down one after another.
 * @place: home, until the policy changes it
 */
struct sl_route {
	enum sl_op op;
	struct sl_request *request;
	bool retry;
	sector_t sector;
	u32 sectors;
	struct sl_place place;
};

enum sl_routing {
	SL_ROUTE_GO,
	/* The policy keeps the request for now; a fetch is given up. */
	SL_ROUTE_HOLD,
};

/* Each hands back a held request, and needs the lock. */
void sl_request_retry(struct sl_policy *policy, struct sl_request *request);
void sl_request_finish(struct sl_policy *policy, struct sl_request *request,
		       int error);

/* Copies the whole payload of a held write to @buffer.  Never sleeps. */
void sl_request_data(struct sl_policy *policy, struct sl_request *request,
		     void *buffer);

#define SL_TRANSFER_MAX_SECTORS 1024

/**
 * struct sl_transfer - I/O on a policy's behalf, past the cache
 * @op: read, write or flush
 * @sectors: a multiple of the logical block, SL_TRANSFER_MAX_SECTORS at most
 * @data: inside a vzalloc() buffer, at a multiple of the logical block
 * @fua: the write is durable when it completes
 * @urgent: goes down at once, instead of sorted and giving way to the rest
 * @done: for sl_transfer_start(); called with the lock held
 * @error: the result
 */
struct sl_transfer {
	enum sl_op op;
	struct sl_place place;
	u32 sectors;
	void *data;
	bool fua;
	bool urgent;
	void (*done)(struct sl_policy *policy, struct sl_transfer *transfer,
		     u64 now_ns);
	int error;

	/* private: the core's */
	struct sl_policy *policy;
	u32 *pending;
	struct sl_lane_node queued;
	struct sl_io io;
};

/* Needs the lock.  Suspending waits for transfers that have been started. */
void sl_transfer_start(struct sl_policy *policy, struct sl_transfer *transfer);

/* Sleeps until all have ended, in any order, and returns the first error. */
int sl_transfer_wait(struct sl_policy *policy, struct sl_transfer *transfers,
		     u32 count);

/*
 * Sleeps until no request or fetch can touch the area on the strength of an
 * earlier answer.  Call it between unmapping a copy and reusing its place.
 */
void sl_area_barrier(struct sl_policy *policy);

/* Logs once and shows mode=degraded.  Needs the lock. */
void sl_area_lost(struct sl_policy *policy, const char *reason);

#endif
