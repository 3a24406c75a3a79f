// SPDX-License-Identifier: GPL-2.0
/*
 * Which queue may use the disk next; sched.h has the overview.
 *
 * While nobody waits for a prefetch, demand simply goes first.  Once a reader
 * does, its prefetch is demand too, and the two share the disk in time slices:
 *
 *	| prefetches | demand | prefetches | demand | ...
 *	             ^        ^
 *	             |        demand pauses, or has had yield_ms
 *	             prefetches have had their share, and demand is waiting
 *
 * The target cannot see which disk of a volume or an array a sector lies on.
 * It need not, since two loads on one arm give themselves away:
 *
 *  - A drive that stays with the stream starves demand.  Only then does
 *    demand's time slice begin.
 *  - A drive that alternates delays the stream, and spends its time seeking.
 *    Only then is demand held back during the streams' time slice.
 *
 * Demand on another arm does neither, and runs beside the prefetches.
 */
#include <core/engine.h>

/* Two commands for each member are enough to stream. */
#define MIN_DEPTH 2
#define MAX_DEPTH 512

/* With nobody else on the disk, sorted reads go this many times deeper. */
#define UNCONTENDED_FACTOR 5

/* The drive serves them all before a far demand read, so then they are few. */
#define CONTENDED_DIVISOR 4
#define CONTENDED_FOR_NS (100 * NSEC_PER_MSEC)

/* Breaking a sweep for one reader costs two seeks and an empty queue. */
#define PROMOTED_PATIENCE_NS (250 * NSEC_PER_MSEC)

/* Demand is starving if none completes for this long, transfer apart. */
#define STARVING_SEEKS 3
#define MIN_STARVING_NS (25 * NSEC_PER_MSEC)

/* To leave a stream and come back costs at least this. */
#define MIN_DELAY_NS (6 * NSEC_PER_MSEC)

/* A reader that comes back this soon is worth keeping the disk idle for. */
#define ANTICIPATION_NS (3 * NSEC_PER_MSEC / 2)

/* Demand is held for this many time slices after it was last seen to interfere. */
#define MAX_INTERFERENCE 4

/* A reader that is copying what has just come will soon wait again. */
#define STILL_WAITING_NS (20 * NSEC_PER_MSEC)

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

static bool has_work(const struct sl_engine *engine, enum sl_queue_id id)
{
	return !sl_queue_empty(&engine->sched.queues[id]);
}

static bool hold_until(struct sl_engine *engine, u64 when_ns)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;

	dispatch->deadline_ns = min(dispatch->deadline_ns, when_ns);
	return false;
}

static u64 yield_ns(const struct sl_engine *engine)
{
	return (u64)engine->tunables.yield_ms * NSEC_PER_MSEC;
}

