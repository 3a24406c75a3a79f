// SPDX-License-Identifier: GPL-2.0
/*
 * At boot the data must become reachable without anyone's help.  So a disk
 * starts without its area rather than wait for it, and as dm-linear rather than
 * not at all.  A later run adds what was missing.
 */
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lib/block/identifier.h>
#include "boot.h"
#include "lease.h"
#include "locate.h"
#include "lock.h"
#include <lib/mapper/name.h>
#include <lib/mapper/uuid.h>
#include <lib/text/report.h>

static char *pause_file(const struct attach_entry *entry)
{
	char *path = format_text(ATTACH_RUN_FOLDER "/paused-%.240s",
				 entry->device);
	char *slash = path + sizeof(ATTACH_RUN_FOLDER);

	while ((slash = strchr(slash, '/')))
		*slash = '!';
	return path;
}

void attach_pause(const struct attach_entry *entry, bool paused)
{
	char *path = pause_file(entry);

	if (!paused)
		unlink(path);
	else if (mknod(path, S_IFREG | 0644, 0) && errno != EEXIST)
		warning("cannot make %s: %s", path, strerror(errno));
	free(path);
}

static bool is_paused(const struct attach_entry *entry)
{
	char *path = pause_file(entry);
	bool paused = !access(path, F_OK);

	free(path);
	return paused;
}

/* Leaves the plan without an area if that is absent or refused. */
static int take_area(struct attach_plan *plan, unsigned int skip)
{
	struct block area;

	if (!*plan->entry.area || (skip & ATTACH_SKIP_AREAS) ||
	    block_find(plan->entry.area, &area) == -ENOENT)
		return EXIT_OK;
	return attach_plan_area(plan, plan->entry.area);
}

/* Falls back to a table without the area, and then to dm-linear. */
static int apply_with_fallbacks(struct attach_plan *plan, unsigned int skip)
{
	int first_status = attach_apply(plan), status = first_status;

	if (status && plan->area.dev) {
		attach_plan_drop_area(plan);
		status = attach_apply(plan);
	}
	if (!status) {
		printf("Attached /dev/mapper/%s.\n", plan->name);
		if (*plan->entry.area && !plan->area.dev &&
		    !(skip & ATTACH_SKIP_AREAS))
			warning("%s runs without its area %s", plan->name,
				plan->entry.area);
	} else if (plan->shape == ATTACH_ON_TOP && !attach_apply_linear(plan)) {
		/* Not for a formatted disk: its copies would go stale. */
		warning("%s runs without Seekless", plan->name);
	}
	return status ?: first_status;
}

static int start(struct attach_plan *plan, unsigned int skip)
{
	int status = attach_plan_shape(plan) ?: attach_plan_check_unused(plan);
	int area_status;

	if (status ||
	    (plan->shape == ATTACH_FORMATTED && (skip & ATTACH_SKIP_FORMATTED)))
		return status;
	area_status = take_area(plan, skip);
	status = attach_plan_guard(plan);
	if (status)
		return status;
	status = apply_with_fallbacks(plan, skip);
	attach_guard_stop();
	return status ?: area_status;
}

static int complete_table(struct attach_plan *plan,
			  const struct block *attached,
			  const struct mapper_table *table, unsigned int skip)
{
	bool has_target = mapper_table_find(table, SEEKLESS_TARGET);
	dev_t origin = mapper_first_device(table->segments->words);
	int status;

	plan->shape = attached->dev == plan->disk.dev ? ATTACH_IN_VOLUME :
							ATTACH_ON_TOP;
	plan->sectors = table->segments->sectors;
	if (mapper_table_has_area(table)) {
		if (!attach_lease_is_revoked(attached))
			return EXIT_OK;
		/* The old hidden area must go before a new one takes its UUID. */
		status = attach_apply_again(plan, attached, origin);
		if (status)
			return status;
	}
	status = take_area(plan, skip);
	if (has_target && !plan->area.dev)
		return status;
	status = attach_apply_again(plan, attached, origin);
	if (!status)
		printf("Completed %s.\n", attached->path);
	return status;
}

