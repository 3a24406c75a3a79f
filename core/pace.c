// SPDX-License-Identifier: GPL-2.0
/*
 * When each lane may use the disk.
 *
 * A drive serves the nearest command first, so while it is fed sequential or
 * sorted reads it starves everything else.  Demand can therefore go first
 * only if prefetches are kept back here, and few are in flight.
 */
#include "pace.h"
#include "engine.h"

/* Commands for each member: enough to stream, and what a drive can sort. */
#define MIN_DEPTH 2
#define DRIVE_TAGS 32
#define MAX_DEPTH 512

/* With nobody else on the disk, sorted reads go this many times deeper. */
#define UNCONTENDED_FACTOR 5

/* The drive serves them all before a far demand read, so then they are few. */
#define CONTENDED_DIVISOR 4
#define CONTENDED_FOR_NS (100 * NSEC_PER_MSEC)

/* Breaking a sweep for one reader costs two seeks and an empty queue. */
#define PROMOTED_PATIENCE_NS (250 * NSEC_PER_MSEC)

/* While requests come, a transfer rests this many times as long as it took. */
#define BACKGROUND_REST_FACTOR 3
#define MAX_BACKGROUND_REST_NS (200 * NSEC_PER_MSEC)
#define IDLE_AFTER_NS NSEC_PER_SEC
#define IDLE_BACKGROUND_DEPTH 8

void sl_pace_init(struct sl_pace *pace)
{
	pace->lane = SL_LANE_SORTED;
	pace->yielding_since_ns = SL_NEVER;
	pace->deadline_ns = SL_NEVER;
}

static bool has_work(const struct sl_engine *engine, enum sl_lane_id lane)
{
	return !sl_lane_empty(&engine->queue.lanes[lane]);
}

static bool hold_until(struct sl_engine *engine, u64 when_ns)
{
	struct sl_pace *pace = &engine->queue.pace;

	pace->deadline_ns = min(pace->deadline_ns, when_ns);
	return false;
}

static u64 yield_ns(const struct sl_engine *engine)
{
	return (u64)engine->tunables.yield_ms * NSEC_PER_MSEC;
}

bool sl_pace_contended(const struct sl_engine *engine, u64 now_ns)
{
	u64 demand_ns = engine->queue.pace.demand_ns;

	return engine->queue.flights[SL_IO_DEMAND].count ||
	       (demand_ns && now_ns - demand_ns < CONTENDED_FOR_NS);
}

/*
 * A reader that hints and reads at once overtakes its own prefetches.  It is no
 * stranger to make way for: they should all go down, for the drive to sort.
 */
enum sl_io_class sl_pace_miss_class(const struct sl_engine *engine, bool hinted)
{
	return hinted && !engine->meter.disk.in_flight ? SL_IO_PROMOTED :
							 SL_IO_DEMAND;
}

/* The two prefetch lanes take equal turns while both have work. */
static enum sl_lane_id prefetch_lane(struct sl_engine *engine, u64 now_ns)
{
	struct sl_pace *pace = &engine->queue.pace;
	enum sl_lane_id other = pace->lane == SL_LANE_SORTED ? SL_LANE_TURNS :
							       SL_LANE_SORTED;

	if (has_work(engine, other) &&
	    (!has_work(engine, pace->lane) ||
	     now_ns - pace->lane_since_ns >= yield_ns(engine))) {
		pace->lane = other;
		pace->lane_since_ns = now_ns;
	}
	return pace->lane;
}

/*
 * A drive that has several slices of a window when it gets there starts with
 * whichever comes round first, and loses a turn of the platter going back.
 * It would also follow the window and starve a jump that it still holds.
 */
static bool awaits_jump(const struct sl_engine *engine)
{
	const struct sl_lane *turns = &engine->queue.lanes[SL_LANE_TURNS];

	return engine->meter.nr_turn_jumps &&
	       sl_lane_first(turns)->position == engine->meter.issued_end;
}

/*
 * Whether the prefetches in flight take less than @transfer_ns to transfer, and
 * either number under @depth for each member or take less than @seek_ns to reach.
 */
static bool flight_within(const struct sl_engine *engine, u64 transfer_ns,
			  u32 depth, u64 seek_ns)
{
	const struct sl_flight *flight = &engine->queue.flights[SL_IO_PREFETCH];
	const struct sl_disk *disk = &engine->meter.disk;

	if (flight->count < MIN_DEPTH)
		return true;
	if (flight->count >= MAX_DEPTH ||
	    sl_transfer_ns(disk, flight->sectors) >= transfer_ns)
		return false;
	return flight->count < depth * engine->setup.members ||
	       (u64)flight->count * disk->sorted_ns < seek_ns;
}

static bool turns_have_room(const struct sl_engine *engine, u64 budget_ns)
{
	if (awaits_jump(engine))
		return false;
	/* A window that is proposed backward must be whole before it is read. */
	if (engine->proposing && !engine->queue.flights[SL_IO_PREFETCH].count)
		return false;
	return flight_within(engine, budget_ns, DRIVE_TAGS, budget_ns);
}

