// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps the disk model up to date.  A command's service time runs from the
 * completion before it, or from its issue if the disk was idle, so that the
 * depth of the queue does not inflate it.
 */
#include <core/engine.h>

/* Until it is measured, the disk is taken for an ordinary SATA drive. */
#define GUESSED_SEEK_NS (8 * NSEC_PER_MSEC)
#define GUESSED_SORTED_NS (4 * NSEC_PER_MSEC)
#define GUESSED_SECTORS_PER_MS 300
#define GUESSED_DEPTH 32

/* A jump that loses less than this did not move a head. */
#define MIN_SEEK_NS (500 * NSEC_PER_USEC)
#define MAX_SAMPLE_NS (50 * NSEC_PER_MSEC)

/* A drive may serve this many jumps in a row from its own cache. */
#define MIN_CACHED_JUMPS 8
#define MAX_CACHED_JUMPS 256

/* No platter is this fast. */
#define SOLID_STATE_SECTORS_PER_MS 900

/* A sample of the rate spans a few revolutions, or many megabytes. */
#define STREAM_SAMPLE_NS (25 * NSEC_PER_MSEC)
#define STREAM_SAMPLE_SECTORS 65536
#define MAX_SECTORS_PER_MS (1U << 24)

/* The members of a stripe finish a stream's commands this far out of order. */
#define REORDER_SECTORS 16384

/*
 * Virtual disks claim to rotate and some arrays deny it, so the claim only
 * decides how much evidence it takes.  A lone stream never jumps, and then the
 * rate is all that there is to go by.
 */
static bool seems_to_seek(struct sl_engine *engine)
{
	struct sl_samples *samples = &engine->samples;
	bool slow = engine->disk.sectors_per_ms <=
		    SOLID_STATE_SECTORS_PER_MS * engine->setup.members;

	if (!samples->has_jumped)
		return slow;
	return ewma_duration_read(&samples->any_jump) >= MIN_SEEK_NS ||
	       samples->nr_quick_jumps < (slow && engine->setup.rotational ?
						  MAX_CACHED_JUMPS :
						  MIN_CACHED_JUMPS);
}

static void update_model(struct sl_engine *engine)
{
	struct sl_samples *samples = &engine->samples;
	struct sl_disk *disk = &engine->disk;

	disk->sectors_per_ms = ewma_rate_read(&samples->rate);
	disk->sorted_ns = ewma_duration_read(&samples->sorted);
	disk->seeks = seems_to_seek(engine);
	disk->seek_ns = ewma_duration_read(disk->seeks ? &samples->seek :
							 &samples->any_jump);
	disk->seeks |= !engine->tunables.backoff;
}

void sl_disk_init(struct sl_engine *engine)
{
	const struct sl_setup *setup = &engine->setup;
	struct sl_samples *samples = &engine->samples;

	engine->disk.sectors = setup->sectors;
	engine->disk.depth = min_not_zero(setup->queue_depth,
					  (u32)GUESSED_DEPTH);
	ewma_duration_add(&samples->seek, GUESSED_SEEK_NS);
	ewma_duration_add(&samples->sorted, GUESSED_SORTED_NS / setup->members);
	ewma_rate_add(&samples->rate, GUESSED_SECTORS_PER_MS * setup->members);
	update_model(engine);
}

static bool is_turn_jump(const struct sl_io *io)
{
	return io->jumps && io->class == SL_IO_PREFETCH && !io->sorted;
}

static struct sl_place end_of(const struct sl_io *io)
{
	return (struct sl_place){ io->place.device,
				  io->place.sector + io->sectors };
}

void sl_disk_issued(struct sl_engine *engine, struct sl_io *io)
{
	struct sl_samples *samples = &engine->samples;
	struct sl_disk *disk = &engine->disk;

	disk->in_flight++;
	samples->nr_sorted += io->sorted;
	engine->counters.disk_ios++;
	io->jumps = false;
	if (io->op != SL_READ && io->op != SL_WRITE)
		return;
	io->jumps = sl_position(&io->place) != sl_position(&disk->head);
	disk->head = end_of(io);
	samples->nr_turn_jumps += is_turn_jump(io);
	engine->counters.seeks += io->jumps;
	if (io->op == SL_READ)
		engine->counters.disk_read_sectors += io->sectors;
}

void sl_disk_ignore(struct sl_engine *engine, const struct sl_io *io)
{
	engine->samples.nr_sorted -= io->sorted;
	engine->samples.nr_turn_jumps -= is_turn_jump(io);
}

static void sample_rate(struct sl_samples *samples, u32 sectors, u64 service_ns)
{
	u64 rate;

	samples->streamed_sectors += sectors;
	samples->streamed_ns += service_ns;
	if (samples->streamed_ns < STREAM_SAMPLE_NS &&
	    samples->streamed_sectors < STREAM_SAMPLE_SECTORS)
		return;
	rate = div64_u64(samples->streamed_sectors * NSEC_PER_MSEC,
			 samples->streamed_ns + 1);
	ewma_rate_add(&samples->rate,
		      clamp_t(u64, rate, 1, MAX_SECTORS_PER_MS));
	samples->streamed_sectors = 0;
	samples->streamed_ns = 0;
}