bool sl_dispatch_contended(const struct sl_engine *engine, u64 now_ns)
{
	u64 demand_ns = engine->sched.dispatch.demand_ns;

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

	if (has_work(engine, other) &&
	    (!has_work(engine, dispatch->current_queue) ||
	     now_ns - dispatch->current_since_ns >= yield_ns(engine))) {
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

static u64 oldest_age_ns(const struct sl_inflight *inflight, u64 now_ns)
{
	if (!inflight->count)
		return 0;
	return now_ns -
	       list_first_entry(&inflight->ios, struct sl_io, link)->issued_ns;
}

/* On a stripe, the other members carry on until a command is overdue. */
static bool needs_disk(const struct sl_engine *engine, enum sl_io_class class,
		       u64 now_ns)
{
	const struct sl_inflight *inflight = &engine->sched.inflight[class];

	return inflight->count >= engine->setup.members ||
	       oldest_age_ns(inflight, now_ns) > 2ULL * engine->disk.seek_ns;
}

static bool should_yield(const struct sl_engine *engine, enum sl_queue_id id,
			 u64 now_ns)
{
	if (needs_disk(engine, SL_IO_DEMAND, now_ns))
		return true;
	if (id == SL_QUEUE_TURNS)
		return needs_disk(engine, SL_IO_PROMOTED, now_ns);
	return oldest_age_ns(&engine->sched.inflight[SL_IO_PROMOTED], now_ns) >
	       PROMOTED_PATIENCE_NS;
}

static u64 patience_ns(const struct sl_engine *engine)
{
	return max_t(u64, (u64)STARVING_SEEKS * engine->disk.seek_ns,
		     MIN_STARVING_NS);
}

/* When the commands of @class will be starving, unless one of them completes. */
static u64 starving_at(const struct sl_engine *engine, enum sl_io_class class)
{
	const struct sl_inflight *inflight = &engine->sched.inflight[class];
	const struct sl_dispatch *dispatch = &engine->sched.dispatch;
	u64 wait_ns, issued_ns;

	if (!inflight->count)
		return SL_NEVER;
	issued_ns = max(dispatch->owed_since_ns,
			list_first_entry(&inflight->ios, struct sl_io, link)
				->issued_ns);
	wait_ns = patience_ns(engine) +
		  sl_transfer_ns(&engine->disk,
				 div_u64(inflight->sectors, inflight->count));
	/* Completions on one arm must not hide that another is being starved. */
	return min(max(issued_ns, dispatch->demand_ns) + wait_ns,
		   issued_ns + 2 * inflight->count * wait_ns);
}

bool sl_dispatch_holds_demand(const struct sl_engine *engine, u64 now_ns)
{
	const struct sl_dispatch *dispatch = &engine->sched.dispatch;

	return dispatch->owed_ns && now_ns < dispatch->hold_until_ns &&
	       has_work(engine, SL_QUEUE_TURNS);
}

static bool demand_is_waiting(const struct sl_engine *engine)
{
	return engine->sched.inflight[SL_IO_DEMAND].count ||
	       has_work(engine, SL_QUEUE_DEMAND) || !list_empty(&engine->held);
}

/* Scattered prefetches starve nobody, but slow everybody down. */
static bool demand_slice_is_due(struct sl_engine *engine, enum sl_queue_id id,
				u64 now_ns)
{
	u64 due_ns;

	if (engine->sched.dispatch.owed_ns)
		return false;
	if (id == SL_QUEUE_SORTED || engine->setup.members > 1)
		return should_yield(engine, id, now_ns);
	if (engine->sched.dispatch.interference && demand_is_waiting(engine))
		return true;
	due_ns = min(starving_at(engine, SL_IO_DEMAND),
		     starving_at(engine, SL_IO_PROMOTED));
	return now_ns >= due_ns;
}

static bool demand_slice_goes_on(struct sl_engine *engine, enum sl_queue_id id,
				 u64 now_ns)
{
	const struct sl_dispatch *dispatch = &engine->sched.dispatch;
	u64 end_ns = dispatch->demand_since_ns + yield_ns(engine);

	/* However long it takes, what was starving is served. */
	if (oldest_age_ns(&engine->sched.inflight[SL_IO_DEMAND], now_ns) >
	    now_ns - dispatch->demand_since_ns)
		return true;
	if (!should_yield(engine, id, now_ns) && list_empty(&engine->held)) {
		if (id == SL_QUEUE_SORTED || engine->setup.members > 1 ||
		    !dispatch->demand_returns)
			return false;
		if (!engine->sched.inflight[SL_IO_DEMAND].count)
			end_ns = min_t(u64, end_ns,
				       dispatch->demand_ns + ANTICIPATION_NS);
	}
	return now_ns < end_ns && !hold_until(engine, end_ns);
}

/* The prefetches' due for @demand_ns that demand has had. */
static u64 due_for(const struct sl_engine *engine, u64 demand_ns)
{
	u32 share = engine->tunables.share;

	return div_u64(demand_ns * share, 100 - share);
}

static void end_demand_slice(struct sl_engine *engine, enum sl_queue_id id,
			     u64 now_ns)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;
	u64 used_ns = min(now_ns - dispatch->demand_since_ns,
			  2 * yield_ns(engine));

	dispatch->owed_ns = due_for(engine, used_ns);
	dispatch->owed_since_ns = now_ns;
	dispatch->demand_since_ns = 0;
	dispatch->hold_until_ns = 0;
	if (id == SL_QUEUE_TURNS && dispatch->interference) {
		dispatch->interference--;
		dispatch->hold_until_ns = now_ns + 3 * dispatch->owed_ns;
	}
}

static bool may_prefetch(struct sl_engine *engine, enum sl_queue_id id,
			 u64 now_ns)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;

	if (!list_empty(&engine->waiting))
		dispatch->waited_ns = now_ns;
	if (now_ns > dispatch->waited_ns +
			     (id == SL_QUEUE_TURNS ? STILL_WAITING_NS : 0)) {
		dispatch->demand_since_ns = 0;
		dispatch->owed_ns = 0;
		return !should_yield(engine, id, now_ns) &&
		       has_room(engine, id, now_ns);
	}
	if (!dispatch->demand_since_ns &&
	    demand_slice_is_due(engine, id, now_ns))
		dispatch->demand_since_ns = now_ns;
	if (dispatch->demand_since_ns) {
		if (demand_slice_goes_on(engine, id, now_ns))
			return false;
		end_demand_slice(engine, id, now_ns);
	}
	return has_room(engine, id, now_ns);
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
	return now_ns >= sched->dispatch.background_ns ||
	       hold_until(engine, sched->dispatch.background_ns);
}

