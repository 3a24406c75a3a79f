// SPDX-License-Identifier: GPL-2.0
/* The one queue in front of the disk: what waits, and what is in flight. */
#include "engine.h"
#include "ledger.h"
#include "pace.h"
#include "slice.h"
#include "trace.h"

void sl_queue_init(struct sl_queue *queue)
{
	u32 i;

	for (i = 0; i < SL_IO_CLASSES; i++)
		INIT_LIST_HEAD(&queue->flights[i].ios);
	sl_pace_init(&queue->pace);
}

static u64 sweep_for(const struct sl_queue *queue, enum sl_lane_id lane,
		     u64 position, struct sl_turn *turn, u64 now_ns)
{
	u64 sweep = sl_lane_sweep_for(&queue->lanes[lane], position, now_ns);
	u64 now_serving = queue->lanes[lane].sweep;

	if (lane == SL_LANE_SORTED)
		return sweep;
	/* The urgent lanes empty at once, so they are sorted only to merge. */
	if (lane != SL_LANE_TURNS)
		return 0;
	if (!turn->begun) {
		turn->sweep = turn->sweep >= now_serving ? now_serving + 1 :
							   sweep;
		turn->begun = true;
	}
	return turn->sweep;
}

void sl_queue_add(struct sl_engine *engine, struct sl_block *block,
		  enum sl_lane_id lane, u64 position, struct sl_turn *turn,
		  u64 now_ns)
{
	struct sl_queue *queue = &engine->queue;

	block->lane = lane;
	block->queued.position = position;
	block->queued.sweep = sweep_for(queue, lane, position, turn, now_ns);
	sl_lane_add(&queue->lanes[lane], &block->queued);
	queue->nr_queued++;
}

void sl_queue_remove(struct sl_engine *engine, struct sl_block *block)
{
	sl_lane_remove(&engine->queue.lanes[block->lane], &block->queued);
	engine->queue.nr_queued--;
}

/*
 * In the sorted lane, the blocks that follow on the disk cost no further seek
 * and go too.  A window's reader waits for its turn, but a stranger need not.
 */
void sl_queue_promote(struct sl_engine *engine, struct sl_block *block)
{
	u32 left = sl_slice_sectors(engine) / SL_BLOCK_SECTORS;

	if (block->lane == SL_LANE_TURNS && block->recency != SL_RECENCY_HINTED)
		left = 1;
	else if (block->lane != SL_LANE_SORTED)
		return;
	while (block && left--) {
		u64 position = block->queued.position;
		struct sl_block *next = sl_queued_block(
			sl_lane_entry(rb_next(&block->queued.node)));

		sl_queue_remove(engine, block);
		sl_queue_add(engine, block, SL_LANE_PROMOTED, position, NULL,
			     0);
		if (next &&
		    next->queued.position != position + SL_BLOCK_SECTORS)
			break;
		block = next;
	}
}

static struct sl_io *take_transfer(struct sl_engine *engine, enum sl_lane_id id,
				   u64 now_ns)
{
	struct sl_lane *lane = &engine->queue.lanes[id];
	struct sl_lane_node *node = sl_lane_first(lane);

	sl_lane_take(lane, node, now_ns);
	engine->queue.nr_queued--;
	return &container_of(node, struct sl_transfer, queued)->io;
}

struct sl_io *sl_queue_next(struct sl_engine *engine, u64 now_ns)
{
	struct sl_io *io = NULL;

	while (!io) {
		enum sl_lane_id lane = sl_pace_choose(engine, now_ns);

		if (lane == SL_LANES)
			return NULL;
		if (lane == SL_LANE_URGENT_TRANSFERS ||
		    lane == SL_LANE_BACKGROUND)
			io = take_transfer(engine, lane, now_ns);
		else
			io = sl_slice_cut(engine, lane, now_ns);
	}
	sl_queue_issued(engine, io, now_ns);
	return io;
}

/* A transfer is the policy's own doing, so no barrier waits for it. */
static bool routed_to_area(const struct sl_io *io)
{
	return io->place.device == SL_AREA && io->kind != SL_IO_TRANSFER;
}

void sl_queue_issued(struct sl_engine *engine, struct sl_io *io, u64 now_ns)
{
	struct sl_queue *queue = &engine->queue;
	struct sl_flight *flight = &queue->flights[io->class];

	io->issued_ns = now_ns;
	list_add_tail(&io->link, &flight->ios);
	flight->count++;
	flight->sectors += io->sectors;
	if (io->kind != SL_IO_TRANSFER)
		queue->nr_unfinished++;
	if (routed_to_area(io)) {
		io->area_epoch = queue->area_epoch;
		queue->area_in_flight[io->area_epoch]++;
	}
	sl_meter_issued(engine, io);
	trace_seekless_issue(engine->setup.device_number, io);
}

static void report_completion(struct sl_engine *engine, const struct sl_io *io,
			      int error, u64 service_ns, u64 now_ns)
{
	struct sl_policy *policy;

	if (io->class == SL_IO_DEMAND)
		sl_ledger_refill(engine, service_ns);
	sl_pace_completed(engine, io, now_ns);

	sl_for_each_policy(engine, policy)
		if (policy->type->completed &&
		    policy->index < engine->nr_created)
			policy->type->completed(policy, io, error, now_ns);
}

void sl_queue_completed(struct sl_engine *engine, struct sl_io *io, int error,
			u64 now_ns)
{
	u64 service_ns = sl_meter_completed(engine, io, error, now_ns);
	struct sl_queue *queue = &engine->queue;
	struct sl_flight *flight = &queue->flights[io->class];

	list_del(&io->link);
	flight->count--;
	flight->sectors -= io->sectors;
	if (routed_to_area(io))
		sl_engine_count_down(engine,
				     &queue->area_in_flight[io->area_epoch]);
	if (!sl_io_refused(io, error))
		report_completion(engine, io, error, service_ns, now_ns);
	if (queue->nr_queued)
		sl_engine_wake(engine);
}
