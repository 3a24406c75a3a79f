// SPDX-License-Identifier: GPL-2.0
/* Asks the kernel for a sample. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <lib/attach/config.h>
#include <lib/attach/locate.h>
#include <lib/block/identifier.h>
#include <lib/mapper/mapper.h>
#include <lib/mapper/uuid.h>
#include "sample.h"
#include <lib/text/report.h>

#define DETACHED_STATUS "mode=" MONITOR_DETACHED

/* A later target of the same table is named after the sector it starts at. */
static void add_segment(struct monitor_sample *sample,
			const struct block *block,
			const struct mapper_segment *segment)
{
	char *name = format_text(segment->start_sector ? "%s@%" PRIu64 : "%s",
				 basename(block->path), segment->start_sector);
	struct monitor_device *device =
		monitor_add(sample, name, segment->sectors, segment->words);

	if (device) {
		device->dev = block->dev;
		device->start_sector = segment->start_sector;
	}
	free(name);
}

static bool add_device(const struct block *block, void *sample)
{
	struct mapper_table status = {};
	size_t i;

	/* It may have been removed since it was listed. */
	if (!block->is_mapper || mapper_read_status(block->dev, &status))
		return false;
	for (i = 0; i < status.count; i++)
		if (!strcmp(status.segments[i].target, SEEKLESS_TARGET))
			add_segment(sample, block, &status.segments[i]);
	if (mapper_is_top(block->mapper_uuid))
		monitor_add(sample, basename(block->path), block->sectors,
			    DETACHED_STATUS);
	mapper_table_free(&status);
	return false;
}

static void add_listed(struct monitor_sample *sample)
{
	const struct attach_entry *entry;
	struct attach_config config;
	struct block volume;
	size_t index = 0;

	attach_config_load(&config);
	while ((entry = attach_config_next(&config, &index))) {
		if (!attach_entry_is_in_place(entry))
			monitor_add(sample, entry->name, 0, DETACHED_STATUS);
		else if (!block_find(entry->device, &volume))
			monitor_add(sample, basename(volume.path),
				    volume.sectors, DETACHED_STATUS);
	}
	attach_config_free(&config);
}

static bool is_mapper(const struct block *block, void *context)
{
	return block->is_mapper;
}

static int by_name(const void *a, const void *b)
{
	return strverscmp(((const struct monitor_device *)a)->name,
			  ((const struct monitor_device *)b)->name);
}

int monitor_take(struct monitor_sample *sample, char *const names[], int count)
{
	struct block named, attached;
	int i;

	if (geteuid() && block_each(is_mapper, NULL))
		return fail(EXIT_FAILED,
			    "only root may ask the device mapper; use sudo");
	for (i = 0; i < count; i++) {
		if (!attach_resolve(names[i], &named) ||
		    !attach_locate(&named, &attached))
			return fail(
				EXIT_NOT_FOUND,
				"%s is not attached; 'seekless status' lists what is",
				names[i]);
		add_device(&attached, sample);
	}
	if (count)
		return EXIT_OK;
	block_each(add_device, sample);
	add_listed(sample);
	if (sample->count)
		qsort(sample->devices, sample->count, sizeof(*sample->devices),
		      by_name);
	return EXIT_OK;
}
