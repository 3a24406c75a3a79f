/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The interface of a remapper: the one policy of a target that has an area.
 * It says where each request's data lies, may hold a write back, and asks the
 * core to move copies and metadata.  Whatever it answers is believed, so a
 * fault here costs data.
 *
 * The rules that keep a read from ever seeing an old copy:
 *
 *  - invalidate() is called when a write arrives and again before it is
 *    acknowledged.  The second call catches a copy that was read in between.
 *  - A place in the area is reused only after it has been unmapped and
 *    sl_area_barrier() has returned.
 */
#ifndef SEEKLESS_REMAPPER_H
#define SEEKLESS_REMAPPER_H

#include <seekless/policy.h>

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

/**
 * struct sl_remapper_ops - all are required, and run with the lock held
 * @invalidate: a write or an erase has arrived, or has ended if @completed
 * @route: sees every request and fetch that goes to the disk, but flushes
 *	only if the policy owns data
 * @confirm: a prefetcher wants block @first from @copy_sector of the area.
 *	Returns how many blocks, from that one on, have a current copy there.
 * @completed: any command has ended, at @done_ns
 */
struct sl_remapper_ops {
	void (*invalidate)(struct sl_policy *policy, struct sl_request *request,
			   bool completed, u64 now_ns);
	enum sl_routing (*route)(struct sl_policy *policy,
				 struct sl_route *route, u64 now_ns);
	u32 (*confirm)(struct sl_policy *policy, sl_blocknr_t first,
		       sector_t copy_sector);
	void (*completed)(struct sl_policy *policy, const struct sl_io *io,
			  int error, u64 done_ns);
};

/* Each hands back a held request, and needs the lock. */
void sl_request_retry(struct sl_policy *policy, struct sl_request *request);
void sl_request_finish(struct sl_policy *policy, struct sl_request *request,
		       int error);

/* Copies the whole payload of a held write to @buffer.  Needs no lock. */
void sl_request_data(struct sl_policy *policy, struct sl_request *request,
		     void *buffer);

#define SL_TRANSFER_MAX_SECTORS 1024

/**
 * struct sl_transfer - I/O on a policy's behalf, past the cache
 * @op: an erase is a secure erase, and fails with -EOPNOTSUPP without one
 * @sectors: a multiple of the logical block, SL_TRANSFER_MAX_SECTORS at most
 * @data: inside a vzalloc() buffer, at a multiple of the logical block
 * @fua: the write is durable when it completes
 * @urgent: goes down at once, instead of sorted and giving way to the rest
 * @prepare: optional; fills @data just before the command is sent.  It is called
 *	without the lock, but must not sleep.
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
	void (*prepare)(struct sl_policy *policy, struct sl_transfer *transfer);
	void (*done)(struct sl_policy *policy, struct sl_transfer *transfer,
		     u64 now_ns);
	int error;

	/* private: the core's */
	struct sl_policy *policy;
	u32 *pending;
	struct sl_queue_node queued;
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