static bool has_room(const struct sl_engine *engine, enum sl_lane_id lane,
		     u64 now_ns)
{
	u64 budget_ns = (u64)engine->tunables.prefetch_ms * NSEC_PER_MSEC;

	if (lane == SL_LANE_TURNS)
		return turns_have_room(engine, budget_ns);
	if (sl_pace_contended(engine, now_ns))
		return flight_within(engine, budget_ns, MIN_DEPTH,
				     budget_ns / CONTENDED_DIVISOR);
	budget_ns *= UNCONTENDED_FACTOR;
	return flight_within(engine, budget_ns, DRIVE_TAGS, budget_ns);
}

static u64 oldest_age_ns(const struct sl_flight *flight, u64 now_ns)
{
	if (!flight->count)
		return 0;
	return now_ns -
	       list_first_entry(&flight->ios, struct sl_io, link)->issued_ns;
}

/* On a stripe, the other members carry on until a command is overdue. */
static bool needs_disk(const struct sl_engine *engine, enum sl_io_class class,
		       u64 now_ns)
{
	const struct sl_flight *flight = &engine->queue.flights[class];

	return flight->count >= engine->setup.members ||
	       oldest_age_ns(flight, now_ns) >
		       2ULL * engine->meter.disk.seek_ns;
}

static bool should_yield(const struct sl_engine *engine, enum sl_lane_id lane,
			 u64 now_ns)
{
	if (needs_disk(engine, SL_IO_DEMAND, now_ns))
		return true;
	if (lane == SL_LANE_TURNS)
		return needs_disk(engine, SL_IO_PROMOTED, now_ns);
	return oldest_age_ns(&engine->queue.flights[SL_IO_PROMOTED], now_ns) >
	       PROMOTED_PATIENCE_NS;
}

/*
 * Readers that wait for a prefetch are demand too.  If the other demand never
 * pauses, the two take turns of yield_ms, though demand's lasts until all that
 * it began with is done.
 */
static bool may_prefetch(struct sl_engine *engine, enum sl_lane_id lane,
			 u64 now_ns)
{
	const struct sl_flight *demand = &engine->queue.flights[SL_IO_DEMAND];
	u64 *since_ns = &engine->queue.pace.yielding_since_ns;
	u64 turn_ns = yield_ns(engine);

	if (!should_yield(engine, lane, now_ns)) {
		*since_ns = SL_NEVER;
		return has_room(engine, lane, now_ns);
	}
	if (list_empty(&engine->waiting)) {
		*since_ns = SL_NEVER;
		return false;
	}
	if (*since_ns == SL_NEVER)
		*since_ns = now_ns;
	if (*since_ns <= now_ns) {
		if (now_ns - *since_ns < turn_ns)
			return hold_until(engine, *since_ns + turn_ns);
		if (oldest_age_ns(demand, now_ns) >= now_ns - *since_ns)
			return false;
		*since_ns = now_ns + turn_ns;
	}
	return has_room(engine, lane, now_ns);
}

static bool may_transfer(struct sl_engine *engine, u64 now_ns)
{
	const struct sl_queue *queue = &engine->queue;
	u32 count = queue->flights[SL_IO_BACKGROUND].count;

	if (engine->suspended ||
	    now_ns - engine->meter.disk.last_demand_ns >= IDLE_AFTER_NS)
		return count < IDLE_BACKGROUND_DEPTH;
	if (count)
		return false;
	return now_ns >= queue->pace.background_ns ||
	       hold_until(engine, queue->pace.background_ns);
}

enum sl_lane_id sl_pace_choose(struct sl_engine *engine, u64 now_ns)
{
	enum sl_lane_id lane;

	engine->queue.pace.deadline_ns = SL_NEVER;
	for (lane = 0; lane <= SL_LANE_PROMOTED; lane++)
		if (has_work(engine, lane))
			return lane;
	lane = prefetch_lane(engine, now_ns);
	if (has_work(engine, lane) && may_prefetch(engine, lane, now_ns))
		return lane;
	if (has_work(engine, SL_LANE_BACKGROUND) &&
	    may_transfer(engine, now_ns))
		return SL_LANE_BACKGROUND;
	return SL_LANES;
}

void sl_pace_completed(struct sl_engine *engine, const struct sl_io *io,
		       u64 now_ns)
{
	struct sl_pace *pace = &engine->queue.pace;
	u64 rest_ns = (now_ns - io->issued_ns) * BACKGROUND_REST_FACTOR;

	if (io->class == SL_IO_BACKGROUND)
		pace->background_ns = now_ns + min_t(u64, rest_ns,
						     MAX_BACKGROUND_REST_NS);
	if (io->class == SL_IO_DEMAND)
		pace->demand_ns = now_ns;
	if (io->kind == SL_IO_REQUEST || io->class == SL_IO_PROMOTED)
		engine->meter.disk.last_demand_ns = now_ns;
}
