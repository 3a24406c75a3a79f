// SPDX-License-Identifier: GPL-2.0
/*
 * Random 8 KiB requests, one at a time, to a hot set of pages: on the paged
 * disk as published, with plain eager writing, and through dm-alis.  The hot
 * set is scattered over the disk for dm-alis and for the bare disk, and lies
 * in one piece for the schemes inside the drive, which own the whole layout.
 */
#include <lib/area/create.h>
#include <sim/random.h>
#include <sim/sim.h>
#include <tests/paged/tenants.h>

#include "tests/sim/options.h"

#define PAGE_SECTORS 16
#define MB_SECTORS 2048ULL
#define AREA_SECTORS (8192 * MB_SECTORS)
#define THINK_NS (20 * NSEC_PER_USEC)
#define HOUR_NS (3600ULL * NSEC_PER_SEC)

static u32 rpm = 7200, disk_gb = 931, span_gb, hot_mb = 128, copies = 4;
static u32 log_mb = 64, burst = 2000, jitter_us = 50, drift_ppm = 200, seed = 1;
static u32 verbose;

static const struct load {
	const char *name;
	u32 write_percent;
	u32 bursts;
} loads[] = {
	{ "reads", 0, 1 },	    { "60% writes", 60, 1 },
	{ "writes", 100, 1 },	    { "60% long", 60, 20 },
	{ "writes long", 100, 20 },
};

/* A way of serving requests: a table for the simulator, or a drive of its own. */
struct scheme {
	const char *name;
	bool in_drive;
	bool replicas;
	enum tenants_writes writes;
	bool alis;
	bool eager;
};

static const struct scheme schemes[] = {
	{ "bare disk", .alis = false },
	{ "alis: heat", .alis = true },
	{ "alis: replicas", .alis = true, .replicas = true },
	{ "alis: eager", .alis = true, .eager = true },
	{ "alis: both", .alis = true, .replicas = true, .eager = true },
	{ "drive: packed", .in_drive = true },
	{ "drive: replicas", .in_drive = true, .replicas = true },
	{ "drive: tenants", .in_drive = true, .replicas = true,
	  .writes = TENANTS_EVICTING },
	{ "drive: eager", .in_drive = true, .replicas = true,
	  .writes = TENANTS_EAGER },
};

static struct disk_model model;

static u64 span_pages(void)
{
	return (span_gb ? span_gb * 1024 * MB_SECTORS :
			  model.sectors - AREA_SECTORS) /
	       PAGE_SECTORS;
}

static u32 nr_pages(void)
{
	return hot_mb ? hot_mb * MB_SECTORS / PAGE_SECTORS : span_pages();
}

static void die(const char *what)
{
	fprintf(stderr, "%s\n", what);
	exit(EXIT_FAILURE);
}

static double run_in_drive(const struct scheme *scheme, const struct load *load)
{
	u32 count = load->bursts * burst, i;
	struct tenants disk = {
		.model = &model,
		.page_sectors = PAGE_SECTORS,
		.copies = scheme->replicas ? copies : 1,
		.writes = scheme->writes,
	};
	u64 random = seed, now_ns = 0;
	struct disk_platter platter;
	u32 track_pages;

	disk_platter_init(&platter, &model);
	track_pages = platter.zones[model.nr_zones * 3 / 10].track_sectors /
		      PAGE_SECTORS / disk.copies;
	disk.track_slots = track_pages * disk.copies;
	disk.nr_tracks = DIV_ROUND_UP(nr_pages(), track_pages);
	if (tenants_init(&disk))
		die("out of memory");
	for (i = 0; i < count; i++) {
		u32 page = sim_random_below(&random, nr_pages());

		if (sim_random_below(&random, 100) < load->write_percent)
			now_ns = tenants_write(&disk, page, now_ns + THINK_NS);
		else
			now_ns = tenants_read(&disk, page, now_ns + THINK_NS);
	}
	tenants_destroy(&disk);
	return (double)now_ns / count;
}

static void request(struct sim *sim, u32 page, bool write)
{
	u64 stride = span_pages() / nr_pages(), random = page;
	struct sim_request io = {
		.op = write ? SL_WRITE : SL_READ,
		.sector = (page * stride + sim_random_below(&random, stride)) *
			  PAGE_SECTORS,
		.sectors = PAGE_SECTORS,
		.sync = write,
	};

	sim_sleep(sim, THINK_NS);
	if (sim_io(sim, &io))
		die("a request failed");
}

