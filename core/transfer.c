// SPDX-License-Identifier: GPL-2.0
/* I/O that the remapper asks for by itself, and the area's barrier. */
#include "engine.h"
#include "sched/command.h"

static void enqueue(struct sl_policy *policy, struct sl_transfer *transfer,
		    u32 *pending)
{
	struct sl_engine *engine = sl_engine_of(policy);
	struct sl_sched *sched = &engine->sched;
	struct sl_queue *queue =
		&sched->queues[transfer->urgent ? SL_QUEUE_URGENT_TRANSFERS :
						  SL_QUEUE_BACKGROUND];
	struct sl_queue_node *node = &transfer->queued;

	sl_assert_locked(policy);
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
	node->sweep = sl_queue_sweep_for(queue, node->position,
					 sl_now_ns(policy));
	sl_queue_add(queue, node);
	sched->nr_queued++;
	sched->nr_unfinished++;
	sl_engine_wake(engine);
}

void sl_transfer_start(struct sl_policy *policy, struct sl_transfer *transfer)
{
	enqueue(policy, transfer, NULL);
}
EXPORT_SYMBOL_GPL(sl_transfer_start);

int sl_transfer_wait(struct sl_policy *policy, struct sl_transfer *transfers,
		     u32 count)
{
	u32 i, pending = count;

	sl_lock(policy);
	for (i = 0; i < count; i++)
		enqueue(policy, &transfers[i], &pending);
	sl_unlock(policy);
	sl_engine_wait(sl_engine_of(policy), &pending);

	for (i = 0; i < count; i++)
		if (transfers[i].error)
			return transfers[i].error;
	return 0;
}
EXPORT_SYMBOL_GPL(sl_transfer_wait);

static struct sl_block *queued_area_read(struct sl_sched *sched)
{
	struct sl_queue_node *node = NULL;
	enum sl_queue_id id;

	for (id = SL_QUEUE_DEMAND; !node && id <= SL_QUEUE_TURNS; id++)
		node = sl_queue_first_from(&sched->queues[id],
					   SL_AREA_POSITION);
	return sl_queued_block(node);
}

void sl_area_barrier(struct sl_policy *policy)
{
	struct sl_engine *engine = sl_engine_of(policy);
	struct sl_sched *sched = &engine->sched;
	struct sl_block *block;
	u32 cancelled = 0;
	u8 epoch;

	spin_lock(&engine->lock);
	/* Queued reads might wait long, and their readers can go home instead. */
	while ((block = queued_area_read(sched))) {
		sl_command_cancel(engine, block);
		if (++cancelled % SL_BATCH_BLOCKS == 0)
			sl_engine_relax(engine);
	}
	epoch = sched->area_epoch;
	sched->area_epoch = !epoch;
	spin_unlock(&engine->lock);
	sl_engine_wait(engine, &sched->area_in_flight[epoch]);
}
EXPORT_SYMBOL_GPL(sl_area_barrier);

void sl_area_lost(struct sl_policy *policy, const char *reason)
{
	if (sl_engine_of(policy)->area_lost)
		return;
	sl_engine_of(policy)->area_lost = true;
	sl_log(policy, SL_LOG_WARNING, "going on without the area: %s", reason);
	sl_raise_event(policy);
}
EXPORT_SYMBOL_GPL(sl_area_lost);