enum sl_queue_id sl_dispatch_choose(struct sl_engine *engine, u64 now_ns)
{
	bool hold = sl_dispatch_holds_demand(engine, now_ns);
	enum sl_queue_id id;

	engine->sched.dispatch.deadline_ns = SL_NEVER;
	if (has_work(engine, SL_QUEUE_TURNS))
		hold_until(engine, sl_sched_promote_overdue(engine, now_ns));
	if (hold)
		hold_until(engine, engine->sched.dispatch.hold_until_ns);
	for (id = 0; id <= SL_QUEUE_PROMOTED; id++)
		if (has_work(engine, id) && !(hold && id == SL_QUEUE_DEMAND))
			return id;
	id = prefetch_queue(engine, now_ns);
	if (has_work(engine, id)) {
		hold_until(engine, sl_stalls_check(engine, now_ns));
		if (may_prefetch(engine, id, now_ns))
			return id;
	}
	if (has_work(engine, SL_QUEUE_BACKGROUND) &&
	    may_transfer(engine, now_ns))
		return SL_QUEUE_BACKGROUND;
	return SL_QUEUES;
}

void sl_dispatch_issued(struct sl_engine *engine, const struct sl_io *io)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;

	if (io->class == SL_IO_DEMAND)
		dispatch->demand_returns =
			io->issued_ns - dispatch->demand_ns <= ANTICIPATION_NS;
}

/* For a stream's command, if demand has completed since the one before. */
static void note_interference(struct sl_engine *engine, const struct sl_io *io)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;
	u64 begun_ns = max(io->issued_ns, dispatch->prefetch_ns);
	u64 usual_ns = sl_transfer_ns(&engine->disk, io->sectors) +
		       (io->jumps ? patience_ns(engine) : MIN_DELAY_NS);

	if (dispatch->demand_ns <= begun_ns || io->sorted ||
	    engine->setup.members > 1)
		return;
	if (io->done_ns > begun_ns + usual_ns)
		dispatch->interference = MAX_INTERFERENCE;
	else if (!io->jumps && dispatch->interference)
		dispatch->interference--;
}

void sl_dispatch_completed(struct sl_engine *engine, const struct sl_io *io,
			   u64 service_ns)
{
	struct sl_dispatch *dispatch = &engine->sched.dispatch;
	u64 rest_ns = (io->done_ns - io->issued_ns) * BACKGROUND_REST_FACTOR;

	if (io->class == SL_IO_BACKGROUND)
		dispatch->background_ns = io->done_ns +
					  min_t(u64, rest_ns,
						MAX_BACKGROUND_REST_NS);
	if (io->class == SL_IO_DEMAND && !io->ignored) {
		dispatch->demand_ns = io->done_ns;
		/* What was left in flight takes from the streams' time slice. */
		if (dispatch->owed_ns && io->done_ns < dispatch->hold_until_ns)
			dispatch->owed_ns += due_for(engine, service_ns);
	}
	if (io->class == SL_IO_PREFETCH) {
		note_interference(engine, io);
		dispatch->prefetch_ns = io->done_ns;
		dispatch->owed_ns -= min(dispatch->owed_ns, service_ns);
	}
}