/* Reads every page twice, in an order that is no stream. */
static void train(struct sim *sim)
{
	u64 i;

	for (i = 0; i < 2 * nr_pages(); i++)
		request(sim, i * 1000003 % nr_pages(), false);
	if (sim_message(sim, "reorganize") ||
	    !sim_await(sim, "alis_state", "idle", HOUR_NS))
		die(sim_status(sim));
	sim_message(sim, "drop_cache");
}

static struct sim *build(const struct scheme *scheme)
{
	static u8 blocks[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES];
	struct sim_config config = {
		.sectors = model.sectors - AREA_SECTORS,
		.area_sectors = AREA_SECTORS,
		.area_at_sectors = round_down(model.sectors * 3 / 10,
					      MB_SECTORS),
		.model = &model,
	};
	struct sim *sim = sim_create(&config);

	if (!sim)
		die(sim_config_fault(&config));
	if (!scheme->alis)
		return sim;
	area_encode_new(blocks, AREA_SECTORS, config.sectors,
			ALIS_PAGED_PERCENT);
	sim_poke(sim, SL_AREA, 0, sl_block_sector(ALIS_FIXED_SLOTS), blocks);
	if (sim_load(
		    sim,
		    "alis:area cache_mb:4 alis_scheme:heat alis_replicas:%u alis_eager_mb:%u",
		    scheme->replicas ? copies : 0, scheme->eager ? log_mb : 0))
		die(sim_reason(sim));
	if (hot_mb)
		train(sim);
	return sim;
}

static double run_in_simulator(const struct scheme *scheme,
			       const struct load *load)
{
	struct sim *sim = build(scheme);
	u64 random = seed, elapsed_ns = -sim_now_ns(sim);
	u32 count = load->bursts * burst, i;

	for (i = 0; i < count; i++) {
		u32 page = sim_random_below(&random, nr_pages());

		request(sim, page,
			sim_random_below(&random, 100) < load->write_percent);
	}
	if (verbose && scheme->alis)
		fprintf(stderr, "%s, %s: %s\n", scheme->name, load->name,
			sim_status(sim));
	/* A long run pays for all the cleaning that it has caused. */
	if (load->bursts > 1)
		sim_unload(sim);
	elapsed_ns += sim_now_ns(sim);
	sim_destroy(sim);
	return (double)elapsed_ns / count;
}

static void print_table(void)
{
	double bare_ns[ARRAY_SIZE(loads)];
	size_t row, column;

	printf("%-16s", "ms (times bare)");
	for (column = 0; column < ARRAY_SIZE(loads); column++)
		printf("%14s", loads[column].name);
	for (row = 0; row < ARRAY_SIZE(schemes); row++) {
		const struct scheme *scheme = &schemes[row];

		if (!hot_mb && (scheme->in_drive || scheme->replicas))
			continue;
		printf("\n%-16s", scheme->name);
		for (column = 0; column < ARRAY_SIZE(loads); column++) {
			double ns = scheme->in_drive ?
					    run_in_drive(scheme,
							 &loads[column]) :
					    run_in_simulator(scheme,
							     &loads[column]);

			if (!row)
				bare_ns[column] = ns;
			printf("%7.2f (%4.1f)", ns / NSEC_PER_MSEC,
			       bare_ns[column] / ns);
		}
	}
	putchar('\n');
}

int main(int argc, char **argv)
{
	const struct number_option options[] = {
		{ "rpm", &rpm, "the drive: 7200 or 5400" },
		{ "disk_gb", &disk_gb, "its capacity, from 16 to 16384" },
		{ "span_gb", &span_gb,
		  "the hot set lies in the first so many; 0: all" },
		{ "hot_mb", &hot_mb,
		  "the size of the hot set; 0: there is none" },
		{ "copies", &copies, "of each page" },
		{ "log_mb", &log_mb, "for the eager writes of dm-alis" },
		{ "burst", &burst,
		  "requests in a run; a long one has 20 times more" },
		{ "jitter_us", &jitter_us, "of seeks and completions" },
		{ "drift_ppm", &drift_ppm, "of the spindle" },
		{ "seed", &seed, "of the drive and the load" },
		{ "verbose", &verbose, "1 prints the target's status" },
		{}
	};
	char name[16];

	parse_number_options(argc, argv, options);
	snprintf(name, sizeof(name), "%u", rpm);
	if (disk_model_preset(&model, name, disk_gb * 1024 * MB_SECTORS) ||
	    disk_gb < 16 || disk_gb > 16384 || hot_mb > 1024 || !burst ||
	    copies < 2 || copies > 8)
		die("an option is out of range");
	model.jitter_ns = jitter_us * NSEC_PER_USEC;
	model.drift_ppm = drift_ppm;
	model.seed = seed;
	print_table();
	return 0;
}
