// SPDX-License-Identifier: GPL-2.0
/* Decides how a disk is attached, or why it must not be. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include <lib/area/label.h>
#include <lib/block/identifier.h>
#include "lock.h"
#include <lib/mapper/uuid.h>
#include "plan.h"
#include <lib/text/report.h>

/*
 * Targets that keep no state and have no program watching over them, so that
 * their table means the same on another device.
 */
static const char *const movable_targets[] = {
	"linear", "striped", "zero", "error", "delay", "flakey", "emu", NULL,
};

int attach_find(const char *identifier, struct block *block)
{
	switch (block_find(identifier, block)) {
	case 0:
		return EXIT_OK;
	case -ENOTUNIQ:
		return fail(EXIT_REFUSED,
			    "more than one device has %s; name it another way",
			    identifier);
	case -ENOTBLK:
		return fail(EXIT_NOT_FOUND,
			    "%s is not a block device; 'lsblk' lists them",
			    identifier);
	default:
		return fail(EXIT_NOT_FOUND,
			    "there is no device %s; 'lsblk' lists them",
			    identifier);
	}
}

int attach_find_locked(const char *identifier, struct block *block, int *lock)
{
	struct block before;
	int status = attach_find(identifier, &before);

	*lock = -1;
	if (!status)
		status = attach_lock_volume(&before, lock);
	if (status)
		return status;
	/* The command that had the lock may have resized or removed it. */
	if (!block_get(before.dev, block) ||
	    strcmp(block->mapper_uuid, before.mapper_uuid))
		return fail(EXIT_NOT_FOUND, "%s has just gone", before.path);
	return EXIT_OK;
}

/* An area recognises its origin by this UUID. */
void attach_name_hidden(struct attach_hidden *hidden, const char *name,
			const char *role, const char *identity)
{
	snprintf(hidden->name, DM_NAME_LEN, "%.100s" HIDDEN_SUFFIX "%s", name,
		 role);
	mapper_hidden_uuid(hidden->uuid, identity, role);
}

static const char *unmovable_target(const struct mapper_table *table)
{
	const char *const *known;
	size_t i;

	for (i = 0; i < table->count; i++) {
		for (known = movable_targets; *known; known++)
			if (!strcmp(*known, table->segments[i].target))
				break;
		if (!*known)
			return table->segments[i].target;
	}
	return NULL;
}

static bool is_in_group_of(const struct block *below, void *volume)
{
	return mapper_in_same_group(((struct block *)volume)->mapper_uuid,
				    below->mapper_uuid);
}

/* LVM finds such layers through the volume's table, so that must stay. */
int attach_check_not_moving(const struct block *volume)
{
	if (!block_each_below(volume, is_in_group_of, (void *)volume))
		return EXIT_OK;
	return fail(
		EXIT_REFUSED,
		"LVM is moving or converting %s; try again when it has finished",
		volume->path);
}

static int plan_in_place(struct attach_plan *plan)
{
	struct mapper_table *table = &plan->hidden_origin.table;
	const char *path = plan->disk.path, *target = unmovable_target(table);
	struct mapper_device device;

	if (target)
		return fail(
			EXIT_REFUSED,
			"%s is a '%s' device, and its table cannot be moved; attach the disk below it, or unmount it and give --name for a new device on top",
			path, target);
	if (mapper_get(plan->disk.dev, &device))
		return fail(EXIT_FAILED, "%s: %s", path, mapper_error());
	if (attach_check_not_moving(&plan->disk))
		return EXIT_REFUSED;
	if (plan->trust_copies)
		return fail(
			EXIT_REFUSED,
			"copies of %s cannot be trusted: its owner may load its old table at any time, and writes then bypass them",
			path);
	plan->shape = ATTACH_IN_VOLUME;
	plan->sectors = mapper_table_sectors(table);
	strcpy(plan->entry.name, ATTACH_IN_PLACE);
	strcpy(plan->name, device.name);
	attach_name_hidden(&plan->hidden_origin, device.name, HIDDEN_ORIGIN,
			   *device.uuid ? device.uuid : device.name);
	return EXIT_OK;
}

static void name_new_device(struct attach_plan *plan)
{
	if (!*plan->entry.name)
		snprintf(plan->entry.name, ATTACH_NAME_BYTES, "seekless-%.80s",
			 basename(plan->disk.path));
	strcpy(plan->name, plan->entry.name);
}

static int plan_on_top(struct attach_plan *plan)
{
	if (attach_entry_is_in_place(&plan->entry))
		return fail(
			EXIT_REFUSED,
			"%s is not a device-mapper device, so it cannot be attached in place; give it a name",
			plan->disk.path);
	/*
	 * A listed disk has been partitioned through the target, as a virtual
	 * machine does, and must come back.  udev hides those partitions.
	 */
	if (!plan->listed && block_each_partition(&plan->disk, block_any, NULL))
		return fail(
			EXIT_REFUSED,
			"%s has partitions, and writes to them would bypass Seekless; attach a partition instead",
			plan->disk.path);
	plan->shape = ATTACH_ON_TOP;
	name_new_device(plan);
	return EXIT_OK;
}

