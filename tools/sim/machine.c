// SPDX-License-Identifier: GPL-2.0
/* Putting a machine together from its configuration. */
#include "machine.h"

#define DEFAULT_CHUNK_SECTORS 1024
#define DEFAULT_RAM_MB 4096

void sim_die(const char *format, ...)
{
	va_list arguments;

	fputs("simulator: ", stderr);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	abort();
}

static struct sim_config with_defaults(struct sim_config config)
{
	config.drive = config.drive ?: "7200";
	config.members = config.members ?: 1;
	config.chunk_sectors = config.chunk_sectors ?: DEFAULT_CHUNK_SECTORS;
	config.area_at_sectors = config.area_at_sectors ?: config.sectors;
	config.logical_block_sectors = config.logical_block_sectors ?: 1;
	config.ram_mb = config.ram_mb ?: DEFAULT_RAM_MB;
	return config;
}

static sector_t member_sectors(const struct sim_config *config)
{
	sector_t row = (sector_t)config->members * config->chunk_sectors;
	sector_t sectors = config->start_sectors + config->sectors +
			   (config->area_model ? 0 : config->area_sectors);

	if (config->members == 1)
		return sectors;
	return DIV_ROUND_UP(sectors, row) * config->chunk_sectors;
}

static int member_model(const struct sim_config *config,
			struct disk_model *model)
{
	int error;

	if (config->model) {
		*model = *config->model;
		return 0;
	}
	error = disk_model_preset(model, config->drive,
				  config->drive_sectors ?:
							  member_sectors(config));
	if (config->write_cache)
		disk_model_set_write_cache(model, true);
	return error;
}

static const char *layout_fault(const struct sim_config *config)
{
	u32 block_sectors = config->logical_block_sectors;

	if (!config->sectors || config->sectors > DISK_MAX_SECTORS ||
	    config->start_sectors > DISK_MAX_SECTORS ||
	    config->area_sectors > DISK_MAX_SECTORS)
		return "a size is outside 1 sector to 2 PiB";
	if (config->members > SIM_MAX_MEMBERS)
		return "a stripe has more than 64 members";
	if (SL_BLOCK_SECTORS % block_sectors)
		return "the logical block is not 512, 1024, 2048 or 4096 bytes";
	if (config->sectors % block_sectors ||
	    config->area_sectors % block_sectors)
		return "a size is not a multiple of the logical block";
	if (config->area_at_sectors > config->sectors)
		return "the area lies beyond the origin's end";
	if (config->area_model &&
	    config->area_model->sectors < config->area_sectors)
		return "the area is larger than its drive";
	return config->area_model ? disk_model_fault(config->area_model) : NULL;
}

const char *sim_config_fault(const struct sim_config *given)
{
	struct sim_config config = with_defaults(*given);
	const char *fault = layout_fault(&config);
	struct disk_model model;

	if (fault)
		return fault;
	if (member_model(&config, &model))
		return "the drive is not " DISK_PRESET_NAMES;
	if (model.sectors < member_sectors(&config))
		return "the drive is too small";
	return disk_model_fault(&model);
}

static void add_drives(struct sim *sim)
{
	const struct sim_config *config = &sim->config;
	struct disk_model model;
	u32 i;

	sim->nr_drives = config->members + !!config->area_model;
	sim->members =
		need_memory(calloc(sim->nr_drives, sizeof(*sim->members)));
	member_model(config, &model);
	/* Each member has its own seed, since spindles are not in step. */
	for (i = 0; i < config->members; i++, model.seed++)
		disk_init(sim_drive(sim, i), &model);
	if (config->area_model)
		disk_init(sim_drive(sim, i), config->area_model);
	sim_init_members(sim);
}

struct sim *sim_create(const struct sim_config *config)
{
	struct sim *sim;

	if (sim_config_fault(config))
		return NULL;
	sim = need_memory(calloc(1, sizeof(*sim)));
	sim->config = with_defaults(*config);
	INIT_LIST_HEAD(&sim->clock.busy_tasks);
	INIT_LIST_HEAD(&sim->clock.idle_tasks);
	INIT_LIST_HEAD(&sim->clock.watchers);
	INIT_LIST_HEAD(&sim->commands);
	INIT_LIST_HEAD(&sim->held);
	sim_store_init(&sim->stores[SL_ORIGIN], config->data);
	sim_store_init(&sim->stores[SL_AREA], false);
	add_drives(sim);
	return sim;
}

void sim_destroy(struct sim *sim)
{
	if (!sim)
		return;
	sim->ending = true;
	sim_unload(sim);
	sim_free_tasks(sim);
	sim_store_free(&sim->stores[SL_ORIGIN]);
	sim_store_free(&sim->stores[SL_AREA]);
	free(sim->clock.heap);
	free(sim->members);
	free(sim);
}

struct disk_drive *sim_drive(struct sim *sim, u32 index)
{
	return index < sim->nr_drives ? &sim->members[index].queue.drive : NULL;
}

struct disk_counters sim_counters(const struct sim *sim)
{
	struct disk_counters sum = { 0 };
	u32 i;

	for (i = 0; i < sim->nr_drives; i++) {
		const struct disk_counters *one =
			&sim->members[i].queue.drive.counters;

		sum.reads += one->reads;
		sum.writes += one->writes;
		sum.flushes += one->flushes;
		sum.read_sectors += one->read_sectors;
		sum.written_sectors += one->written_sectors;
		sum.cache_hits += one->cache_hits;
		sum.seeks += one->seeks;
		sum.seek_ns += one->seek_ns;
		sum.rotation_ns += one->rotation_ns;
		sum.transfer_ns += one->transfer_ns;
	}
	return sum;
}

void sim_peek(struct sim *sim, enum sl_device device, sector_t sector,
	      u32 sectors, void *data)
{
	sim_store_read(&sim->stores[device], sector, sectors, data);
}

void sim_poke(struct sim *sim, enum sl_device device, sector_t sector,
	      u32 sectors, const void *data)
{
	sim_store_write(&sim->stores[device], sector, sectors, data);
}
