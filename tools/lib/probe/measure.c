// SPDX-License-Identifier: GPL-2.0
/*
 * The experiments.  A drive's cache cannot be turned off without writing to
 * it, so each one that times the mechanics reads what was not read before.
 */
#include <lib/text/report.h>
#include <lib/stats/errors.h>
#include <lib/stats/random.h>

#include "probe.h"

#define SAMPLES 31
#define SEEK_SAMPLES 128
#define CHECK_SAMPLES 600
#define ZONES 16
#define ZONE_READS 4
#define BUS_SECTORS 512

/* No disk with an arm reads at random this fast, and no cache this slowly. */
#define MECHANICAL_NS (1500 * NSEC_PER_USEC)

/* More than a track, so that adding up to this much gives any angle. */
#define SCATTER_SECTORS 8192
/* Beyond the reach of the drive's read-ahead. */
#define SHORTEST_SEEK_SECTORS 16384
#define MAX_READAHEAD_SECTORS 16384

/* What reads at depth 1 cannot show is taken from usual drives. */
#define USUAL_AGING 100
#define USUAL_BUS_KB_PER_S 550000
#define USUAL_VISIT_SECTORS 2048U
#define TRACK_SWITCH_SHARE 0.8
#define RECENT_DRIVE_SEGMENTS 32

static double median(double *samples)
{
	return stats_quantile(samples, SAMPLES, 0.5);
}

static u32 rate_kb_per_s(u64 sectors, double ns)
{
	double bytes_per_ns = sectors * DISK_SECTOR_BYTES / fmax(ns, 1);

	return fmin(fmax(bytes_per_ns * NSEC_PER_MSEC, 1000), 100000000);
}

static u64 read_block_ns(struct probe_device *device, u64 sector)
{
	return probe_read_ns(device, sector, device->block_sectors);
}

static double random_read_ns(struct probe_device *device, u32 sectors)
{
	double samples[SAMPLES];

	for (int i = 0; i < SAMPLES; i++)
		samples[i] = probe_read_ns(device,
					   probe_random_sector(device, sectors),
					   sectors);
	return median(samples);
}

static double reread_ns(struct probe_device *device, u32 sectors)
{
	u64 sector = probe_random_sector(device, sectors);
	double samples[SAMPLES];

	for (int i = 0; i < SAMPLES; i++)
		samples[i] = probe_read_ns(device, sector, sectors);
	return median(samples);
}

/* From the times of a block and of BUS_SECTORS that need no mechanics. */
static void fit_bus(const struct probe_device *device, struct disk_model *model,
		    double small_ns, double large_ns)
{
	u32 more_sectors = BUS_SECTORS - device->block_sectors;
	double sector_ns = fmax(large_ns - small_ns, 0) / more_sectors;

	model->bus_kb_per_s = rate_kb_per_s(more_sectors, large_ns - small_ns);
	model->overhead_ns = fmax(small_ns - sector_ns * device->block_sectors,
				  0);
}

static bool is_hit(const struct disk_model *model, u64 ns)
{
	return ns < 2ULL * model->overhead_ns + 200 * NSEC_PER_USEC;
}

/* One fast read may be luck with the platter's angle; three are not. */
static bool reads_ahead(struct probe_device *device,
			const struct disk_model *model, u32 sectors)
{
	for (int i = 0; i < 3; i++) {
		u64 sector = probe_random_sector(
			device, sectors + device->block_sectors);

		read_block_ns(device, sector);
		probe_wait_until(device, device->done_ns + 200 * NSEC_PER_MSEC);
		if (!is_hit(model, read_block_ns(device, sector + sectors)))
			return false;
	}
	return true;
}

/* A hit is missed only where the head arrived just in time, or a track begins. */
static bool reads_on_arrival(struct probe_device *device,
			     const struct disk_model *model)
{
	u32 block_sectors = device->block_sectors, hits = 0;

	for (int i = 0; i < SAMPLES; i++) {
		u64 sector = probe_random_sector(device, 2 * block_sectors);

		read_block_ns(device, sector + block_sectors);
		hits += is_hit(model, read_block_ns(device, sector));
	}
	return hits > SAMPLES / 2;
}

