// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include <lib/block/block.h>
#include <lib/block/queue.h>
#include <lib/mapper/uuid.h>
#include "swap.h"

/*
 * The kernel reports a read-only table and "blockdev --setro" as one flag, but
 * "blockdev --setrw" undoes only the second.  The only way to tell them apart
 * is to try that.  A device that had both keeps the read-only table alone.
 */
unsigned int attach_table_flags(dev_t dev)
{
	struct block block;

	if (!block_get(dev, &block) || !block.read_only)
		return 0;
	if (!block_set_read_only(&block, false) || !block_get(dev, &block) ||
	    block.read_only)
		return MAPPER_READ_ONLY;
	return block_set_read_only(&block, true) ? 0 : MAPPER_READ_ONLY;
}

int attach_swap(dev_t dev, const struct mapper_table *table)
{
	struct queue_settings settings;
	struct mapper_device device;
	int error = mapper_get(dev, &device);

	if (error)
		return error;
	queue_settings_read(dev, &settings);
	/* "write through" drops flushes, which an area may need. */
	if (strcmp(settings.values[QUEUE_WRITE_CACHE], "write through") ||
	    mapper_table_has_area(table))
		queue_settings_skip(&settings, QUEUE_WRITE_CACHE);
	error = mapper_swap(&device, table, attach_table_flags(dev));
	queue_settings_write(dev, &settings);
	return error;
}

/* A hidden origin has the table that the device had before it was attached. */
static int table_without_target(const struct mapper_table *live,
				struct mapper_table *table)
{
	const struct mapper_segment *target =
		mapper_table_find(live, SEEKLESS_TARGET);
	struct block origin;

	if (!target || !block_get(mapper_first_device(target->words), &origin))
		return -ENXIO;
	if (mapper_is_hidden(origin.mapper_uuid))
		return mapper_read_table(origin.dev, table);
	mapper_table_add(table, target->sectors, "linear", DEV_FORMAT " 0",
			 major(origin.dev), minor(origin.dev));
	return 0;
}

int attach_swap_target_out(dev_t dev)
{
	struct mapper_table live = {}, table = {};
	int error = mapper_read_table(dev, &live) ?:
			    table_without_target(&live, &table);

	if (!error)
		error = attach_swap(dev, &table);
	mapper_table_free(&live);
	mapper_table_free(&table);
	return error;
}
