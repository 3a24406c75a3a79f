// SPDX-License-Identifier: GPL-2.0
/*
 * The soak test.  Each seed draws a machine and a table, keeps clients running
 * on it, and does to it whatever an administrator or bad luck might.
 */
#include <core/host.h>

#include "hints.h"
#include "options.h"

#define ISLAND_SECTORS 2048
#define MIB_SECTORS 2048ULL

struct soak {
	struct rig rig;
	struct hinters hinters;
	char table[200];
	bool solid_state;
};

static struct {
	u64 requests, errors, crashes, loads, passes, hits, area_reads, records,
		erases, written_hits;
} totals;

static u32 only_mode;

static const struct mode *draw_mode(struct rig *rig)
{
	u32 count = 0;

	while (rig_modes[count].name)
		count++;
	if (only_mode)
		return &rig_modes[(only_mode - 1) % count];
	return &rig_modes[rig_one_in(rig, 3) ? 0 : rig_below(rig, count)];
}

static void draw_machine(struct rig *rig)
{
	struct sim_config *config = &rig->config;
	u32 unit = rig_one_in(rig, 4) ? SL_BLOCK_SECTORS : 1;

	rig->mode = draw_mode(rig);
	rig->trust_copies = rig->mode->owns_data || rig_one_in(rig, 2);
	rig->area_erases = rig_one_in(rig, 4);
	config->logical_block_sectors = unit;
	/* From 16 GiB to 32 TiB; the last cache block may be a partial one. */
	config->sectors = (16384 * MIB_SECTORS << rig_below(rig, 12)) +
			  round_down(rig_below(rig, 16), unit);
	config->drive = rig_one_in(rig, 4) ? "5400" : "7200";
	config->write_cache = rig_one_in(rig, 2);
	config->members = rig_one_in(rig, 4) ? 2 + rig_below(rig, 3) : 1;
	config->chunk_sectors = 32 << rig_below(rig, 6);
	config->area_sectors = MIB_SECTORS << rig_below(rig, 6);
	config->area_at_sectors = round_down(config->sectors / 3, MIB_SECTORS);
}

/* Writing through a table without the area would break trust_copies. */
static void draw_table(struct soak *soak)
{
	struct rig *rig = &soak->rig;

	snprintf(soak->table, sizeof(soak->table), "%s%s%s%s%scache_mb:%llu",
		 rig_one_in(rig, 4) ? "" : "step ",
		 rig_one_in(rig, 4) ? "" : "tip ",
		 rig_one_in(rig, 4) ? "" : "near ",
		 rig_one_in(rig, 4) && !rig->trust_copies ? "" : "alis:area ",
		 rig_one_in(rig, 4) ? "" : "backoff:0 ", rig_magnitude(rig, 3));
}

static u32 draw_odds(struct rig *rig, u32 chance, u32 least, u32 bits)
{
	return rig_one_in(rig, chance) ? least * rig_magnitude(rig, bits) : 0;
}

static void change_load(struct soak *soak)
{
	struct rig *rig = &soak->rig;
	struct clients *clients = &rig->clients;
	u32 read_bias = rig_magnitude(rig, 4);
	enum pattern pattern;

	for (pattern = 0; pattern < PATTERNS; pattern++)
		clients->weights[pattern] = draw_odds(
			rig, 2, pattern < WRITE_AHEAD ? read_bias : 1, 3);
	clients->depth = rig_magnitude(rig, ilog2(MAX_CLIENTS));
	if (rig->mode->paged && rig_one_in(rig, 2))
		clients->depth = rig_magnitude(rig, 1);
	clients->think_bits = 16 + rig_below(rig, 13);
	clients->size_bits = rig_one_in(rig, 40) ? 11 : 3 + rig_below(rig, 4);
	clients->secure_odds = draw_odds(rig, 6, 1, 4);
	rig->injector.odds = (struct odds){
		.delay = draw_odds(rig, 2, 2, 5),
		.error[SL_ORIGIN] = draw_odds(rig, 6, 8, 7),
		.error[SL_AREA] = draw_odds(rig, 16, 8, 7),
		.no_memory = draw_odds(rig, 8, 2, 8),
		.bypass = draw_odds(rig, 5, 1, 4),
		.preemption = draw_odds(rig, 2, 2, 6),
	};
}

