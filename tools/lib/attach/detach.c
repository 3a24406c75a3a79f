// SPDX-License-Identifier: GPL-2.0
/* Takes the target off again. */
#include "detach.h"
#include "guard.h"
#include "lease.h"
#include "swap.h"
#include <lib/mapper/mapper.h>
#include <lib/mapper/uuid.h>
#include <lib/text/report.h>

static bool note_hidden(const struct block *below, void *context)
{
	struct block *hidden = context;

	if (mapper_is_hidden(below->mapper_uuid))
		hidden[!!hidden[0].dev] = *below;
	return false;
}

static bool take_first(const struct block *below, void *disk)
{
	*(struct block *)disk = *below;
	return true;
}

static dev_t origin_of(dev_t dev)
{
	struct mapper_table table = {};
	dev_t origin = 0;

	if (!mapper_read_table(dev, &table) && table.count)
		origin = mapper_first_device(table.segments[0].words);
	mapper_table_free(&table);
	return origin;
}

void attach_removal_plan(struct attach_removal *removal)
{
	const struct block *device = &removal->device;

	block_each_below(device, note_hidden, removal->hidden);
	attach_lease_find_owner(device, &removal->leased_area);
	removal->formatted = removal->hidden[0].dev &&
			     mapper_is_own(device->mapper_uuid);
	if (!removal->hidden[0].dev)
		block_get(origin_of(device->dev), &removal->disk);
	else if (removal->formatted)
		block_each_below(removal->hidden, take_first, &removal->disk);
	else
		removal->disk = *device;
}

int attach_removal_check(const struct attach_removal *removal)
{
	const char *path = removal->device.path;
	char how[BLOCK_TEXT_BYTES];
	struct mapper_device device;

	if (!attach_removal_in_place(removal)) {
		if (block_is_in_use(&removal->device, how))
			return fail(EXIT_REFUSED,
				    "%s %s; stop that first, or use --next-boot",
				    path, how);
		return EXIT_OK;
	}
	if (mapper_get(removal->device.dev, &device))
		return fail(EXIT_FAILED, "%s: %s", path, mapper_error());
	if (device.changing)
		return fail(
			EXIT_REFUSED,
			"%s is suspended or about to get a new table; try again when it has been resumed",
			path);
	return EXIT_OK;
}

int attach_removal_guard(const struct attach_removal *removal)
{
	struct attach_change change = {};

	if (removal->device.dev && attach_removal_in_place(removal)) {
		change.reloaded = removal->device;
		change.leased_area = removal->leased_area;
	} else if (removal->device.dev) {
		change.disk = removal->disk;
	}
	return attach_guard_start(&change);
}

/* The kernel is about to do this too, but the disk should be free on return. */
static void remove_hidden(const struct block *hidden)
{
	struct mapper_device device;

	if (hidden->dev && !mapper_get(hidden->dev, &device) &&
	    !strcmp(device.uuid, hidden->mapper_uuid))
		mapper_remove(&device);
}

int attach_removal_apply(const struct attach_removal *removal)
{
	struct mapper_device device;
	int error = mapper_get(removal->device.dev, &device);

	if (!error && attach_removal_in_place(removal))
		error = attach_swap_target_out(device.dev);
	else if (!error)
		error = mapper_remove(&device);
	if (error)
		return fail(EXIT_FAILED, "cannot detach %s: %s",
			    removal->device.path, mapper_error());
	remove_hidden(&removal->hidden[0]);
	remove_hidden(&removal->hidden[1]);
	if (removal->leased_area.dev)
		attach_lease_restore_owner(&removal->leased_area);
	return EXIT_OK;
}
