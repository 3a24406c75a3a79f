// SPDX-License-Identifier: GPL-2.0
/* I/O that a policy asks for by itself, and the area's barrier. */
#include "engine.h"
#include "slice.h"

static void enqueue(struct sl_policy *policy, struct sl_transfer *transfer,
		    u32 *pending)
{
	struct sl_queue *queue = &policy->engine->queue;
	struct sl_lane *lane =
		&queue->lanes[transfer->urgent ? SL_LANE_URGENT_TRANSFERS :
						 SL_LANE_BACKGROUND];
	struct sl_lane_node *node = &transfer->queued;

	transfer->policy = policy;
	transfer->pending = pending;
	transfer->error = 0;
	transfer->io = (struct sl_io){
		.kind = SL_IO_TRANSFER,
		.class = transfer->urgent ? SL_IO_DEMAND : SL_IO_BACKGROUND,
		.op = transfer->op,
		.sectors = transfer->op == SL_FLUSH ? 0 : transfer->sectors,
		.place = transfer->place,
	};
	node->position = sl_position(&transfer->place);
	node->sweep = sl_lane_sweep_for(lane, node->position,
					sl_now_ns(policy));
	sl_lane_add(lane, node);
	queue->nr_queued++;
	queue->nr_unfinished++;
	sl_engine_wake(policy->engine);
}

void sl_transfer_start(struct sl_policy *policy, struct sl_transfer *transfer)
{
	lockdep_assert_held(&policy->engine->lock);
	enqueue(policy, transfer, NULL);
}
EXPORT_SYMBOL_GPL(sl_transfer_start);

int sl_transfer_wait(struct sl_policy *policy, struct sl_transfer *transfers,
		     u32 count)
{
	unsigned long flags = sl_lock(policy);
	u32 i, pending = count;

	for (i = 0; i < count; i++)
		enqueue(policy, &transfers[i], &pending);
	sl_unlock(policy, flags);
	sl_engine_wait(policy->engine, &pending);

	for (i = 0; i < count; i++)
		if (transfers[i].error)
			return transfers[i].error;
	return 0;
}
EXPORT_SYMBOL_GPL(sl_transfer_wait);

/* Queued reads might wait long, and their readers can go home instead. */
static void cancel_area_reads(struct sl_engine *engine, struct sl_lane *lane,
			      u64 now_ns)
{
	struct sl_lane_node *node;

	while ((node = sl_lane_first_from(lane, SL_AREA_POSITION)))
		sl_slice_cancel(engine, sl_queued_block(node), now_ns);
}

void sl_area_barrier(struct sl_policy *policy)
{
	struct sl_engine *engine = policy->engine;
	struct sl_queue *queue = &engine->queue;
	unsigned long flags = sl_lock(policy);
	u64 now_ns = sl_now_ns(policy);
	enum sl_lane_id lane;
	u8 epoch;

	for (lane = SL_LANE_DEMAND; lane <= SL_LANE_TURNS; lane++)
		cancel_area_reads(engine, &queue->lanes[lane], now_ns);
	epoch = queue->area_epoch;
	queue->area_epoch = !epoch;
	sl_unlock(policy, flags);
	sl_engine_wait(engine, &queue->area_in_flight[epoch]);
}
EXPORT_SYMBOL_GPL(sl_area_barrier);

void sl_area_lost(struct sl_policy *policy, const char *reason)
{
	if (policy->engine->area_lost)
		return;
	policy->engine->area_lost = true;
	sl_log(policy, SL_LOG_WARNING, "going on without the area: %s", reason);
	sl_raise_event(policy);
}
EXPORT_SYMBOL_GPL(sl_area_lost);