static bool remembers(struct probe_device *device,
		      const struct disk_model *model, u32 places)
{
	u64 first = probe_random_sector(device, device->block_sectors);

	read_block_ns(device, first);
	for (u32 i = 1; i < places; i++)
		read_block_ns(device,
			      probe_random_sector(device,
						  device->block_sectors));
	return is_hit(model, read_block_ns(device, first));
}

static void measure_cache(struct probe_device *device, struct disk_model *model)
{
	double hit_ns = reread_ns(device, device->block_sectors);

	model->bus_kb_per_s = USUAL_BUS_KB_PER_S;
	if (hit_ns > MECHANICAL_NS)
		return;
	fit_bus(device, model, hit_ns, reread_ns(device, BUS_SECTORS));
	for (u32 sectors = 128; sectors <= MAX_READAHEAD_SECTORS &&
				reads_ahead(device, model, sectors);
	     sectors *= 2)
		model->readahead_sectors = sectors;
	model->segments = 1;
	while (model->segments < DISK_MAX_SEGMENTS &&
	       remembers(device, model, 2 * model->segments))
		model->segments *= 2;
	model->read_on_arrival = reads_on_arrival(device, model);
	/*
	 * Read-ahead under load does not show at depth 1.  A drive with this many
	 * segments is taken to have it, so that streams' gains are not overstated.
	 */
	if (model->segments >= RECENT_DRIVE_SEGMENTS)
		model->visit_sectors = min(model->readahead_sectors,
					   USUAL_VISIT_SECTORS);
}

/* Walks up the disk, so that the end of one seek is the start of the next. */
static void time_seeks(struct probe_device *device, u64 distance_sectors,
		       double *samples)
{
	u64 room = distance_sectors + SCATTER_SECTORS, sector = device->sectors;

	for (int i = 0; i < SEEK_SAMPLES; i++) {
		if (sector + room > device->sectors) {
			sector = probe_random_sector(device, room);
			read_block_ns(device, sector);
		}
		sector += distance_sectors - SCATTER_SECTORS / 2 +
			  sim_random_below(&device->random, SCATTER_SECTORS);
		samples[i] = read_block_ns(device, sector);
	}
}

/* A longer seek is never faster: average what says otherwise. */
static void smooth_seeks(double *ns, u32 count)
{
	for (u32 last = 1; last < count; last++) {
		double sum = ns[last];
		u32 first = last;

		while (first && ns[first - 1] > sum / (last - first + 1))
			sum += ns[--first];
		for (u32 i = first; i <= last; i++)
			ns[i] = sum / (last - first + 1);
	}
}

/* Read backwards, each block is a turn less the stride away from the last. */
static double backward_step_ns(struct probe_device *device, u32 stride_blocks)
{
	u32 stride = stride_blocks * device->block_sectors;
	u64 sector = probe_random_sector(device, (SAMPLES + 1) * stride);
	double samples[SAMPLES];

	read_block_ns(device, sector + SAMPLES * stride);
	for (int i = SAMPLES - 1; i >= 0; i--) {
		u64 before_ns = device->done_ns;

		read_block_ns(device, sector + i * stride);
		samples[i] = device->done_ns - before_ns;
	}
	return median(samples);
}

/* A drive that caches whole tracks defeats this; @rough_ns then stands. */
static double refine_rotation_ns(struct probe_device *device, double rough_ns)
{
	double near_ns = backward_step_ns(device, 1);
	double fine_ns = near_ns + (near_ns - backward_step_ns(device, 9)) / 8;

	return fabs(fine_ns / rough_ns - 1) < 0.1 ? fine_ns : rough_ns;
}

/*
 * At one distance, times spread evenly from the seek time to one rotation
 * more.  Quantiles find the middle and the width in spite of stray samples.
 */
