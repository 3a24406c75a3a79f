// SPDX-License-Identifier: GPL-2.0
/* Carries out a plan. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include <seekless/request.h>

#include <lib/block/queue.h>
#include <lib/mapper/uuid.h>
#include "lease.h"
#include "plan.h"
#include "swap.h"
#include <lib/text/report.h>

#define DEV_TEXT_BYTES 24

static int cannot_attach(const struct attach_plan *plan)
{
	const char *reason = mapper_error();

	return fail(
		EXIT_FAILED, "cannot attach %s: %s%s", plan->disk.path, reason,
		strstr(reason, "unknown target type") ?
			"; the modules are not installed for this kernel, see 'dkms status'" :
			"");
}

/* The target formats an area whose first block is zero. */
static int clear_area(const struct block *area)
{
	static const char blank[SL_BLOCK_BYTES];
	int fd = open(area->node, O_WRONLY | O_EXCL | O_SYNC | O_CLOEXEC);
	int status = EXIT_OK;

	if (fd < 0 || pwrite(fd, blank, sizeof(blank), 0) != sizeof(blank))
		status = fail(EXIT_FAILED, "cannot clear the area %s: %s",
			      area->path, strerror(errno));
	if (fd >= 0)
		close(fd);
	return status;
}

static unsigned int flags_of(const struct attach_plan *plan)
{
	if (plan->shape == ATTACH_IN_VOLUME)
		return attach_table_flags(plan->disk.dev);
	return plan->disk.read_only ? MAPPER_READ_ONLY : 0;
}

/* Leaves @device alone if the plan needs no such device. */
static int create_hidden(const struct attach_plan *plan,
			 const struct attach_hidden *hidden,
			 struct mapper_device *device)
{
	struct mapper_device left_over;

	if (!hidden->table.count)
		return 0;
	if (!mapper_get_by_name(hidden->name, &left_over) &&
	    mapper_is_hidden(left_over.uuid))
		mapper_remove(&left_over);
	return mapper_create(hidden->name, hidden->uuid, &hidden->table,
			     flags_of(plan) | MAPPER_HIDDEN, device);
}

/*
 * A hidden device lives only as long as the target has it open.  When LVM
 * reloads or removes the volume, no copy of its old table stays behind.
 */
static void release_hidden(const struct mapper_device *device)
{
	if (*device->name && mapper_remove_when_unused(device))
		warning("%s will need 'dmsetup remove' once it is unused: %s",
			device->name, mapper_error());
}

static void build_table(const struct attach_plan *plan, dev_t origin,
			dev_t area, struct mapper_table *table)
{
	char origin_text[DEV_TEXT_BYTES], area_text[DEV_TEXT_BYTES];

	sprintf(origin_text, DEV_FORMAT, major(origin), minor(origin));
	sprintf(area_text, DEV_FORMAT, major(area), minor(area));
	attach_plan_table(plan, origin_text, area ? area_text : NULL, table);
}

/* Whoever uses the new device instead of the disk expects the disk's tuning. */
static void inherit_settings(dev_t disk, dev_t top)
{
	struct queue_settings settings;

	queue_settings_read(disk, &settings);
	/* These act on the disk's own queue, which all I/O still passes. */
	queue_settings_skip(&settings, QUEUE_WRITE_CACHE);
	queue_settings_skip(&settings, QUEUE_IOSTATS);
	queue_settings_skip(&settings, QUEUE_ADD_RANDOM);
	queue_settings_write(top, &settings);
}

static int create_top(const struct attach_plan *plan,
		      const struct mapper_table *table)
{
	char *uuid = format_text(OWN_TOP_UUID "%s", plan->name);
	struct mapper_device device;
	int error;

	error = mapper_create(plan->name, uuid, table, flags_of(plan), &device);
	if (!error)
		inherit_settings(plan->disk.dev, device.dev);
	free(uuid);
	return error;
}

/* Swaps the table of @reloaded, or makes a new device if that is 0. */
static int load_target(const struct attach_plan *plan, dev_t reloaded,
		       dev_t origin_dev)
{
	struct mapper_device origin = { .dev = origin_dev };
	struct mapper_device area = { .dev = plan->area.dev };
	struct mapper_table table = {};
	int status, error = create_hidden(plan, &plan->hidden_origin, &origin);

	if (!error && plan->area_table.count)
		error = attach_swap(plan->area.dev, &plan->area_table);
	if (!error)
		error = create_hidden(plan, &plan->hidden_area, &area);
	if (!error) {
		build_table(plan, origin.dev, area.dev, &table);
		error = reloaded ? attach_swap(reloaded, &table) :
				   create_top(plan, &table);
	}
	status = error ? cannot_attach(plan) : EXIT_OK;
	release_hidden(&origin);
	release_hidden(&area);
	if (error && plan->area_table.count)
		attach_lease_restore_owner(&plan->area);
	mapper_table_free(&table);
	return status;
}

static int start_guard(const struct attach_plan *plan,
		       const struct block *reloaded)
{
	struct attach_change change = { .reads_area = plan->area.dev };

	if (reloaded)
		change.reloaded = *reloaded;
	else
		change.disk = plan->disk;
	if (plan->area_table.count)
		change.leased_area = plan->area;
	return attach_guard_start(&change);
}

int attach_plan_guard(const struct attach_plan *plan)
{
	return start_guard(plan, plan->shape == ATTACH_IN_VOLUME ? &plan->disk :
								   NULL);
}

int attach_apply(const struct attach_plan *plan)
{
	bool in_place = plan->shape == ATTACH_IN_VOLUME;

	if (plan->clear_area && clear_area(&plan->area))
		return EXIT_FAILED;
	return load_target(plan, in_place ? plan->disk.dev : 0, plan->disk.dev);
}

int attach_apply_linear(const struct attach_plan *plan)
{
	struct mapper_table table = {};
	int error;

	mapper_table_add(&table, plan->sectors, "linear", DEV_FORMAT " 0",
			 major(plan->disk.dev), minor(plan->disk.dev));
	error = create_top(plan, &table);
	mapper_table_free(&table);
	return error ? cannot_attach(plan) : EXIT_OK;
}

int attach_apply_again(const struct attach_plan *plan,
		       const struct block *attached, dev_t origin)
{
	int status = start_guard(plan, attached);

	if (status)
		return status;
	status = load_target(plan, attached->dev, origin);
	attach_guard_stop();
	return status;
}