/* How many commands like @io the members were serving side by side. */
static u32 parallelism(const struct sl_engine *engine, const struct sl_io *io)
{
	const struct sl_setup *setup = &engine->setup;
	u32 spanned = setup->chunk_sectors ?
			      DIV_ROUND_UP(io->sectors, setup->chunk_sectors) :
			      1;

	return clamp_t(u32, setup->members / spanned, 1,
		       engine->disk.in_flight);
}

/* The part of a command's service time that was not transfer; never 0. */
static u64 lost_ns(const struct sl_disk *disk, const struct sl_io *io,
		   u64 service_ns)
{
	return service_ns - min(service_ns, sl_transfer_ns(disk, io->sectors)) +
	       1;
}

static void sample_seek(struct sl_engine *engine, const struct sl_io *io,
			u64 service_ns)
{
	struct sl_samples *samples = &engine->samples;
	u64 jump_ns;

	if (io->sorted) {
		ewma_duration_add(&samples->sorted, service_ns + 1);
		return;
	}
	if (samples->nr_sorted)
		return;
	jump_ns = min_t(u64,
			lost_ns(&engine->disk, io, service_ns) *
				parallelism(engine, io),
			MAX_SAMPLE_NS);
	ewma_duration_add(&samples->any_jump, jump_ns);
	/* The first read of all is a jump too, even on an SSD. */
	samples->has_jumped |= samples->done_ns;
	if (jump_ns >= MIN_SEEK_NS) {
		ewma_duration_add(&samples->seek, jump_ns);
		samples->nr_quick_jumps = 0;
	} else if (samples->nr_quick_jumps < MAX_CACHED_JUMPS) {
		samples->nr_quick_jumps++;
	}
}

/* A write cache hides what writes cost, so only reads show the mechanics. */
static void sample_read(struct sl_engine *engine, const struct sl_io *io,
			u64 service_ns)
{
	struct sl_samples *samples = &engine->samples;
	u64 distance = sl_distance(sl_position(&io->place),
				   sl_position(&samples->done_end));

	if (io->jumps && distance)
		sample_seek(engine, io, service_ns);
	else if (!io->jumps && io->issued_ns <= samples->done_ns &&
		 distance <= REORDER_SECTORS)
		sample_rate(samples, io->sectors, service_ns);
}

static void sample_load(struct sl_engine *engine, const struct sl_io *io,
			u64 service_ns)
{
	struct sl_samples *samples = &engine->samples;
	enum sl_device from = samples->done_end.device, to = io->place.device;
	struct sl_disk *disk = &engine->disk;

	if (io->kind == SL_IO_TRANSFER ||
	    sl_position(&io->place) == sl_position(&samples->done_end))
		return;
	ewma_duration_add(&samples->jumps[from][to],
			  min_t(u64, lost_ns(disk, io, service_ns),
				4ULL * disk->seek_ns));
	disk->jump_ns[from][to] = ewma_duration_read(&samples->jumps[from][to]);
}

u64 sl_disk_completed(struct sl_engine *engine, const struct sl_io *io)
{
	struct sl_samples *samples = &engine->samples;
	u64 begun_ns = min(max(io->issued_ns, samples->done_ns), io->done_ns);
	u64 service_ns = min_t(u64, io->done_ns - begun_ns, MAX_SAMPLE_NS);

	if (!io->error && !io->ignored && io->op == SL_READ)
		sample_read(engine, io, service_ns);
	if (!io->error && (io->op == SL_READ || io->op == SL_WRITE))
		sample_load(engine, io, service_ns);
	update_model(engine);
	engine->disk.in_flight--;
	if (io->kind == SL_IO_REQUEST || io->class == SL_IO_PROMOTED)
		engine->disk.last_demand_ns = max(engine->disk.last_demand_ns,
						  io->done_ns);
	if (!io->ignored)
		sl_disk_ignore(engine, io);
	if (sl_io_refused(io, io->error))
		return 0;
	samples->done_end = end_of(io);
	samples->done_ns = io->done_ns;
	return service_ns;
}

/*
 * Half of a mean jump is rotation and settling, whatever the distance.  The
 * rest grows with its square root, and a mean jump crosses a third of the
 * disk.  A short gap ahead just passes under the head.
 */
u32 sl_jump_ns(const struct sl_disk *disk, sector_t from, sector_t to)
{
	u64 gap = min(sl_distance(from, to), disk->sectors);
	u64 thirds = div64_u64(3 * gap << 16, disk->sectors);
	u32 cost_ns = disk->seek_ns / 2 +
		      ((u64)disk->seek_ns * int_sqrt64(thirds) >> 9);

	if (to >= from && gap < U32_MAX)
		return min_t(u64, cost_ns, sl_transfer_ns(disk, gap));
	return cost_ns;
}
EXPORT_SYMBOL_GPL(sl_jump_ns);
