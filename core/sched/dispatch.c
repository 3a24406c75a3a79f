// SPDX-License-Identifier: GPL-2.0
/* Which queue may use the disk next; sched.h has the overview. */
#include <core/engine.h>

/* Two commands for each member are enough to stream. */
#define MIN_DEPTH 2
#define MAX_DEPTH 512

/* With nobody else on the disk, sorted reads go this many times deeper. */
#define UNCONTENDED_FACTOR 5

/* The drive serves them all before a far demand read, so then they are few. */
#define CONTENDED_DIVISOR 4
#define CONTENDED_FOR_NS (100 * NSEC_PER_MSEC)

/* While requests come, a transfer rests this many times as long as it took. */
#define BACKGROUND_REST_FACTOR 3
#define MAX_BACKGROUND_REST_NS (200 * NSEC_PER_MSEC)
#define IDLE_AFTER_NS NSEC_PER_SEC
#define IDLE_BACKGROUND_DEPTH 8

void sl_dispatch_init(struct sl_dispatch *dispatch)
{
	dispatch->current_queue = SL_QUEUE_SORTED;
	dispatch->deadline_ns = SL_NEVER;
}

bool sl_dispatch_contended(const struct sl_engine *engine, u64 now_ns)
{
	u64 demand_ns = engine->sched.slices.demand_ns;

	return engine->sched.inflight[SL_IO_DEMAND].count ||
	       (demand_ns && now_ns - demand_ns < CONTENDED_FOR_NS);
}

/*
 * A reader that hints and reads at once overtakes its own prefetches.  They
 * should not yield to that miss, but go down with it for the drive to sort.
 */
enum sl_io_class sl_dispatch_miss_class(const struct sl_engine *engine,
					bool overtook)
{
	return overtook && !engine->disk.in_flight ? SL_IO_PROMOTED :
						     SL_IO_DEMAND;
}

/* The two prefetch queues get equal time slices while both have work. */
static enum sl_queue_id prefetch_queue(struct sl_engine *engine, u64 now_ns)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;
	enum sl_queue_id other = dispatch->current_queue == SL_QUEUE_SORTED ?
					 SL_QUEUE_TURNS :
					 SL_QUEUE_SORTED;

	if (sl_sched_has_work(&engine->sched, other) &&
	    (!sl_sched_has_work(&engine->sched, dispatch->current_queue) ||
	     now_ns - dispatch->current_since_ns >= sl_yield_ns(engine))) {
		dispatch->current_queue = other;
		dispatch->current_since_ns = now_ns;
	}
	return dispatch->current_queue;
}

/*
 * A drive that has several commands of a window when it gets there starts with
 * whichever comes round first, and loses a revolution going back.
 * It would also follow the window and starve a jump that it still holds.
 */
static bool awaits_jump(const struct sl_engine *engine)
{
	const struct sl_queue *turns = &engine->sched.queues[SL_QUEUE_TURNS];

	return engine->samples.nr_turn_jumps &&
	       sl_queue_first(turns)->position ==
		       sl_position(&engine->disk.head);
}

/*
 * Whether the prefetches in flight take less than @transfer_ns to transfer, and
 * either number under @depth for each member or take less than @seek_ns to reach.
 */
static bool inflight_within(const struct sl_engine *engine, u64 transfer_ns,
			    u32 depth, u64 seek_ns)
{
	const struct sl_inflight *inflight =
		&engine->sched.inflight[SL_IO_PREFETCH];
	const struct sl_disk *disk = &engine->disk;

	if (inflight->count < MIN_DEPTH)
		return true;
	if (inflight->count >= MAX_DEPTH ||
	    sl_transfer_ns(disk, inflight->sectors) >= transfer_ns)
		return false;
	return inflight->count < depth * engine->setup.members ||
	       (u64)inflight->count * disk->sorted_ns < seek_ns;
}

static bool turns_have_room(const struct sl_engine *engine, u64 budget_ns)
{
	if (awaits_jump(engine))
		return false;
	/* A window that is offered backward must be whole before it is read. */
	if (engine->driver.unfinished &&
	    !engine->sched.inflight[SL_IO_PREFETCH].count)
		return false;
	return inflight_within(engine, budget_ns, engine->disk.depth,
			       budget_ns);
}

static bool has_room(const struct sl_engine *engine, enum sl_queue_id id,
		     u64 now_ns)
{
	u64 budget_ns = (u64)engine->tunables.prefetch_ms * NSEC_PER_MSEC;

	if (id == SL_QUEUE_TURNS)
		return turns_have_room(engine, budget_ns);
	if (sl_dispatch_contended(engine, now_ns))
		return inflight_within(engine, budget_ns, MIN_DEPTH,
				       budget_ns / CONTENDED_DIVISOR);
	budget_ns *= UNCONTENDED_FACTOR;
	return inflight_within(engine, budget_ns, engine->disk.depth,
			       budget_ns);
}

static bool may_transfer(struct sl_engine *engine, u64 now_ns)
{
	const struct sl_sched *sched = &engine->sched;
	u32 count = sched->inflight[SL_IO_BACKGROUND].count;

	if (engine->suspended ||
	    now_ns >= sl_idle_at(&engine->disk, IDLE_AFTER_NS))
		return count < IDLE_BACKGROUND_DEPTH;
	if (count)
		return false;
	if (now_ns >= sched->dispatch.background_ns)
		return true;
	sl_dispatch_by(&engine->sched.dispatch, sched->dispatch.background_ns);
	return false;
}

enum sl_queue_id sl_dispatch_choose(struct sl_engine *engine, u64 now_ns)
{
	bool hold = sl_slices_hold_demand(engine, now_ns);
	enum sl_queue_id id;

	engine->sched.dispatch.deadline_ns = SL_NEVER;
	if (sl_sched_has_work(&engine->sched, SL_QUEUE_TURNS))
		sl_dispatch_by(&engine->sched.dispatch,
			       sl_sched_promote_overdue(engine, now_ns));
	if (hold)
		sl_dispatch_by(&engine->sched.dispatch,
			       engine->sched.slices.hold_until_ns);
	for (id = 0; id <= SL_QUEUE_PROMOTED; id++)
		if (sl_sched_has_work(&engine->sched, id) &&
		    !(hold && id == SL_QUEUE_DEMAND))
			return id;
	id = prefetch_queue(engine, now_ns);
	if (sl_sched_has_work(&engine->sched, id)) {
		sl_dispatch_by(&engine->sched.dispatch,
			       sl_stalls_check(engine, now_ns));
		if (sl_slices_allow(engine, id, now_ns) &&
		    has_room(engine, id, now_ns))
			return id;
	}
	if (sl_sched_has_work(&engine->sched, SL_QUEUE_BACKGROUND) &&
	    may_transfer(engine, now_ns))
		return SL_QUEUE_BACKGROUND;
	return SL_QUEUES;
}

void sl_dispatch_completed(struct sl_engine *engine, const struct sl_io *io)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;
	u64 rest_ns = (io->done_ns - io->issued_ns) * BACKGROUND_REST_FACTOR;

	if (io->class == SL_IO_BACKGROUND)
		dispatch->background_ns = io->done_ns +
					  min_t(u64, rest_ns,
						MAX_BACKGROUND_REST_NS);
}
