// SPDX-License-Identifier: GPL-2.0
#include <lib/area/create.h>
#include <lib/text/report.h>
#include <sanitizer/common_interface_defs.h>
#include <unistd.h>

#include "rig.h"

#define CHECK_SECTORS 256

#define PAGED_AREA_SECTORS sl_block_sector(400 * SL_BLOCKS_PER_MB)
#define PAGED_WORDS "alis_memory_mb:8 alis_replicas:2"

const struct mode rig_modes[] = {
	{ "home", "", .owns_data = false },
	{ "runheat", "alis_writes:runheat", .owns_data = true },
	{ "replicas", PAGED_WORDS, .paged = true },
	{ "eager", PAGED_WORDS " alis_eager_mb:1 alis_eager_idle_ms:50",
	  .owns_data = true, .paged = true },
	{},
};

u32 rig_verbose;
static char replay[200];

/* The address sanitizer then reports an assertion with its stack. */
const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
	return "handle_abort=1:malloc_context_size=2:quarantine_size_mb=4:allocator_release_to_os_interval_ms=-1";
}

static void print_replay(void)
{
	fprintf(stderr, "To replay: %s\n", replay);
}

void rig_set_replay(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(replay, sizeof(replay), format, arguments);
	va_end(arguments);
	__sanitizer_set_death_callback(print_replay);
}

void rig_fail(struct rig *rig, const char *format, ...)
{
	va_list arguments;

	fflush(stdout);
	fprintf(stderr, "%sFault at %.6f s: ", sim_log(rig->sim),
		sim_now_ns(rig->sim) / 1e9);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	print_replay();
	_exit(EXIT_FAILURE);
}

void rig_trace(struct rig *rig, const char *format, ...)
{
	va_list arguments;

	if (!rig_verbose)
		return;
	fprintf(stderr, "[%12.6f] ", sim_now_ns(rig->sim) / 1e9);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
}

bool rig_index(const struct rig *rig, sector_t sector, u32 *index)
{
	u32 i;

	for (i = 0; i < RIG_ISLANDS; i++) {
		if (sector - rig->islands[i] < rig->island_sectors) {
			*index = i * rig->island_sectors + sector -
				 rig->islands[i];
			return true;
		}
	}
	return false;
}

/* The first and the last touch the ends of the disk, aligned or not. */
static void place_islands(struct rig *rig)
{
	sector_t share = rig->config.sectors / RIG_ISLANDS;
	u32 i;

	for (i = 1; i < RIG_ISLANDS - 1; i++)
		rig->islands[i] = round_up(
			i * share + rig_below(rig, share - rig->island_sectors),
			SL_BLOCK_SECTORS);
	rig->islands[i] = rig->config.sectors - rig->island_sectors;
}

void rig_build(struct rig *rig, u32 island_sectors)
{
	void *data;
	u32 index;

	if (rig->mode->paged) {
		rig->config.area_sectors = PAGED_AREA_SECTORS;
		rig->config.members = 1;
	}
	rig->config.data = true;
	rig->config.verbose = rig_verbose;
	rig->sim = sim_create(&rig->config);
	if (!rig->sim) {
		fprintf(stderr, "%s\n", sim_config_fault(&rig->config));
		abort();
	}
	rig->area_written = need_memory(
		calloc(sl_block_at(rig->config.area_sectors), sizeof(bool)));
	rig->island_sectors = island_sectors;
	place_islands(rig);
	oracle_init(&rig->oracle, RIG_ISLANDS * island_sectors);
	clients_init(rig);
	data = rig->clients.all->op.data;
	for (index = 0; index < rig->oracle.nr_sectors;
	     index += CHECK_SECTORS) {
		oracle_first_data(index, CHECK_SECTORS, data);
		sim_poke(rig->sim, SL_ORIGIN, rig_sector(rig, index),
			 CHECK_SECTORS, data);
	}
	if (rig->mode->owns_data) {
		area_encode_new(data, rig->config.area_sectors,
				rig->config.sectors, ALIS_PAGED_PERCENT);
		sim_poke(rig->sim, SL_AREA, 0,
			 sl_block_sector(ALIS_FIXED_SLOTS), data);
	}
	injector_begin(rig);
}

void rig_destroy(struct rig *rig)
{
	injector_end();
	sim_destroy(rig->sim);
	clients_free(rig);
	oracle_free(&rig->oracle);
	free(rig->area_written);
}

