// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>

#include <lib/analyze/analysis.h>
#include <lib/text/report.h>
#include <lib/text/document.h>
#include <lib/text/print.h>

#include "machine.h"

#define DEFAULT_DRIVE "current"
#define TERABYTE_SECTORS 1953125000ULL
#define DEFAULT_CHUNK_SECTORS 1024
#define MIB_SECTORS 2048ULL
#define GIB_SECTORS (1024 * MIB_SECTORS)

/* A block may be in a run and in the heat region, and passes need slack. */
#define AREA_PER_READ_SECTOR 3
#define MAX_AREA_PERCENT 15

/* A hit on a processor that does one instruction a nanosecond: a slow one. */
#define HIT_NS 15000
#define COPY_MB_PER_S 1300

int machine_choose(struct machine *machine,
		   const struct machine_options *options)
{
	struct disk_model *model = &machine->disk.model;

	*machine = (struct machine){
		.name = options->disk ?: DEFAULT_DRIVE,
		.config.model = model,
		.config.scheduler = true,
		.config.members = options->members ?: 1,
		.config.chunk_sectors = options->chunk_sectors ?:
						DEFAULT_CHUNK_SECTORS,
		.config.hit_ns = HIT_NS,
		.config.copy_mb_per_s = COPY_MB_PER_S,
	};
	machine->probed = disk_model_preset(model, machine->name,
					    options->capacity_sectors ?:
						    TERABYTE_SECTORS);
	if (!machine->probed)
		return EXIT_OK;
	if (access(machine->name, F_OK))
		return fail(
			EXIT_NOT_FOUND,
			"--disk takes " DISK_PRESET_NAMES
			", or a file from 'seekless probe', and there is no %s",
			machine->name);
	if (options->capacity_sectors)
		return fail(EXIT_USAGE, "a probed disk has its own --capacity");
	return probed_disk_load(&machine->disk, machine->name);
}

static u64 total_sectors(const struct machine *machine)
{
	const struct sim_config *config = &machine->config;
	u64 sectors = machine->disk.model.sectors;

	if (config->members > 1)
		sectors -= sectors % config->chunk_sectors;
	return sectors * config->members;
}

u64 machine_suggest_area(const struct machine *machine,
			 const struct trace *trace)
{
	struct analysis *analysis = analysis_run(trace);
	u64 wanted = analysis->reuse.read_bytes / TRACE_SECTOR_BYTES *
		     AREA_PER_READ_SECTOR;
	u64 most = max(total_sectors(machine), trace->end_sector) *
		   MAX_AREA_PERCENT / 100;

	free(analysis);
	return round_up(clamp_t(u64, wanted, 1, most), GIB_SECTORS);
}

/* The same mechanics, with more in each track's width. */
static void stretch(struct machine *machine, u64 needed_sectors)
{
	struct disk_model *model = &machine->disk.model;
	u64 sectors = DIV_ROUND_UP(needed_sectors, machine->config.members) +
		      machine->config.chunk_sectors;
	double factor = (double)sectors / model->sectors;

	for (u32 i = 0; i < model->nr_seek_points; i++)
		model->seek[i].distance_sectors = min_t(
			u64, model->seek[i].distance_sectors * factor, sectors);
	model->sectors = sectors;
}

int machine_lay_out(struct machine *machine,
		    const struct machine_options *options, u64 used_sectors,
		    u64 area_sectors)
{
	struct sim_config *config = &machine->config;
	u64 least = round_up(options->origin_sectors ?: used_sectors,
			     SL_BLOCK_SECTORS);
	bool sized = machine->probed || options->capacity_sectors;
	const char *fault;

	if (least < used_sectors)
		return fail(EXIT_USAGE,
			    "the trace reaches %s, which is beyond --origin",
			    text_bytes(used_sectors * TRACE_SECTOR_BYTES).text);
	if (least + area_sectors > DISK_MAX_SECTORS / 2)
		return fail(
			EXIT_BAD_INPUT,
			"the load reaches %s, and no disk is over 1 PiB; is the offset's unit right?",
			text_bytes((least + area_sectors) * TRACE_SECTOR_BYTES)
				.text);
	machine->stretched = least > total_sectors(machine) && sized;
	if (least + area_sectors > total_sectors(machine))
		stretch(machine, least + area_sectors);
	if (options->write_cache_on || options->write_cache_off)
		disk_model_set_write_cache(&machine->disk.model,
					   options->write_cache_on);

	config->area_sectors = area_sectors;
	config->sectors = round_down(total_sectors(machine) - area_sectors,
				     SL_BLOCK_SECTORS);
	if (options->origin_sectors)
		config->sectors = least;
	else if (!sized)
		config->sectors = min(config->sectors,
				      round_up(least, GIB_SECTORS));
	fault = sim_config_fault(config);
	return fault ? fail(EXIT_BAD_INPUT, "cannot model these disks: %s",
			    fault) :
		       EXIT_OK;
}

void machine_describe(const struct machine *machine)
{
	const struct disk_model *model = &machine->disk.model;
	const struct sim_config *config = &machine->config;

	printf("Disk         ");
	if (config->members > 1)
		printf("%u striped by %s, each ", config->members,
		       text_bytes(config->chunk_sectors * TRACE_SECTOR_BYTES)
			       .text);
	printf("%s, ", text_bytes(model->sectors * TRACE_SECTOR_BYTES).text);
	if (model->rotation_ns)
		printf("%.0f rpm, write cache %s",
		       60.0 * NSEC_PER_SEC / model->rotation_ns,
		       model->write_cache_sectors ? "on" : "off");
	else
		printf("no moving parts");
	if (machine->probed)
		printf("; probed, held-out error %.1f%%\n",
		       100 * machine->disk.mean_error);
	else
		printf("; built in as '%s' (see 'seekless probe')\n",
		       machine->name);
}

void machine_put_json(struct json_object *object, const struct machine *machine)
{
	const struct disk_model *model = &machine->disk.model;
	const struct sim_config *config = &machine->config;

	doc_put_text(object, "name", machine->name);
	doc_put_u64(object, "members", config->members);
	doc_put_u64(object, "member_bytes",
		    model->sectors * TRACE_SECTOR_BYTES);
	doc_put_u64(object, "origin_bytes",
		    config->sectors * TRACE_SECTOR_BYTES);
	doc_put_u64(object, "area_bytes",
		    config->area_sectors * TRACE_SECTOR_BYTES);
	doc_put_bool(object, "write_cache", model->write_cache_sectors);
	doc_put_bool(object, "stretched", machine->stretched);
	if (machine->probed)
		doc_put_real(object, "held_out_error",
			     machine->disk.mean_error);
}
