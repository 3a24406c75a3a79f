/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_QUEUE_H
#define SEEKLESS_QUEUE_H

#include <seekless/policy.h>

#include "lane.h"

/* In the order in which they are served. */
enum sl_lane_id {
	SL_LANE_URGENT_TRANSFERS,
	SL_LANE_DEMAND, /* fills, and urgent fetches beside them */
	SL_LANE_PROMOTED, /* sorted prefetches that a reader waits for */
	SL_LANE_SORTED,
	SL_LANE_TURNS, /* long windows, one for each stream in a sweep */
	SL_LANE_BACKGROUND,
	SL_LANES,
};

/* The commands of one class that are below the target, oldest first. */
struct sl_flight {
	struct list_head ios;
	u32 count;
	u64 sectors;
};

/**
 * struct sl_pace - the state of the rules in pace.c
 * @lane: which of the two prefetch lanes has the disk, since @lane_since_ns
 * @yielding_since_ns: when prefetching began to give way, or SL_NEVER.  During
 *	its own turn this lies ahead, at the time when it will give way again.
 * @demand_ns: when an unforeseen command last ended
 * @background_ns: when the next transfer may go while the disk is in use
 * @deadline_ns: when something that is held back may go, or SL_NEVER
 */
struct sl_pace {
	enum sl_lane_id lane;
	u64 lane_since_ns;
	u64 yielding_since_ns;
	u64 demand_ns;
	u64 background_ns;
	u64 deadline_ns;
};

/**
 * struct sl_queue - everything that waits for the disk or is on it
 * @nr_queued: nodes in all lanes
 * @nr_unfinished: commands in flight, and transfers that are queued
 * @area_in_flight: requests and fetches on the area, by @area_epoch
 */
struct sl_queue {
	struct sl_lane lanes[SL_LANES];
	u32 nr_queued;
	struct sl_flight flights[SL_IO_CLASSES];
	u32 nr_unfinished;
	u32 area_in_flight[2];
	u8 area_epoch;
	struct sl_pace pace;
};

static inline struct sl_block *sl_queued_block(const struct sl_lane_node *node)
{
	return node ? container_of(node, struct sl_block, queued) : NULL;
}

void sl_queue_init(struct sl_queue *queue);

/* Queues a new block.  @turn is for SL_LANE_TURNS. */
void sl_queue_add(struct sl_engine *engine, struct sl_block *block,
		  enum sl_lane_id lane, u64 position, struct sl_turn *turn,
		  u64 now_ns);
void sl_queue_remove(struct sl_engine *engine, struct sl_block *block);

/* A reader waits for a queued block. */
void sl_queue_promote(struct sl_engine *engine, struct sl_block *block);

/* The next command to send down, counted as issued, or NULL. */
struct sl_io *sl_queue_next(struct sl_engine *engine, u64 now_ns);

/* Every command goes through both, those that are never queued too. */
void sl_queue_issued(struct sl_engine *engine, struct sl_io *io, u64 now_ns);
void sl_queue_completed(struct sl_engine *engine, struct sl_io *io, int error,
			u64 now_ns);

#endif
