// SPDX-License-Identifier: GPL-2.0
/*
 * The power-cut sweep.  One scenario is played again and again, and each time
 * the power fails one write or flush later.  The scenario formats an area, fills
 * it, writes to the copies, replaces them, restarts, and removes the target.
 */
#include "options.h"
#include "rig.h"

#define ISLAND_SECTORS 1024
#define TABLE "alis:area backoff:0 cache_mb:1"
#define PASS_LIMIT_NS (3600ULL * NSEC_PER_SEC)

/* Cuts after the scenario's end, when the area is trusted and most is at stake. */
#define FINAL_CUTS 16

/* Each seed varies the scenario. */
struct scenario {
	u32 mode;
	u32 seed;
};

static void load(struct rig *rig)
{
	if (!rig->power_off && rig_load(rig, TABLE) && !rig->power_off)
		rig_fail(rig, "cannot load: %s", sim_reason(rig->sim));
	/* A target that could not resume would hold requests for ever. */
	if (rig->power_off)
		sim_unload(rig->sim);
}

static void learn(struct rig *rig)
{
	struct clients *clients = &rig->clients;

	memset(clients->weights, 0, sizeof(clients->weights));
	clients->depth = 1;
	clients->weights[READ_RUN] = 1;
	clients_run(rig, 3 * RUN_EXTENTS);
	clients->weights[READ_HOT] = 8;
	clients_run(rig, RUN_EXTENTS);
}

static void write_some(struct rig *rig, u32 requests)
{
	static const u32 weights[PATTERNS] = {
		[READ_RUN] = 4,	 [READ_BACK] = 2,   [WRITE_IN_FLIGHT] = 1,
		[WRITE_HOT] = 4, [WRITE_AGAIN] = 2, [FLUSH] = 1,
	};

	memcpy(rig->clients.weights, weights, sizeof(weights));
	rig->clients.depth = rig_magnitude(rig, 2);
	clients_run(rig, requests);
}

static void await_idle(struct rig *rig)
{
	clients_stop(rig);
	if (!rig->power_off &&
	    !sim_await(rig->sim, "alis_state", "idle", PASS_LIMIT_NS))
		rig_fail(rig, "a pass never ends: %s", sim_status(rig->sim));
}

static void start_pass(struct rig *rig)
{
	if (!rig->power_off && sim_message(rig->sim, "reorganize"))
		rig_fail(rig, "reorganize: %s", sim_reason(rig->sim));
}

static void reorganize(struct rig *rig)
{
	start_pass(rig);
	write_some(rig, 20);
	await_idle(rig);
}

static void play(struct rig *rig)
{
	load(rig);
	learn(rig);
	reorganize(rig);
	write_some(rig, 60);

	clients_change_run(rig, 2);
	learn(rig);
	reorganize(rig);
	write_some(rig, 30);

	load(rig);
	write_some(rig, 20);
	sim_message(rig->sim, "checkpoint");
	await_idle(rig);

	/* The last pass copies data that home has not made durable. */
	rig->clients.weights[FLUSH] = 0;
	clients_run(rig, 20);
	clients_stop(rig);
	start_pass(rig);
	await_idle(rig);
	sim_unload(rig->sim);
}

/* Recovery writes too, so the power may fail again in the middle of it. */
static void recover(struct rig *rig)
{
	rig_recover(rig);
	if (!rig->mode->owns_data)
		rig_check_origin(rig);
	if (rig_one_in(rig, 3))
		rig->injector.cut_after = rig_magnitude(rig, 4);
	load(rig);
	rig->injector.cut_after = 0;
	if (rig->power_off) {
		rig_recover(rig);
		load(rig);
	}
}

/* Reading the run is what makes the policy turn to its copies. */
static void check(struct rig *rig)
{
	rig_check_target(rig);
	await_idle(rig);
	memset(rig->clients.weights, 0, sizeof(rig->clients.weights));
	rig->clients.weights[READ_RUN] = 1;
	rig->clients.depth = 1;
	clients_run(rig, RUN_EXTENTS);
	clients_stop(rig);
	sim_unload(rig->sim);
	rig_check_origin(rig);
}