static void measure_seeks(struct probe_device *device, struct disk_model *model)
{
	const double tail = 0.05;
	const double covered = (1 - 2 * tail) * (SEEK_SAMPLES - 1) /
			       (SEEK_SAMPLES + 1);
	u64 longest = device->sectors - device->sectors / 16;
	u32 count = min(ilog2(longest / SHORTEST_SEEK_SECTORS) + 1,
			DISK_MAX_SEEK_POINTS);
	double middle_ns[DISK_MAX_SEEK_POINTS], width_ns[DISK_MAX_SEEK_POINTS];

	for (u32 i = 0; i < count; i++) {
		double samples[SEEK_SAMPLES], low_ns, high_ns;

		progress("timing seeks", i, count);
		model->seek[i].distance_sectors = longest >> (count - 1 - i);
		time_seeks(device, model->seek[i].distance_sectors, samples);
		low_ns = stats_quantile(samples, SEEK_SAMPLES, tail);
		high_ns = stats_quantile(samples, SEEK_SAMPLES, 1 - tail);
		middle_ns[i] = (low_ns + high_ns) / 2;
		width_ns[i] = (high_ns - low_ns) / covered;
	}
	model->rotation_ns =
		clamp_t(double,
			refine_rotation_ns(device, stats_quantile(width_ns,
								  count, 0.5)),
			NSEC_PER_MSEC, 100 * NSEC_PER_MSEC);

	smooth_seeks(middle_ns, count);
	model->nr_seek_points = count;
	for (u32 i = 0; i < count; i++)
		model->seek[i].ns = clamp_t(double,
					    middle_ns[i] -
						    model->rotation_ns / 2 -
						    model->overhead_ns,
					    0, NSEC_PER_SEC);
	model->track_switch_ns = fmin(TRACK_SWITCH_SHARE * model->seek[0].ns,
				      model->rotation_ns);
}

static void measure_zones(struct probe_device *device, struct disk_model *model)
{
	const u32 sectors = ZONE_READS * PROBE_MAX_READ_SECTORS;
	u64 block = device->block_sectors;

	model->nr_zones = min_t(u64, ZONES, device->sectors / (2 * sectors));
	for (u32 zone = 0; zone < model->nr_zones; zone++) {
		u64 middle = (2 * zone + 1) * device->sectors /
			     (2 * model->nr_zones);
		u64 sector = round_down(middle - sectors / 2, block), start_ns;

		progress("timing zones", zone, model->nr_zones);
		read_block_ns(device, sector - block);
		start_ns = device->done_ns;
		for (u32 i = 0; i < sectors; i += PROBE_MAX_READ_SECTORS)
			probe_read_ns(device, sector + i,
				      PROBE_MAX_READ_SECTORS);
		/* Without read-ahead, each read has just missed its sector. */
		if (!model->readahead_sectors)
			start_ns += (u64)ZONE_READS * model->rotation_ns;
		model->zone_kb_per_s[zone] = rate_kb_per_s(
			sectors, (double)device->done_ns - start_ns);
	}
}

void probe_measure(struct probe_device *device, struct disk_model *model)
{
	double block_ns = random_read_ns(device, device->block_sectors);

	*model = (struct disk_model){
		.sectors = device->sectors,
		.tags = device->tags,
	};
	if (block_ns < MECHANICAL_NS) {
		fit_bus(device, model, block_ns,
			random_read_ns(device, BUS_SECTORS));
		return;
	}
	model->aging = USUAL_AGING;
	if (device->write_cache)
		model->write_cache_sectors = DISK_WRITE_CACHE_SECTORS;
	measure_cache(device, model);
	measure_seeks(device, model);
	measure_zones(device, model);
}

/* Reads of 4 KiB to 1 MiB, at distances of every order of magnitude. */
static void time_mixture(struct probe_device *device, double *samples)
{
	u64 sector = 0;

	for (int i = 0; i < CHECK_SAMPLES; i++) {
		u32 sectors = 8 << sim_random_below(&device->random, 9);
		u64 jump = probe_random_sector(device, sectors) >>
			   sim_random_below(&device->random, 16);

		progress("checking the model", i, CHECK_SAMPLES);
		sector = (sector + jump) % (device->sectors - 2 * sectors -
					    device->block_sectors);
		samples[i] = probe_read_ns(device, sector, sectors);
		sector += sectors;
	}
}

void probe_check(struct probe_device *device, struct probed_disk *disk)
{
	double actual[CHECK_SAMPLES], predicted[CHECK_SAMPLES];
	struct probe_device twin;
	struct errors errors;

	probe_open_model(&twin, &disk->model);
	twin.random = device->random;
	twin.block_sectors = device->block_sectors;
	time_mixture(device, actual);
	time_mixture(&twin, predicted);
	probe_close(&twin);

	errors = stats_errors(actual, predicted, CHECK_SAMPLES);
	disk->mean_error = fabs(errors.mean_predicted / errors.mean_actual - 1);
	disk->demerit = errors.demerit / errors.mean_actual;
}