static void count_hits(struct rig *rig)
{
	if (!sim_engine(rig->sim))
		return;
	totals.hits += sim_status_number(rig->sim, "read_hits");
	totals.written_hits += sim_status_number(rig->sim, "written_hits");
}

/* Injected faults may make a load fail; without them, that is a bug. */
static void load(struct soak *soak)
{
	struct rig *rig = &soak->rig;
	u64 errors = rig->injector.nr_errors;

	totals.loads++;
	count_hits(rig);
	if (!rig_load(rig, soak->table) || rig->power_off)
		return;
	if (errors != rig->injector.nr_errors) {
		rig->injector.odds = (struct odds){ 0 };
		if (!rig_load(rig, soak->table) || rig->power_off)
			return;
	}
	rig_fail(rig, "cannot load \"%s\": %s", soak->table,
		 sim_reason(rig->sim));
}

static void reload(struct soak *soak)
{
	draw_table(soak);
	load(soak);
}

static void recover(struct soak *soak)
{
	struct rig *rig = &soak->rig;

	totals.crashes++;
	count_hits(rig);
	rig_recover(rig);
	if (!rig->mode->owns_data)
		rig_check_origin(rig);
	if (rig_one_in(rig, 4))
		rig->injector.cut_after = rig_magnitude(rig, 3);
	load(soak);
	if (!rig->power_off && !rig->injector.data_at_risk &&
	    rig_one_in(rig, 2))
		rig_check_target(rig);
}

static void crash(struct soak *soak)
{
	struct rig *rig = &soak->rig;

	rig->injector.cut_seed = rig_below(rig, 1000);
	if (rig_one_in(rig, 2))
		rig->injector.cut_after = rig_magnitude(rig, 7);
	else
		rig_cut_power(rig, rig->injector.cut_seed);
}

/* Returns whether the origin must now hold all the data, as it then does. */
static bool remove_target(struct rig *rig)
{
	clients_stop(rig);
	count_hits(rig);
	sim_unload(rig->sim);
	if (rig->power_off || rig->injector.data_at_risk)
		return false;
	rig_check_origin(rig);
	return true;
}

static void detach(struct soak *soak)
{
	struct rig *rig = &soak->rig;
	u32 i;

	if (remove_target(rig) && !rig->trust_copies) {
		for (i = rig_magnitude(rig, 5); i && !rig->power_off; i--) {
			struct extent extent =
				rig->clients.run[rig_below(rig, RUN_EXTENTS)];

			rig_write_origin(rig, extent.index, extent.sectors);
		}
	}
	if (!rig->power_off)
		reload(soak);
}

/* A fast disk makes the engine let requests bypass it, and a slow one brings it back. */
static void swap_drives(struct soak *soak)
{
	const struct sim_config *config = &soak->rig.config;
	struct disk_drive *drive;
	struct disk_model model;
	u32 i;

	soak->solid_state = !soak->solid_state;
	for (i = 0; (drive = sim_drive(soak->rig.sim, i)); i++) {
		disk_model_preset(&model,
				  soak->solid_state ? "ssd" : config->drive,
				  drive->model.sectors);
		model.write_cache_sectors = drive->model.write_cache_sectors;
		disk_init(drive, &model);
	}
}

static void suspend(struct soak *soak)
{
	struct rig *rig = &soak->rig;

	sim_suspend(rig->sim);
	sim_sleep(rig->sim, rig_magnitude(rig, 28));
	if (rig_one_in(rig, soak->solid_state ? 1 : 4))
		swap_drives(soak);
	if (sim_resume(rig->sim) && !rig->power_off)
		load(soak);
}

/* The origin is written without the engine, and the power may then go. */
static void hibernate(struct soak *soak)
{
	struct rig *rig = &soak->rig;
	u32 i;

	clients_stop(rig);
	if (sim_flush(rig->sim) || rig->power_off)
		return;
	sim_suspend(rig->sim);
	if (!sl_engine_prepare_passthrough(sim_engine(rig->sim)) &&
	    !rig->power_off && !rig->injector.data_at_risk) {
		rig_check_origin(rig);
		for (i = rig_magnitude(rig, 5); i; i--)
			rig_poke_origin(
				rig,
				rig->clients.run[rig_below(rig, RUN_EXTENTS)]);
		if (rig_one_in(rig, 2))
			rig_cut_power(rig, 0);
	}
	if (!rig->power_off &&
	    (sl_engine_resume(sim_engine(rig->sim), true) ||
	     sim_resume(rig->sim)) &&
	    !rig->power_off)
		load(soak);
}