/* As the manual asks, an area that has failed is not trusted the next time. */
int rig_load(struct rig *rig, const char *words)
{
	bool trust = rig->trust_copies && !rig->injector.commit_at_risk;
	u64 errors = rig->injector.nr_errors;
	int error;

	rig_trace(rig, "load %s, trust %d", words, trust);
	error = sim_load(rig->sim, "%s %s %s", words,
			 strstr(words, "alis:") ? rig->mode->words : "",
			 trust ? "trust_copies" : "");
	rig_trace(rig, "loaded: %s", error ? sim_reason(rig->sim) : "ok");
	if (!error && !rig->power_off && errors == rig->injector.nr_errors)
		rig->injector.commit_at_risk = false;
	return error;
}

void rig_cut_power(struct rig *rig, u64 seed)
{
	rig_trace(rig, "power cut");
	sim_cut_power(rig->sim, seed);
	rig->power_off = true;
}

void rig_recover(struct rig *rig)
{
	sim_restore_power(rig->sim);
	clients_stop(rig);
	oracle_crash(&rig->oracle);
	rig->power_off = false;
	rig->injector.data_at_risk = false;
}

/* A stopped client lends its buffers. */
static struct oracle_op borrow_op(struct rig *rig, enum sl_op op, u32 index,
				  u32 sectors)
{
	return (struct oracle_op){
		.op = op,
		.index = index,
		.sectors = sectors,
		.data = rig->clients.all->op.data,
		.before = rig->clients.all->op.before,
	};
}

static void check_all(struct rig *rig, bool through_target)
{
	const char *name = through_target ? "the target" : "the origin alone";
	u32 index;

	rig_trace(rig, "check %s", name);
	for (index = 0; index < rig->oracle.nr_sectors;
	     index += CHECK_SECTORS) {
		struct oracle_op op = borrow_op(rig, SL_READ, index,
						CHECK_SECTORS);
		sector_t sector = rig_sector(rig, index);
		const char *fault = "it cannot be read";

		oracle_start(&rig->oracle, &op);
		if (!through_target)
			sim_peek(rig->sim, SL_ORIGIN, sector, op.sectors,
				 op.data);
		if (!through_target ||
		    !sim_read(rig->sim, sector, op.sectors, op.data))
			fault = oracle_end(&rig->oracle, &op, true, false);
		if (rig->power_off)
			return;
		if (fault)
			rig_fail(rig, "%s, at %llu: %s", name, sector, fault);
	}
}

void rig_check_target(struct rig *rig)
{
	struct odds odds = rig->injector.odds;

	rig->injector.odds = (struct odds){ 0 };
	check_all(rig, true);
	rig->injector.odds = odds;
}

void rig_check_origin(struct rig *rig)
{
	check_all(rig, false);
}

int rig_erase_securely(struct rig *rig, struct extent extent)
{
	struct oracle_op op = borrow_op(rig, SL_ERASE, extent.index,
					extent.sectors);
	struct sim_request request = { SL_ERASE, rig_sector(rig, extent.index),
				       extent.sectors, .secure = true };

	rig_trace(rig, "secure erase %llu+%u", request.sector, request.sectors);
	oracle_start(&rig->oracle, &op);
	sim_io(rig->sim, &request);
	oracle_end(&rig->oracle, &op, !request.error && !rig->power_off,
		   !rig->config.write_cache);
	return rig->power_off ? -EIO : request.error;
}

void rig_write_origin(struct rig *rig, u32 index, u32 sectors)
{
	struct oracle_op op = borrow_op(rig, SL_WRITE, index, sectors);
	struct sim_request request = { SL_WRITE, rig_sector(rig, index),
				       sectors, .fua = true, .data = op.data };

	oracle_start(&rig->oracle, &op);
	sim_io(rig->sim, &request);
	oracle_end(&rig->oracle, &op, !request.error, true);
}

void rig_poke_origin(struct rig *rig, struct extent extent)
{
	struct oracle_op op = borrow_op(rig, SL_WRITE, extent.index,
					extent.sectors);

	oracle_start(&rig->oracle, &op);
	sim_poke(rig->sim, SL_ORIGIN, rig_sector(rig, extent.index),
		 extent.sectors, op.data);
	oracle_end(&rig->oracle, &op, true, true);
}
