/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The scheduler decides when each command goes to the disk.  A drive serves
 * the nearest command first, so while it is fed sequential reads it starves
 * all others.  Prefetches therefore wait here, and few are in flight.
 *
 *	requests that miss ------------------------------+
 *	urgent transfers, demand, promoted: at once -----+
 *	sorted --+-- share the disk's time with demand --+--> disk
 *	turns  --+                                       |
 *	background: while the disk has time to spare ----+
 *
 *	queue.c		one queue, a one-way elevator
 *	sched.c		what is queued and what is in flight
 *	dispatch.c	which queue is served next
 *	slices.c	how prefetches and demand share the disk's time
 *	stall.c		commands that nobody should wait for
 *	command.c	merges that queue's first blocks into a command
 *	disk.c		times the commands, for the disk model
 *	bare.c		what a read would have cost on the bare disk
 */
#ifndef SEEKLESS_SCHED_H
#define SEEKLESS_SCHED_H

#include <seekless/prefetcher.h>

#include "dispatch.h"
#include "queue.h"
#include "slices.h"
#include "stall.h"

/* The commands of one class that are below the target, oldest first. */
struct sl_inflight {
	struct list_head ios;
	u32 count;
	u64 sectors;
};

/**
 * struct sl_sched - everything that waits for the disk or is on it
 * @nr_queued: nodes in all queues
 * @nr_unfinished: commands in flight, and transfers that are queued
 * @area_in_flight: requests and fetches on the area, by @area_epoch
 */
struct sl_sched {
	struct sl_queue queues[SL_QUEUES];
	u32 nr_queued;
	struct sl_inflight inflight[SL_IO_CLASSES];
	u32 nr_unfinished;
	u32 area_in_flight[2];
	u8 area_epoch;
	struct sl_dispatch dispatch;
	struct sl_slices slices;
	struct sl_stalls stalls;
};

static inline struct sl_block *sl_queued_block(const struct sl_queue_node *node)
{
	return node ? container_of(node, struct sl_block, queued) : NULL;
}

static inline bool sl_sched_has_work(const struct sl_sched *sched,
				     enum sl_queue_id id)
{
	return !sl_queue_empty(&sched->queues[id]);
}

void sl_sched_init(struct sl_sched *sched);

/* The most that one prefetch command may read. */
u32 sl_sched_max_sectors(const struct sl_engine *engine);

/* Queues a new block.  @turn is for SL_QUEUE_TURNS. */
void sl_sched_add(struct sl_engine *engine, struct sl_block *block,
		  enum sl_queue_id id, u64 position, struct sl_turn *turn,
		  u64 now_ns);
void sl_sched_remove(struct sl_engine *engine, struct sl_block *block);

/* @request waits for a queued block. */
void sl_sched_promote(struct sl_engine *engine, struct sl_block *block,
		      const struct sl_request *request);

/* Promotes for the reader that has waited too long.  Returns the next deadline. */
u64 sl_sched_promote_overdue(struct sl_engine *engine, u64 now_ns);

/* Every command goes through these two, also one that was never queued. */
void sl_sched_issued(struct sl_engine *engine, struct sl_io *io, u64 now_ns);

/* Returns how long the command kept the disk busy. */
u64 sl_sched_completed(struct sl_engine *engine, struct sl_io *io);

#endif