/* What was overwritten before the cut and the detach is still to be erased. */
static void check_erasure(struct rig *rig)
{
	struct extent island = { rig_below(rig, RIG_ISLANDS) * ISLAND_SECTORS,
				 ISLAND_SECTORS };

	load(rig);
	if (rig_one_in(rig, 2)) {
		start_pass(rig);
		await_idle(rig);
		erasure_check_current(rig);
	}
	if (rig_erase_securely(rig, island))
		rig_fail(rig, "a secure erase fails");
	rig_cut_power(rig, 0);
	erasure_check_gone(rig, island);
	rig_recover(rig);
}

/* Returns how many places there are to cut at, if @cut is 0 for none. */
static u32 run_scenario(struct scenario scenario, u32 cut)
{
	struct rig rig = {
		.random = scenario.seed,
		.mode = &rig_modes[scenario.mode],
		.config.sectors = 1ULL << 30,
		.config.area_sectors = 8192,
		.config.logical_block_sectors = 1,
		.config.area_at_sectors = 1ULL << 28,
		.config.write_cache = scenario.seed % 4 != 0,
		.clients = { .think_bits = 22, .size_bits = 5 },
		.injector = { .odds.delay = 8, .cut_after = cut },
	};
	u32 places;

	rig_set_replay("build/sim/sweep mode=%u seed=%u cut=%u verbose=1",
		       scenario.mode + 1, scenario.seed, cut);
	rig.trust_copies = rig.mode->owns_data || scenario.seed % 2;
	rig.injector.cut_seed = cut % 4 ? cut * 1000ULL + scenario.seed : 0;
	rig_build(&rig, ISLAND_SECTORS);
	play(&rig);
	places = rig.injector.nr_writes;
	if (!cut && !rig.injector.nr_area_reads)
		rig_fail(&rig, "the scenario never read a copy");
	if (!cut && rig.mode->paged && rig.mode->owns_data &&
	    !rig.injector.nr_records)
		rig_fail(&rig, "the scenario never wrote eagerly");
	if (!rig.power_off)
		rig_cut_power(&rig, rig.injector.cut_seed);
	recover(&rig);
	check(&rig);
	if (cut % 3 == 0)
		check_erasure(&rig);
	rig_destroy(&rig);
	return places;
}

static u32 sweep(struct scenario scenario, u32 stride)
{
	u32 last = run_scenario(scenario, 0) + FINAL_CUTS, cuts = 1, back;

	for (back = scenario.seed % stride; back < last; back += stride, cuts++)
		run_scenario(scenario, last - back);
	return cuts;
}

int main(int argc, char **argv)
{
	u32 mode = 0, first = 1, seeds = 1, cut = 0, stride = 1;
	const struct number_option options[] = {
		{ "mode", &mode, "only this write mode, from 1" },
		{ "seed", &first, "the first seed" },
		{ "seeds", &seeds, "how many to run" },
		{ "stride", &stride, "cut at one write in so many" },
		{ "cut", &cut, "only at this write" },
		{ "verbose", &rig_verbose, "1 prints every step" },
		{}
	};
	struct scenario scenario;

	parse_number_options(argc, argv, options);
	for (scenario.mode = 0; rig_modes[scenario.mode].name;
	     scenario.mode++) {
		u32 cuts = 0;

		if (mode && mode != scenario.mode + 1)
			continue;
		for (scenario.seed = first; scenario.seed < first + seeds;
		     scenario.seed++) {
			if (cut)
				run_scenario(scenario, cut);
			cuts += cut ? 1 : sweep(scenario, stride ?: 1);
		}
		printf("No wrong byte after %u power cuts in mode %s\n", cuts,
		       rig_modes[scenario.mode].name);
	}
	return 0;
}
