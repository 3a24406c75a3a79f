// SPDX-License-Identifier: GPL-2.0
/*
 * Measures seek cost and bandwidth.  A command's service time runs from the
 * completion before it, or from its issue if the disk was idle, so that the
 * depth of the queue does not inflate it.
 */
#include "engine.h"

/* Until it is measured, the disk is taken for an ordinary one. */
#define GUESSED_SEEK_NS (8 * NSEC_PER_MSEC)
#define GUESSED_SORTED_NS (4 * NSEC_PER_MSEC)
#define GUESSED_SECTORS_PER_MS 300

#define SEEKING_NS (500 * NSEC_PER_USEC)
#define MAX_SAMPLE_NS (50 * NSEC_PER_MSEC)
#define JUMP_WEIGHT 16

/* A bandwidth sample spans a few turns of the platter, or many megabytes. */
#define STREAM_SAMPLE_NS (25 * NSEC_PER_MSEC)
#define STREAM_SAMPLE_SECTORS 65536
#define STREAM_WEIGHT 4
#define MAX_SECTORS_PER_MS (1U << 24)

/* The members of a stripe finish a stream's commands this far out of order. */
#define REORDER_SECTORS 16384

void sl_meter_init(struct sl_meter *meter, const struct sl_setup *setup)
{
	meter->disk.seek_ns = GUESSED_SEEK_NS;
	meter->disk.sorted_ns = GUESSED_SORTED_NS / setup->members;
	meter->disk.sectors_per_ms = GUESSED_SECTORS_PER_MS * setup->members;
	meter->disk.seeks = true;
}

static u32 blend(u32 average, u64 sample, u32 weight)
{
	return div_u64((u64)average * (weight - 1) + sample + weight - 1,
		       weight);
}

static bool is_turn_jump(const struct sl_io *io)
{
	return io->jumps && io->class == SL_IO_PREFETCH && !io->sorted;
}

void sl_meter_issued(struct sl_engine *engine, struct sl_io *io)
{
	struct sl_meter *meter = &engine->meter;
	u64 position = sl_position(&io->place);

	meter->disk.in_flight++;
	meter->nr_sorted += io->sorted;
	engine->counters.disk_ios++;
	io->jumps = false;
	if (io->op != SL_READ && io->op != SL_WRITE)
		return;
	io->jumps = position != meter->issued_end;
	meter->issued_end = position + io->sectors;
	meter->nr_turn_jumps += is_turn_jump(io);
	engine->counters.seeks += io->jumps;
	if (io->op == SL_READ)
		engine->counters.disk_read_sectors += io->sectors;
}

static void sample_stream(struct sl_meter *meter, u32 sectors, u64 service_ns)
{
	u64 rate;

	meter->streamed_sectors += sectors;
	meter->streamed_ns += service_ns;
	if (meter->streamed_ns < STREAM_SAMPLE_NS &&
	    meter->streamed_sectors < STREAM_SAMPLE_SECTORS)
		return;
	rate = div64_u64(meter->streamed_sectors * NSEC_PER_MSEC,
			 meter->streamed_ns + 1);
	meter->disk.sectors_per_ms =
		blend(meter->disk.sectors_per_ms,
		      clamp_t(u64, rate, 1, MAX_SECTORS_PER_MS), STREAM_WEIGHT);
	meter->streamed_sectors = 0;
	meter->streamed_ns = 0;
}

/* How many commands like @io the members were serving side by side. */
static u32 parallelism(const struct sl_engine *engine, const struct sl_io *io)
{
	const struct sl_setup *setup = &engine->setup;
	u32 spanned = setup->chunk_sectors ?
			      DIV_ROUND_UP(io->sectors, setup->chunk_sectors) :
			      1;

	return clamp_t(u32, setup->members / spanned, 1,
		       engine->meter.disk.in_flight);
}

static void sample_jump(struct sl_engine *engine, const struct sl_io *io,
			u64 service_ns)
{
	struct sl_disk *disk = &engine->meter.disk;
	u64 lost_ns = service_ns -
		      min(service_ns, sl_transfer_ns(disk, io->sectors));

	if (io->sorted) {
		disk->sorted_ns = blend(disk->sorted_ns, service_ns,
					JUMP_WEIGHT);
	} else if (!engine->meter.nr_sorted) {
		lost_ns = min_t(u64, lost_ns * parallelism(engine, io),
				MAX_SAMPLE_NS);
		disk->seek_ns = blend(disk->seek_ns, lost_ns, JUMP_WEIGHT);
	}
}

u64 sl_meter_completed(struct sl_engine *engine, const struct sl_io *io,
		       int error, u64 now_ns)
{
	struct sl_meter *meter = &engine->meter;
	u64 position = sl_position(&io->place);
	u64 service_ns = min_t(u64, now_ns - max(io->issued_ns, meter->done_ns),
			       MAX_SAMPLE_NS);

	/* A write cache hides what writes cost, so only reads are samples. */
	if (io->op == SL_READ && !error) {
		if (io->jumps && position != meter->done_end)
			sample_jump(engine, io, service_ns);
		else if (!io->jumps && io->issued_ns <= meter->done_ns &&
			 sl_distance(position, meter->done_end) <=
				 REORDER_SECTORS)
			sample_stream(meter, io->sectors, service_ns);
	}
	meter->disk.seeks = meter->disk.seek_ns >= SEEKING_NS ||
			    !engine->tunables.backoff;
	meter->disk.in_flight--;
	meter->nr_sorted -= io->sorted;
	meter->nr_turn_jumps -= is_turn_jump(io);
	if (sl_io_refused(io, error))
		return 0;
	meter->done_end = position + io->sectors;
	meter->done_ns = now_ns;
	return service_ns;
}

/*
 * Half of a mean jump is rotation and settling, whatever the distance.  The
 * rest grows with its square root, and a mean jump crosses a third of the
 * disk.  A short gap ahead just passes under the head.
 */
u32 sl_jump_ns(const struct sl_policy *policy, sector_t from, sector_t to)
{
	const struct sl_disk *disk = policy->disk;
	u64 span = policy->setup->sectors;
	u64 gap = min(sl_distance(from, to), span);
	u64 thirds = div64_u64(3 * gap << 16, span);
	u32 cost_ns = disk->seek_ns / 2 +
		      ((u64)disk->seek_ns * int_sqrt64(thirds) >> 9);

	if (to >= from && gap < U32_MAX)
		return min_t(u64, cost_ns, sl_transfer_ns(disk, gap));
	return cost_ns;
}
EXPORT_SYMBOL_GPL(sl_jump_ns);
