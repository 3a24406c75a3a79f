// SPDX-License-Identifier: GPL-2.0
/*
 * How prefetches and demand share the disk's time.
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
	const struct sl_slices *slices = &engine->sched.slices;
	u64 wait_ns, issued_ns;

	if (!inflight->count)
		return SL_NEVER;
	issued_ns = max(slices->owed_since_ns,
			list_first_entry(&inflight->ios, struct sl_io, link)
				->issued_ns);
	wait_ns = patience_ns(engine) +
		  sl_transfer_ns(&engine->disk,
				 div_u64(inflight->sectors, inflight->count));
	/* Completions on one arm must not hide that another is being starved. */
	return min(max(issued_ns, slices->demand_ns) + wait_ns,
		   issued_ns + 2 * inflight->count * wait_ns);
}

bool sl_slices_hold_demand(const struct sl_engine *engine, u64 now_ns)
{
	const struct sl_slices *slices = &engine->sched.slices;

	return slices->owed_ns && now_ns < slices->hold_until_ns &&
	       sl_sched_has_work(&engine->sched, SL_QUEUE_TURNS);
}

static bool demand_is_waiting(const struct sl_engine *engine)
{
	return engine->sched.inflight[SL_IO_DEMAND].count ||
	       sl_sched_has_work(&engine->sched, SL_QUEUE_DEMAND) ||
	       !list_empty(&engine->held);
}

/* Scattered prefetches starve nobody, but slow everybody down. */
static bool demand_slice_is_due(struct sl_engine *engine, enum sl_queue_id id,
				u64 now_ns)
{
	u64 due_ns;

	if (engine->sched.slices.owed_ns)
		return false;
	if (id == SL_QUEUE_SORTED || engine->setup.members > 1)
		return should_yield(engine, id, now_ns);
	if (engine->sched.slices.interference && demand_is_waiting(engine))
		return true;
	due_ns = min(starving_at(engine, SL_IO_DEMAND),
		     starving_at(engine, SL_IO_PROMOTED));
	return now_ns >= due_ns;
}

/*
 * Whether a command that was starving when demand's time slice began is still
 * in flight.  One that takes longer than a time slice to transfer, such as the
 * write-back of a large file, is only slow.
 */
static bool still_starves(const struct sl_engine *engine)
{
	const struct list_head *ios = &engine->sched.inflight[SL_IO_DEMAND].ios;
	const struct sl_io *oldest;

	if (list_empty(ios))
		return false;
	oldest = list_first_entry(ios, struct sl_io, link);
	return oldest->issued_ns < engine->sched.slices.demand_since_ns &&
	       sl_transfer_ns(&engine->disk, oldest->sectors) <=
		       sl_yield_ns(engine);
}

static bool demand_slice_goes_on(struct sl_engine *engine, enum sl_queue_id id,
				 u64 now_ns)
{
	const struct sl_slices *slices = &engine->sched.slices;
	u64 end_ns = slices->demand_since_ns + sl_yield_ns(engine);

	/* However long it takes, what was starving is served. */
	if (still_starves(engine))
		return true;
	if (!should_yield(engine, id, now_ns) && list_empty(&engine->held)) {
		if (id == SL_QUEUE_SORTED || engine->setup.members > 1 ||
		    !slices->demand_returns)
			return false;
		if (!engine->sched.inflight[SL_IO_DEMAND].count)
			end_ns = min_t(u64, end_ns,
				       slices->demand_ns + ANTICIPATION_NS);
	}
	if (now_ns >= end_ns)
		return false;
	sl_dispatch_by(&engine->sched.dispatch, end_ns);
	return true;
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
	struct sl_slices *slices = &engine->sched.slices;
	u64 used_ns = min(now_ns - slices->demand_since_ns,
			  2 * sl_yield_ns(engine));

	slices->owed_ns = due_for(engine, used_ns);
	slices->owed_since_ns = now_ns;
	slices->demand_since_ns = 0;
	slices->hold_until_ns = 0;
	if (id == SL_QUEUE_TURNS && slices->interference) {
		slices->interference--;
		slices->hold_until_ns = now_ns + 3 * slices->owed_ns;
	}
}

bool sl_slices_allow(struct sl_engine *engine, enum sl_queue_id id, u64 now_ns)
{
	struct sl_slices *slices = &engine->sched.slices;

	if (!list_empty(&engine->waiting))
		slices->waited_ns = now_ns;
	if (now_ns >
	    slices->waited_ns + (id == SL_QUEUE_TURNS ? STILL_WAITING_NS : 0)) {
		slices->demand_since_ns = 0;
		slices->owed_ns = 0;
		return !should_yield(engine, id, now_ns);
	}
	if (!slices->demand_since_ns && demand_slice_is_due(engine, id, now_ns))
		slices->demand_since_ns = now_ns;
	if (slices->demand_since_ns) {
		if (demand_slice_goes_on(engine, id, now_ns))
			return false;
		end_demand_slice(engine, id, now_ns);
	}
	return true;
}

void sl_slices_issued(struct sl_engine *engine, const struct sl_io *io)
{
	struct sl_slices *slices = &engine->sched.slices;

	if (io->class == SL_IO_DEMAND)
		slices->demand_returns = io->issued_ns - slices->demand_ns <=
					 ANTICIPATION_NS;
}

/* For a stream's command, if demand has completed since the one before. */
static void note_interference(struct sl_engine *engine, const struct sl_io *io)
{
	struct sl_slices *slices = &engine->sched.slices;
	u64 begun_ns = max(io->issued_ns, slices->prefetch_ns);
	u64 usual_ns = sl_transfer_ns(&engine->disk, io->sectors) +
		       (io->jumps ? patience_ns(engine) : MIN_DELAY_NS);

	if (slices->demand_ns <= begun_ns || io->sorted ||
	    engine->setup.members > 1)
		return;
	if (io->done_ns > begun_ns + usual_ns)
		slices->interference = MAX_INTERFERENCE;
	else if (!io->jumps && slices->interference)
		slices->interference--;
}

void sl_slices_completed(struct sl_engine *engine, const struct sl_io *io,
			 u64 service_ns)
{
	struct sl_slices *slices = &engine->sched.slices;

	if (io->class == SL_IO_DEMAND && !io->ignored) {
		slices->demand_ns = io->done_ns;
		/* What was left in flight takes from the streams' time slice. */
		if (slices->owed_ns && io->done_ns < slices->hold_until_ns)
			slices->owed_ns += due_for(engine, service_ns);
	}
	if (io->class == SL_IO_PREFETCH) {
		note_interference(engine, io);
		slices->prefetch_ns = io->done_ns;
		slices->owed_ns -= min(slices->owed_ns, service_ns);
	}
}