static void reorganize(struct soak *soak)
{
	totals.passes += !sim_message(soak->rig.sim, "reorganize");
}

static void checkpoint(struct soak *soak)
{
	sim_message(soak->rig.sim, "checkpoint");
}

static void resize(struct soak *soak)
{
	sim_message(soak->rig.sim, "set cache_mb %llu",
		    rig_magnitude(&soak->rig, 3));
}

static void drop_cache(struct soak *soak)
{
	if (sim_message(soak->rig.sim, "drop_cache"))
		rig_fail(&soak->rig, "drop_cache: %s",
			 sim_reason(soak->rig.sim));
}

/* Slow writes go round an empty cache, and prefetches then overtake them. */
static void force_bypass(struct soak *soak)
{
	struct rig *rig = &soak->rig;
	struct clients *clients = &rig->clients;

	clients_stop(rig);
	drop_cache(soak);
	rig->injector.odds = (struct odds){ .delay = 1, .bypass = 1 };
	memset(clients->weights, 0, sizeof(clients->weights));
	clients->weights[WRITE_ANYWHERE] = 1;
	clients->think_bits = 16;
	clients->depth = MAX_CLIENTS;
	clients_run(rig, 2 * MAX_CLIENTS);
	rig->injector.odds.delay = 0;
	hinters_chase_requests(&soak->hinters, rig);
	clients_stop(rig);
	if (!rig->power_off && !rig->injector.data_at_risk)
		rig_check_target(rig);
	change_load(soak);
}

static void shrink(struct soak *soak)
{
	struct sl_engine *engine = sim_engine(soak->rig.sim);

	sl_engine_shrink(engine,
			 1 + rig_below(&soak->rig,
				       sl_engine_cached_blocks(engine) + 1));
}

/* Every value that "set" accepts has to be safe. */
static void retune(struct soak *soak)
{
	static const char *const names[] = { "step", "tip", "alis" };
	struct rig *rig = &soak->rig;
	const struct sl_policy *policy =
		sim_policy(rig->sim, names[rig_below(rig, ARRAY_SIZE(names))]);
	const struct sl_tunable *tunable;
	u64 value, count = 0;

	if (!policy || !policy->type->tunables)
		return;
	while (policy->type->tunables[count].name)
		count++;
	tunable = &policy->type->tunables[rig_below(rig, count)];
	value = min_t(u64,
		      tunable->min +
			      rig_magnitude(rig, ilog2(tunable->max) + 2) - 1,
		      tunable->max);
	rig_trace(rig, "set %s %llu", tunable->name, value);
	if (tunable->words)
		sim_message(rig->sim, "set %s %s", tunable->name,
			    tunable->words[value]);
	else
		sim_message(rig->sim, "set %s %llu", tunable->name, value);
}

static void idle(struct soak *soak)
{
	struct rig *rig = &soak->rig;

	clients_stop(rig);
	sim_sleep(rig->sim, rig_magnitude(rig, 8) * NSEC_PER_SEC);
	if (!rig->power_off && !rig->injector.data_at_risk &&
	    rig_one_in(rig, 4))
		rig_check_target(rig);
}

/* A pass may be under way.  A table without the area cannot erase it. */
static void secure_erase(struct soak *soak)
{
	struct rig *rig = &soak->rig;
	struct extent extent = rig->clients.run[rig_below(rig, RUN_EXTENTS)];

	if (rig_one_in(rig, 2))
		reorganize(soak);
	clients_stop(rig);
	if (rig->power_off || rig_erase_securely(rig, extent) ||
	    !sim_policy(rig->sim, "alis"))
		return;
	erasure_check_gone(rig, extent);
	totals.erases++;
}

static void hint(struct soak *soak)
{
	hinters_act(&soak->hinters, &soak->rig);
}

