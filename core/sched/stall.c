// SPDX-License-Identifier: GPL-2.0
/*
 * A command can take long without keeping the disk busy: its cgroup is
 * throttled below the target, it has the idle priority, or it went to another
 * disk, which is sick.  Nobody else must wait for such a command, so the
 * dispatcher ignores it.  What caused the stall is then avoided: nothing is
 * prefetched for a throttled issuer, or from a place where a read has failed.
 */
#include <core/engine.h>

/* A disk that has work completes something within this time, transfer apart. */
#define QUIET_SEEKS 4
#define MIN_QUIET_NS (40 * NSEC_PER_MSEC)

/* No drive lets a command starve this long. */
#define OVERDUE_NS (600 * NSEC_PER_MSEC)

/* A fetch that takes this long, and is not throttled, is being retried. */
#define RETRYING_NS (1000 * NSEC_PER_MSEC)

#define BARRED_NS (10ULL * NSEC_PER_SEC)

/* The idle class gets no prefetch for this long after anyone else's request. */
#define IDLE_CLASS_NS NSEC_PER_SEC

void sl_stall_ignore(struct sl_engine *engine, struct sl_io *io)
{
	struct sl_inflight *inflight = &engine->sched.inflight[io->class];

	list_move_tail(&io->link, &engine->sched.stalls.ios);
	inflight->count--;
	inflight->sectors -= io->sectors;
	sl_disk_ignore(engine, io);
	engine->sched.stalls.nr_fetches += io->kind == SL_IO_FETCH;
	io->ignored = true;
}

static u64 check_class(struct sl_engine *engine, enum sl_io_class class,
		       u64 quiet_ns, u64 now_ns)
{
	struct list_head *ios = &engine->sched.inflight[class].ios;
	struct sl_io *io;

	while ((io = list_first_entry_or_null(ios, struct sl_io, link))) {
		u64 due_ns = min_t(u64, io->issued_ns + OVERDUE_NS,
				   max(io->issued_ns, engine->samples.done_ns) +
					   quiet_ns);

		if (now_ns < due_ns)
			return due_ns;
		sl_stall_ignore(engine, io);
	}
	return SL_NEVER;
}

u64 sl_stalls_check(struct sl_engine *engine, u64 now_ns)
{
	const struct sl_disk *disk = &engine->disk;
	u64 quiet_ns = max_t(u64, (u64)QUIET_SEEKS * disk->seek_ns,
			     MIN_QUIET_NS) +
		       sl_transfer_ns(disk, SL_MAX_COMMAND_SECTORS);
	u64 next_ns = SL_NEVER;
	enum sl_io_class io_class;

	/* Fetches that a busy disk holds up must not be followed by more. */
	if (engine->sched.stalls.nr_fetches >= disk->depth)
		return check_class(engine, SL_IO_DEMAND, quiet_ns, now_ns);
	for (io_class = SL_IO_DEMAND; io_class <= SL_IO_PREFETCH; io_class++)
		next_ns = min(next_ns,
			      check_class(engine, io_class, quiet_ns, now_ns));
	return next_ns;
}

void sl_stalls_request(struct sl_engine *engine,
		       const struct sl_request *request)
{
	struct sl_stalls *stalls = &engine->sched.stalls;

	stalls->idle_class[request->issuer] = request->idle_class;
	if (!request->idle_class)
		stalls->normal_ns = request->arrived_ns;
}

bool sl_issuer_may_prefetch(const struct sl_engine *engine, u8 issuer,
			    u64 now_ns)
{
	const struct sl_stalls *stalls = &engine->sched.stalls;

	if (stalls->idle_class[issuer] && stalls->normal_ns &&
	    now_ns < stalls->normal_ns + IDLE_CLASS_NS)
		return false;
	return now_ns >= stalls->barred_until_ns[issuer];
}

bool sl_is_avoided(const struct sl_engine *engine, u64 position, u64 sectors)
{
	const struct sl_stalls *stalls = &engine->sched.stalls;
	u32 i;

	for (i = 0; i < min_t(u32, stalls->nr_avoided, SL_AVOIDED_RANGES); i++)
		if (position < stalls->avoided[i].position +
				       stalls->avoided[i].sectors &&
		    stalls->avoided[i].position < position + sectors)
			return true;
	return false;
}

static void avoid(struct sl_stalls *stalls, const struct sl_io *io)
{
	u32 i = stalls->nr_avoided++ % SL_AVOIDED_RANGES;

	stalls->avoided[i].position = sl_position(&io->place);
	stalls->avoided[i].sectors = io->sectors;
}

/* The disk served @done promptly, so it is not what holds the old fetches up. */
static void bar_overtaken(struct sl_stalls *stalls, const struct sl_io *done)
{
	const struct sl_io *io;
	u32 left = SL_ISSUERS;

	if (done->done_ns - done->issued_ns > MIN_QUIET_NS)
		return;
	list_for_each_entry(io, &stalls->ios, link) {
		if (!left--)
			break;
		if (io->kind == SL_IO_FETCH && io->issuer &&
		    done->done_ns - io->issued_ns > OVERDUE_NS / 2)
			stalls->barred_until_ns[io->issuer] = done->done_ns +
							      BARRED_NS;
	}
}

void sl_stalls_completed(struct sl_engine *engine, const struct sl_io *io)
{
	struct sl_stalls *stalls = &engine->sched.stalls;
	bool slow = io->kind == SL_IO_FETCH &&
		    io->done_ns >= stalls->barred_until_ns[io->issuer] &&
		    io->done_ns - io->issued_ns > RETRYING_NS;

	if (io->ignored && io->kind == SL_IO_FETCH)
		stalls->nr_fetches--;
	/* The remapper deals with errors of the area. */
	if (io->op == SL_READ && io->place.device == SL_ORIGIN &&
	    (io->error || slow))
		avoid(stalls, io);
	if (stalls->nr_fetches)
		bar_overtaken(stalls, io);
}
