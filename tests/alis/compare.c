// SPDX-License-Identifier: GPL-2.0
/*
 * Sequences of scattered 16 KiB requests, each learned three times and then
 * reorganised: how many times as fast as the bare disk each table makes them.
 */
#include <lib/area/create.h>
#include <err.h>
#include <sim/random.h>
#include <sim/sim.h>

#include "tests/sim/options.h"

#define REQUESTS 2000
#define REQUEST_SECTORS 32
#define MB_SECTORS 2048ULL
#define ORIGIN_SECTORS (177 * 1024 * MB_SECTORS)
#define AREA_SECTORS (1024 * MB_SECTORS)
#define THINK_NS (20 * NSEC_PER_USEC)
#define HOUR_NS (3600ULL * NSEC_PER_SEC)
#define LESSONS 3

static u32 rpm = 7200, span_gb = 177, position = 100, cache_mb = 256, seed = 1;

struct sequence {
	sector_t sectors[REQUESTS];
	bool writes[REQUESTS];
};

static struct sequence first, second, shuffled, changed, fresh, mixed;

static const struct load {
	const char *name;
	struct sequence *learned[2];
	struct sequence *measured;
} loads[] = {
	{ "same", { &first }, &first },
	{ "new order", { &first }, &shuffled },
	{ "changed", { &first }, &changed },
	{ "no repeat", { &first }, &fresh },
	{ "of two", { &first, &second }, &first },
	{ "two, chgd", { &first, &second }, &changed },
	{ "writes", { &mixed }, &mixed },
};

static const char *const tables[] = {
	"alis_scheme:both",
	"alis_scheme:runs",
	"alis_scheme:heat",
	"alis_scheme:heat alis_layout:packed",
	"alis_scheme:heat alis_layout:organ_pipe",
	"alis_scheme:heat alis_layout:heat_order",
	"alis_scheme:heat alis_layout:link_closure",
	"alis_writes:runheat",
};

static void scatter(struct sequence *sequence, u64 *random)
{
	u64 places = span_gb * 1024 * MB_SECTORS / REQUEST_SECTORS;
	u32 i;

	for (i = 0; i < REQUESTS; i++)
		sequence->sectors[i] = sim_random_below(random, places) *
				       REQUEST_SECTORS;
}

static void make_sequences(void)
{
	u64 random = seed;
	u32 i;

	scatter(&first, &random);
	scatter(&second, &random);
	scatter(&fresh, &random);
	shuffled = first;
	changed = first;
	mixed = first;
	for (i = 0; i < REQUESTS; i++) {
		u32 other = sim_random_below(&random, i + 1);

		swap(shuffled.sectors[i], shuffled.sectors[other]);
		if (!sim_random_below(&random, 10))
			changed.sectors[i] = fresh.sectors[i];
		mixed.writes[i] = sim_random_below(&random, 10) < 6;
	}
}

static void issue(struct sim *sim, void *context)
{
	const struct sequence *sequence = context;
	u32 i;

	for (i = 0; i < REQUESTS; i++) {
		struct sim_request request = {
			.op = sequence->writes[i] ? SL_WRITE : SL_READ,
			.sector = sequence->sectors[i],
			.sectors = REQUEST_SECTORS,
		};

		if (sim_io(sim, &request))
			errx(1, "a request failed");
		sim_sleep(sim, THINK_NS);
	}
}

/* Runs one sequence, or two at once, from cold caches.  Returns the seconds. */
static double replay(struct sim *sim, struct sequence *one,
		     struct sequence *two)
{
	u64 start_ns;

	if (sim_engine(sim))
		sim_message(sim, "drop_cache");
	disk_drop_cache(sim_drive(sim, 0));
	start_ns = sim_now_ns(sim);
	sim_spawn(sim, issue, one);
	if (two)
		sim_spawn(sim, issue, two);
	sim_run(sim);
	return (double)(sim_now_ns(sim) - start_ns) / NSEC_PER_SEC;
}

static void learn(struct sim *sim, const char *table, const struct load *load)
{
	u8 blocks[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES];
	u32 i;

	area_encode_new(blocks, AREA_SECTORS, ORIGIN_SECTORS, 0);
	sim_poke(sim, SL_AREA, 0, sl_block_sector(ALIS_FIXED_SLOTS), blocks);
	if (sim_load(sim, "step alis:area cache_mb:%u %s", cache_mb, table))
		errx(1, "%s", sim_reason(sim));
	for (i = 0; i < LESSONS; i++)
		replay(sim, load->learned[0], load->learned[1]);
	if (sim_message(sim, "reorganize") ||
	    !sim_await(sim, "alis_state", "idle", HOUR_NS))
		errx(1, "the pass did not end");
}

/* Without a @table, on the bare disk. */
static double measure(const char *table, const struct load *load)
{
	struct sim *sim = sim_create(&(struct sim_config){
		.sectors = ORIGIN_SECTORS,
		.drive = rpm == 5400 ? "5400" : "7200",
		.area_sectors = AREA_SECTORS,
		.area_at_sectors = ORIGIN_SECTORS / MB_SECTORS * position /
				   100 * MB_SECTORS,
	});
	double seconds;

	if (table)
		learn(sim, table, load);
	seconds = replay(sim, load->measured, NULL);
	sim_destroy(sim);
	return seconds;
}

static void print_table(void)
{
	double bare[ARRAY_SIZE(loads)];
	size_t row, i;

	for (i = 0; i < ARRAY_SIZE(loads); i++)
		printf("%10s", loads[i].name);
	putchar('\n');
	for (i = 0; i < ARRAY_SIZE(loads); i++) {
		bare[i] = measure(NULL, &loads[i]);
		printf("%8.1f s", bare[i]);
	}
	puts("  bare disk");
	for (row = 0; row < ARRAY_SIZE(tables); row++) {
		for (i = 0; i < ARRAY_SIZE(loads); i++)
			printf("%10.2f",
			       bare[i] / measure(tables[row], &loads[i]));
		printf("  %s\n", tables[row]);
	}
}

int main(int argc, char **argv)
{
	const struct number_option options[] = {
		{ "rpm", &rpm, "the drive: 7200 or 5400" },
		{ "span_gb", &span_gb,
		  "requests go to the first so many of 177" },
		{ "position", &position, "of the area: 1 to 100 percent in" },
		{ "cache_mb", &cache_mb, "of the target" },
		{ "seed", &seed, "of the sequences" },
		{}
	};

	parse_number_options(argc, argv, options);
	if ((rpm != 7200 && rpm != 5400) || !span_gb || span_gb > 177 ||
	    !position || position > 100)
		errx(2, "an option is out of range");
	make_sequences();
	print_table();
	return 0;
}