static void add_span(struct attach_hidden *hidden, dev_t disk,
		     const struct disk_span *span)
{
	if (span->sectors)
		mapper_table_add(&hidden->table, span->sectors, "linear",
				 DEV_FORMAT " %" PRIu64, major(disk),
				 minor(disk), span->start);
}

static int plan_formatted(struct attach_plan *plan,
			  const struct disk_label *label)
{
	char uuid[LABEL_UUID_TEXT_BYTES];
	int i;

	if (attach_entry_is_in_place(&plan->entry))
		return fail(
			EXIT_REFUSED,
			"%s was made by 'seekless format', so it cannot be attached in place; give it a name",
			plan->disk.path);
	plan->shape = ATTACH_FORMATTED;
	plan->trust_copies = true;
	plan->sectors = label_origin_sectors(label);
	plan->own_area_sector = label->area.start;
	name_new_device(plan);
	label_uuid_text(label, uuid);
	attach_name_hidden(&plan->hidden_origin, plan->name, HIDDEN_ORIGIN,
			   uuid);
	attach_name_hidden(&plan->hidden_area, plan->name, HIDDEN_AREA, uuid);
	for (i = 0; i < LABEL_ORIGIN_PARTS; i++)
		add_span(&plan->hidden_origin, plan->disk.dev,
			 &label->origin[i]);
	add_span(&plan->hidden_area, plan->disk.dev, &label->area);
	return EXIT_OK;
}

/* An unused device whose table cannot be moved gets a new device on top. */
static int plan_mapper(struct attach_plan *plan)
{
	struct mapper_table *table = &plan->hidden_origin.table;
	char how[BLOCK_TEXT_BYTES];

	if (mapper_read_table(plan->disk.dev, table))
		return fail(EXIT_FAILED, "cannot read the table of %s: %s",
			    plan->disk.path, mapper_error());
	if (*plan->entry.name || !unmovable_target(table) ||
	    block_is_in_use(&plan->disk, how))
		return plan_in_place(plan);
	mapper_table_free(table);
	return plan_on_top(plan);
}

static int check_disk(const struct block *disk)
{
	struct mapper_device device;

	if (mapper_is_own(disk->mapper_uuid))
		return fail(
			EXIT_REFUSED,
			"%s is a Seekless device already; see 'seekless status'",
			disk->path);
	if (!disk->sectors)
		return fail(EXIT_NOT_FOUND, "%s has no medium or no table",
			    disk->path);
	/* Reading the label of a suspended device would block. */
	if (disk->is_mapper && !mapper_get(disk->dev, &device) &&
	    device.changing)
		return fail(
			EXIT_REFUSED,
			"%s is suspended or about to get a new table; try again when it has been resumed",
			disk->path);
	return EXIT_OK;
}

int attach_plan_shape(struct attach_plan *plan)
{
	int error, fd, status = check_disk(&plan->disk);
	struct disk_label label;
	const char *reason;

	if (status)
		return status;
	fd = open(plan->disk.node, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return fail(EXIT_FAILED, "cannot open %s: %s", plan->disk.path,
			    strerror(errno));
	error = label_read(fd, &label, &reason);
	close(fd);
	if (!error)
		return plan_formatted(plan, &label);
	if (error != -ENODATA)
		return fail(error == -EINVAL ? EXIT_BAD_INPUT : EXIT_FAILED,
			    "%s: %s", plan->disk.path, reason);

	plan->sectors = plan->disk.sectors;
	if (plan->disk.is_mapper &&
	    (!*plan->entry.name || attach_entry_is_in_place(&plan->entry)))
		return plan_mapper(plan);
	return plan_on_top(plan);
}

int attach_plan_check_unused(const struct attach_plan *plan)
{
	char how[BLOCK_TEXT_BYTES];
	struct mapper_device taken;

	if (plan->shape == ATTACH_IN_VOLUME)
		return EXIT_OK;
	if (block_is_in_use(&plan->disk, how))
		return fail(
			EXIT_REFUSED,
			"%s %s, and its writes would bypass Seekless; stop that first, or use --next-boot",
			plan->disk.path, how);
	if (!mapper_get_by_name(plan->name, &taken))
		return fail(EXIT_FAILED,
			    "/dev/mapper/%s exists already; choose another name",
			    plan->name);
	return EXIT_OK;
}

int attach_plan_check_policies(const struct attach_plan *plan)
{
	if (plan->area.dev || plan->shape == ATTACH_FORMATTED ||
	    strcmp(plan->entry.policies, ATTACH_NO_POLICIES))
		return EXIT_OK;
	return fail(EXIT_USAGE,
		    "with no policies and no area, Seekless has nothing to do");
}

void attach_plan_free(struct attach_plan *plan)
{
	mapper_table_free(&plan->hidden_origin.table);
	mapper_table_free(&plan->hidden_area.table);
	mapper_table_free(&plan->area_table);
}

void attach_plan_table(const struct attach_plan *plan, const char *origin,
		       const char *area, struct mapper_table *table)
{
	char *arguments = attach_entry_arguments(&plan->entry, area,
						 plan->trust_copies);

	mapper_table_add(table, plan->sectors, SEEKLESS_TARGET, "%s 0 %s",
			 origin, arguments);
	free(arguments);
}