/* A table that was loaded by hand may have an offset, and is left alone. */
static bool is_from_attach(const struct attach_plan *plan,
			   const struct block *attached,
			   const struct mapper_table *table)
{
	struct block origin;

	if (table->count != 1 ||
	    !block_get(mapper_first_device(table->segments->words), &origin))
		return false;
	if (attached->dev == plan->disk.dev)
		return mapper_is_hidden(origin.mapper_uuid);
	return mapper_is_own(attached->mapper_uuid) &&
	       origin.dev == plan->disk.dev;
}

/* Adds the target or the area, if the device started without or lost it. */
static int complete(struct attach_plan *plan, const struct block *attached,
		    unsigned int skip)
{
	struct mapper_table table = {};
	struct mapper_device device;
	int status = EXIT_OK;

	if (!mapper_get(attached->dev, &device) && !device.changing &&
	    !mapper_read_table(attached->dev, &table) &&
	    is_from_attach(plan, attached, &table))
		status = complete_table(plan, attached, &table, skip);
	mapper_table_free(&table);
	return status;
}

static int attach_one(const struct attach_entry *entry, unsigned int skip)
{
	struct attach_plan plan = { .entry = *entry, .listed = true };
	struct block attached;
	int lock, status;

	if (is_paused(entry) ||
	    block_find(entry->device, &plan.disk) == -ENOENT)
		return EXIT_OK;
	status = attach_find_locked(entry->device, &plan.disk, &lock);
	if (!status && attach_locate(&plan.disk, &attached))
		status = complete(&plan, &attached, skip);
	else if (!status)
		status = start(&plan, skip);
	attach_unlock_volume(lock);
	attach_plan_free(&plan);
	return status;
}

int attach_all(const struct attach_config *config, unsigned int skip)
{
	int status = config->faults ? EXIT_BAD_INPUT : EXIT_OK;
	const struct attach_entry *entry;
	size_t index = 0;

	while ((entry = attach_config_next(config, &index)))
		status = attach_one(entry, skip) ?: status;
	return status;
}

int attach_check_listed_areas(const struct attach_config *config)
{
	const struct attach_entry *entry;
	struct block disk, area;
	int status = EXIT_OK;
	size_t index = 0;

	while ((entry = attach_config_next(config, &index)))
		if (*entry->area && !block_find(entry->device, &disk) &&
		    !block_find(entry->area, &area))
			status = attach_check_area_is_apart(&area, &disk) ?:
					 status;
	return status;
}

/* While its rules run, udev has chosen the links but not yet made them. */
static bool answers_to(const struct block *block, const char *identifier)
{
	char *links = format_text(" %s ", getenv("DEVLINKS") ?: "");
	char *link = format_text(" %s ", identifier);
	bool found = *identifier && (strstr(links, link) ||
				     block_has_identifier(block, identifier));

	free(links);
	free(link);
	return found;
}

static bool is_foreign(const struct block *holder, void *context)
{
	return !mapper_is_own(holder->mapper_uuid);
}

/* A disk that is in use cannot be attached, so it must stay visible. */
static bool is_taken(const struct block *block, void *context)
{
	char how[BLOCK_TEXT_BYTES];

	return block_is_mounted(block, how) ||
	       block_each_holder(block, is_foreign, NULL) ||
	       block_each_partition(block, is_taken, NULL);
}

static const char *listed_role(const struct attach_config *config,
			       const struct block *block)
{
	const struct attach_entry *entry;
	size_t index = 0;

	while ((entry = attach_config_next(config, &index))) {
		if (is_paused(entry))
			continue;
		if (answers_to(block, entry->area))
			return "area";
		if (!answers_to(block, entry->device))
			continue;
		if (attach_entry_is_in_place(entry))
			return "volume";
		return is_taken(block, NULL) ? NULL : "origin";
	}
	return NULL;
}

/* Mounting a partition of a listed disk would keep the disk from starting. */
const char *attach_role(const struct attach_config *config,
			const struct block *block)
{
	const char *role = listed_role(config, block);
	struct block disk;

	if (role || !block_get_whole_disk(block, &disk))
		return role;
	role = listed_role(config, &disk);
	return role && !strcmp(role, "origin") ? role : NULL;
}