static void move_on(struct soak *soak)
{
	clients_change_run(&soak->rig, rig_magnitude(&soak->rig, 4));
}

#define EVENT(function, weight)             \
	{                                   \
#function, function, weight \
	}

static const struct event {
	const char *name;
	void (*happen)(struct soak *soak);
	u32 weight;
} events[] = {
	EVENT(hint, 100),	EVENT(change_load, 50), EVENT(reorganize, 10),
	EVENT(shrink, 10),	EVENT(retune, 8),	EVENT(idle, 8),
	EVENT(move_on, 6),	EVENT(drop_cache, 6),	EVENT(suspend, 5),
	EVENT(checkpoint, 4),	EVENT(resize, 3),	EVENT(force_bypass, 4),
	EVENT(crash, 3),	EVENT(reload, 3),	EVENT(detach, 2),
	EVENT(secure_erase, 4), EVENT(hibernate, 3),
};

static void draw_event(struct soak *soak)
{
	const struct event *event;
	u32 total = 0, draw;

	for (event = events; event < events + ARRAY_SIZE(events); event++)
		total += event->weight;
	draw = rig_below(&soak->rig, total);
	for (event = events; draw >= event->weight; event++)
		draw -= event->weight;
	rig_trace(&soak->rig, "%s", event->name);
	event->happen(soak);
}

/* With no more faults, everything must be there and all work must end. */
static void finish(struct soak *soak)
{
	struct rig *rig = &soak->rig;

	rig->injector.odds = (struct odds){ 0 };
	rig->injector.cut_after = 0;
	clients_stop(rig);
	hinters_close(&soak->hinters);
	if (rig->injector.data_at_risk) {
		rig_cut_power(rig, 0);
		rig_recover(rig);
		load(soak);
	}
	rig_check_target(rig);
	if (!sim_settle(rig->sim, 30 * 86400ULL * NSEC_PER_SEC))
		rig_fail(rig, "an idle target keeps waking: %s",
			 sim_status(rig->sim));
	rig_trace(rig, "%s", sim_status(rig->sim));
	remove_target(rig);
}

static void run_seed(u32 seed, u32 requests)
{
	struct soak soak = { .rig.random = seed };
	struct rig *rig = &soak.rig;

	rig_set_replay("build/sim/soak mode=%u seed=%u requests=%u verbose=1",
		       only_mode, seed, requests);
	draw_machine(rig);
	rig_build(rig, ISLAND_SECTORS);
	hinters_open(&soak.hinters);
	change_load(&soak);
	reload(&soak);
	while (rig->clients.nr_requests < requests) {
		clients_run(rig, rig_magnitude(rig, 8));
		if (!rig->power_off)
			draw_event(&soak);
		while (rig->power_off)
			recover(&soak);
	}
	finish(&soak);
	totals.requests += rig->clients.nr_requests;
	totals.errors += rig->injector.nr_errors;
	totals.records += rig->injector.nr_records;
	totals.area_reads += rig->injector.nr_area_reads;
	rig_destroy(rig);
}

int main(int argc, char **argv)
{
	u32 first = 1, seeds = 1, requests = 10000, i;
	const struct number_option options[] = {
		{ "mode", &only_mode, "only this write mode, from 1" },
		{ "seed", &first, "the first seed" },
		{ "seeds", &seeds, "how many to run" },
		{ "requests", &requests, "for each seed, at least" },
		{ "verbose", &rig_verbose, "1 prints every step" },
		{}
	};

	parse_number_options(argc, argv, options);
	for (i = 0; i < seeds; i++)
		run_seed(first + i, requests);
	printf("No wrong byte in %llu requests over %u seeds\n",
	       totals.requests, seeds);
	printf("  %llu cache hits, %llu reads from copies, %llu passes asked for\n",
	       totals.hits, totals.area_reads, totals.passes);
	printf("  %llu of the hits were on written data\n",
	       totals.written_hits);
	printf("  %llu injected errors, %llu power cuts, %llu table loads\n",
	       totals.errors, totals.crashes, totals.loads);
	printf("  %llu eager writes, %llu searches after a secure erase\n",
	       totals.records, totals.erases);
	return 0;
}
