// SPDX-License-Identifier: GPL-2.0
/* What waits for the disk, and what is in flight. */
#include <core/engine.h>
#include <core/trace.h>

/* The disk time that prefetch_ms allows in flight is cut into so many commands. */
#define COMMANDS_IN_FLIGHT 3
#define MIN_COMMAND_SECTORS 128

/* No reader waits longer for its turn.  So many are looked at in one go. */
#define MAX_WAIT_NS (4ULL * NSEC_PER_SEC)
#define OVERDUE_BATCH 2

void sl_sched_init(struct sl_sched *sched)
{
	u32 i;

	for (i = 0; i < SL_IO_CLASSES; i++)
		INIT_LIST_HEAD(&sched->inflight[i].ios);
	INIT_LIST_HEAD(&sched->stalls.ios);
	sl_dispatch_init(&sched->dispatch);
}

u32 sl_sched_max_sectors(const struct sl_engine *engine)
{
	u64 sectors = (u64)engine->disk.sectors_per_ms *
		      engine->tunables.prefetch_ms;

	return clamp_t(u64, div_u64(sectors, COMMANDS_IN_FLIGHT),
		       MIN_COMMAND_SECTORS, SL_MAX_COMMAND_SECTORS);
}

static u64 sweep_for(const struct sl_sched *sched, enum sl_queue_id id,
		     u64 position, struct sl_turn *turn, u64 now_ns)
{
	u64 sweep = sl_queue_sweep_for(&sched->queues[id], position, now_ns);
	u64 now_serving = sched->queues[id].sweep;

	if (id == SL_QUEUE_SORTED)
		return sweep;
	/* The urgent queues empty at once, so they are sorted only to merge. */
	if (id != SL_QUEUE_TURNS)
		return 0;
	if (!turn->begun) {
		turn->sweep = turn->sweep >= now_serving ? now_serving + 1 :
							   sweep;
		turn->begun = true;
	}
	return turn->sweep;
}

void sl_sched_add(struct sl_engine *engine, struct sl_block *block,
		  enum sl_queue_id id, u64 position, struct sl_turn *turn,
		  u64 now_ns)
{
	struct sl_sched *sched = &engine->sched;

	lockdep_assert_held(&engine->lock);
	block->queue = id;
	block->queued.position = position;
	block->queued.sweep = sweep_for(sched, id, position, turn, now_ns);
	sl_queue_add(&sched->queues[id], &block->queued);
	sched->nr_queued++;
}

void sl_sched_remove(struct sl_engine *engine, struct sl_block *block)
{
	lockdep_assert_held(&engine->lock);
	sl_queue_remove(&engine->sched.queues[block->queue], &block->queued);
	engine->sched.nr_queued--;
}

/* Promotes up to @left blocks that follow each other on the disk. */
static void promote(struct sl_engine *engine, struct sl_block *block, u32 left)
{
	while (block && left--) {
		u64 position = block->queued.position;
		struct sl_block *next = sl_queued_block(
			sl_queue_entry(rb_next(&block->queued.node)));

		sl_sched_remove(engine, block);
		sl_sched_add(engine, block, SL_QUEUE_PROMOTED, position, NULL,
			     0);
		if (next &&
		    next->queued.position != position + SL_BLOCK_SECTORS)
			break;
		block = next;
	}
}

/*
 * The blocks that follow cost no further seek, and are promoted too.  But a
 * stream waits for its turn, and a read from outside the stream promotes just
 * the block that it needs.
 */
void sl_sched_promote(struct sl_engine *engine, struct sl_block *block,
		      const struct sl_request *request)
{
	if (block->queue == SL_QUEUE_SORTED)
		promote(engine, block,
			sl_sched_max_sectors(engine) / SL_BLOCK_SECTORS);
	else if (block->queue == SL_QUEUE_TURNS && !request->claimed)
		promote(engine, block, 1);
}

u64 sl_sched_promote_overdue(struct sl_engine *engine, u64 now_ns)
{
	struct sl_request *request;
	u32 nr_requests = OVERDUE_BATCH;

	list_for_each_entry(request, &engine->waiting, link) {
		struct sl_block *block = request->blocks;
		u32 left = sl_request_blocks(request);

		if (now_ns < request->arrived_ns + MAX_WAIT_NS)
			return request->arrived_ns + MAX_WAIT_NS;
		if (!nr_requests--)
			break;
		for (; left; left--, block = block->next)
			if (block->state == SL_BLOCK_QUEUED &&
			    block->queue == SL_QUEUE_TURNS)
				promote(engine, block,
					SL_MAX_COMMAND_SECTORS /
						SL_BLOCK_SECTORS);
	}
	return SL_NEVER;
}

/* The remapper knows of its own transfers, so no barrier waits for those. */
static bool routed_to_area(const struct sl_io *io)
{
	return io->place.device == SL_AREA && io->kind != SL_IO_TRANSFER;
}

void sl_sched_issued(struct sl_engine *engine, struct sl_io *io, u64 now_ns)
{
	struct sl_sched *sched = &engine->sched;
	struct sl_inflight *inflight = &sched->inflight[io->class];

	lockdep_assert_held(&engine->lock);
	io->issued_ns = now_ns;
	list_add_tail(&io->link, &inflight->ios);
	inflight->count++;
	inflight->sectors += io->sectors;
	if (io->kind != SL_IO_TRANSFER)
		sched->nr_unfinished++;
	if (routed_to_area(io)) {
		io->area_epoch = sched->area_epoch;
		sched->area_in_flight[io->area_epoch]++;
	}
	sl_disk_issued(engine, io);
	sl_slices_issued(engine, io);
	trace_seekless_issue(engine->setup.device_number, io);
}

static void report_completion(struct sl_engine *engine, const struct sl_io *io,
			      u64 service_ns)
{
	struct sl_policy *remapper = engine->remapper;

	if (io->class == SL_IO_DEMAND)
		sl_account_demand(engine, service_ns);
	sl_dispatch_completed(engine, io);
	sl_slices_completed(engine, io, service_ns);
	sl_stalls_completed(engine, io);
	if (remapper && sl_state_of(remapper)->index < engine->nr_created)
		remapper->type->remapper->completed(remapper, io, io->error,
						    io->done_ns);
}

u64 sl_sched_completed(struct sl_engine *engine, struct sl_io *io)
{
	u64 service_ns = sl_disk_completed(engine, io);
	struct sl_sched *sched = &engine->sched;
	struct sl_inflight *inflight = &sched->inflight[io->class];

	lockdep_assert_held(&engine->lock);
	list_del(&io->link);
	if (!io->ignored) {
		inflight->count--;
		inflight->sectors -= io->sectors;
	}
	if (routed_to_area(io))
		sl_engine_count_down(engine,
				     &sched->area_in_flight[io->area_epoch]);
	if (!sl_io_refused(io, io->error))
		report_completion(engine, io, service_ns);
	if (sched->nr_queued || !list_empty(&engine->held))
		sl_engine_wake(engine);
	return service_ns;
}
