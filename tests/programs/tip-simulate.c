// SPDX-License-Identifier: GPL-2.0
/*
 * The applications of tip-scripts.h in the simulator, where all of them take
 * a minute.  Prints seconds on the bare array, and the rest as shares of that.
 */
#include <dm-tip/dm-tip.h>
#include <sim/sim.h>

#include "tip-scripts.h"

#define DISK_SECTORS (931ULL << 21)
#define TABLE "tip cache_mb:12"

/* About what a system call and its copy take in the guest. */
#define CALL_NS 15000

enum mode {
	BARE,
	UNHINTED_TARGET,
	WITH_HINTS,
	ONLY_THINK,
	MODES
};

static const struct application {
	const char *name;
	void (*write)(struct script *script, uint64_t size);
	uint64_t size;
} applications[] = {
	{ "agrep", agrep, 0 },		 { "gnuld", gnuld, 0 },
	{ "postgres:20", postgres, 20 }, { "postgres:80", postgres, 80 },
	{ "davidson", davidson, 0 },	 { "xdataslice", xdataslice, 0 },
	{ "sphinx", sphinx, 0 },
};

static const int pairs[][2] = { { 1, 0 }, { 6, 4 }, { 5, 3 } };

struct reader {
	struct script script;
	struct dm_tip_client client;
	sector_t start;
	enum mode mode;
	u32 told;
};

/* How many times faster than the thesis's the CPU is. */
static u32 cpu_speed = 1;

static void disclose(struct sim *sim, struct reader *reader, u32 now,
		     u32 *range)
{
	const struct script *script = &reader->script;

	while (reader->told < script->count) {
		const struct step *step = &script->steps[reader->told];
		struct dm_tip_extent extent = {
			.sector = reader->start + step->offset / 512,
		};

		if (step->role != UNHINTED && step->known_at > now)
			return;
		do
			extent.sectors += script->steps[reader->told++].length /
					  512;
		while (script->steps[reader->told].role == CONTINUED);
		if (step->role == UNHINTED)
			continue;
		extent.range = ++*range;
		if (dm_tip_client_hint(&reader->client,
				       sim_policy(sim, dm_tip_policy.name)
					       ->setup->device_number,
				       &extent, 1, 0))
			errx(1, "a hint was refused");
	}
}

static void read_all(struct sim *sim, void *context)
{
	struct reader *reader = context;
	u32 i, range = 0;

	dm_tip_client_open(&reader->client, 0, true);
	for (i = 0; i < reader->script.count; i++) {
		const struct step *step = &reader->script.steps[i];

		if (reader->mode == WITH_HINTS)
			disclose(sim, reader, i, &range);
		if (step->role == CANCELLED)
			dm_tip_client_cancel(&reader->client, 1);
		else if (reader->mode != ONLY_THINK &&
			 sim_read(sim, reader->start + step->offset / 512,
				  step->length / 512, NULL))
			errx(1, "a read failed");
		sim_sleep(sim, CALL_NS + step->think_us * 1000ULL / cpu_speed);
	}
	dm_tip_client_close(&reader->client);
}

static struct disk_model drive;

/* Two segments, each twice as long as the read-ahead. */
static void shrink_drive_cache(u32 kib)
{
	drive.segments = 2;
	drive.readahead_sectors = kib / 2;
}

static double seconds(u32 disks, const int *chosen, int count, enum mode mode)
{
	struct sim *sim = sim_create(
		&(struct sim_config){ .sectors = disks * DISK_SECTORS,
				      .model = &drive,
				      .members = disks,
				      .chunk_sectors = 128 });
	struct reader readers[2] = {};
	double result;
	int i;

	if (!sim || (mode != BARE && sim_load(sim, TABLE)))
		errx(1, "cannot simulate %u disks", disks);
	for (i = 0; i < count; i++) {
		const struct application *application =
			&applications[chosen[i]];

		readers[i].script.steps = calloc(MAX_STEPS + 1,
						 sizeof(struct step));
		if (!readers[i].script.steps)
			err(1, "no script");
		readers[i].script.seed[1] = 1;
		readers[i].start = (sector_t)i << 21;
		readers[i].mode = mode;
		application->write(&readers[i].script, application->size);
		sim_spawn(sim, read_all, &readers[i]);
	}
	sim_run(sim);
	result = sim_now_ns(sim) / 1e9;
	sim_destroy(sim);
	free(readers[0].script.steps);
	free(readers[1].script.steps);
	return result;
}

/* Prints one row, and adds the logarithms of its shares to @sums. */
static void compare(u32 disks, const int *chosen, int count, double *sums)
{
	double bare = seconds(disks, chosen, count, BARE);
	enum mode mode;

	printf("%-12s%-12s%8.1f", applications[chosen[0]].name,
	       count > 1 ? applications[chosen[1]].name : "", bare);
	for (mode = BARE + 1; mode < MODES; mode++) {
		double share = seconds(disks, chosen, count, mode) / bare;

		sums[mode] += log(share);
		printf("%10.2f", share);
	}
	putchar('\n');
}

static void print_means(double *sums, int rows)
{
	enum mode mode;

	printf("%-32s", "geometric mean");
	for (mode = BARE + 1; mode < MODES; mode++) {
		printf("%10.2f", exp(sums[mode] / rows));
		sums[mode] = 0;
	}
	putchar('\n');
}

static u32 positive(const char *word)
{
	u32 number;

	if (kstrtou32(word, 10, &number) || !number)
		errx(2, "'%s' is not a number above 0", word);
	return number;
}

int main(int argc, char **argv)
{
	double sums[MODES] = {};
	u32 disks;
	int i;

	if (argc < 2 || argc > 4)
		errx(2,
		     "usage: tip-simulate DISKS [CPU_SPEED [DRIVE_CACHE_KIB]]");
	disks = positive(argv[1]);
	disk_model_preset(&drive, "7200", DISK_SECTORS);
	if (argc > 2)
		cpu_speed = positive(argv[2]);
	if (argc > 3)
		shrink_drive_cache(positive(argv[3]));
	printf("%32s%10s%10s%10s\n", "bare s", "unhinted", "hinted", "no I/O");
	for (i = 0; i < (int)ARRAY_SIZE(applications); i++)
		compare(disks, &i, 1, sums);
	print_means(sums, i);
	for (i = 0; i < (int)ARRAY_SIZE(pairs); i++)
		compare(disks, pairs[i], 2, sums);
	print_means(sums, i);
	return 0;
}
