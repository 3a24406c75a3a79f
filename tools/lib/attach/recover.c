// SPDX-License-Identifier: GPL-2.0
#include <lib/mapper/mapper.h>
#include <lib/mapper/uuid.h>
#include <lib/text/report.h>
#include "lease.h"
#include "recover.h"
#include "swap.h"

bool attach_still_exists(const struct block *before, struct block *now)
{
	return before->dev && block_get(before->dev, now) &&
	       !strcmp(now->mapper_uuid, before->mapper_uuid) &&
	       (*now->mapper_uuid || !strcmp(now->path, before->path));
}

static int make_usable(const struct block *before)
{
	struct mapper_device device;
	struct block now;

	if (!attach_still_exists(before, &now) ||
	    mapper_get(now.dev, &device) || !device.changing ||
	    !mapper_cancel_swap(&device))
		return EXIT_OK;
	/* The target is live, but refuses to resume. */
	if (!attach_swap_target_out(now.dev))
		return EXIT_OK;
	return fail(
		EXIT_FAILED,
		"cannot undo an interrupted change of %s: %s; see 'dmsetup info'",
		now.path, mapper_error());
}

static void remove_if_unfinished_top(const struct mapper_device *device)
{
	if (mapper_is_top(device->uuid) && !device->has_table)
		mapper_remove(device);
}

/* One that a live table uses stays for as long as that table does. */
static void remove_if_hidden(const struct mapper_device *device)
{
	if (mapper_is_hidden(device->uuid))
		mapper_remove_when_unused(device);
}

int attach_recover(const struct attach_change *change)
{
	int status = make_usable(&change->reloaded) ?:
			     make_usable(&change->leased_area);
	struct block now;

	if (status)
		return status;
	mapper_each(remove_if_unfinished_top);
	mapper_each(remove_if_hidden);
	if (attach_still_exists(&change->leased_area, &now))
		attach_lease_restore_owner(&now);
	mapper_update_nodes();
	if (attach_still_exists(&change->disk, &now)) {
		block_reread_partitions(&now);
		block_announce(&now);
	}
	return EXIT_OK;
}
