// SPDX-License-Identifier: GPL-2.0
/* The target overwrites its area, so make sure that nothing is lost. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <lib/area/label.h>
#include "dm-alis/area/ondisk.h"
#include "lease.h"
#include "plan.h"
#include <lib/text/report.h>

/* Returns 0 or an error number. */
static int read_whole(const struct block *block, uint64_t sector, char *data,
		      ssize_t bytes)
{
	int fd = open(block->node, O_RDONLY | O_CLOEXEC);
	ssize_t got = fd < 0 ?
			      -1 :
			      pread(fd, data, bytes, sector << SL_SECTOR_SHIFT);
	int error = got < 0 ? errno : ENODATA;

	if (fd >= 0)
		close(fd);
	return got == bytes ? 0 : error;
}

static int check_contents(const struct block *area, bool may_clear)
{
	static const char blank[SL_BLOCK_BYTES];
	char header[SL_BLOCK_BYTES], what[BLOCK_TEXT_BYTES];
	int found, error = read_whole(area, 0, header, sizeof(header));

	if (error)
		return fail(EXIT_FAILED, "cannot read the area %s: %s",
			    area->path, strerror(error));
	/* The copies in an area may look like any signature. */
	if (!memcmp(header, ALIS_HEADER_MAGIC, ALIS_MAGIC_BYTES))
		return EXIT_OK;
	found = block_signature(area, what);
	if (found < 0)
		return fail(EXIT_FAILED, "cannot probe the area %s: %s",
			    area->path, strerror(-found));
	if (found)
		return fail(
			EXIT_REFUSED,
			"the area %s holds %s; if that can go, run 'wipefs -a' on it first",
			area->path, what);
	if (!memcmp(header, LABEL_MAGIC, strlen(LABEL_MAGIC)))
		return fail(
			EXIT_REFUSED,
			"the area %s is a disk made by 'seekless format', and may hold data",
			area->path);
	if (!may_clear && memcmp(header, blank, sizeof(blank)))
		return fail(
			EXIT_REFUSED,
			"the area %s holds data of an unknown kind; if that can go, add --clear-area",
			area->path);
	return EXIT_OK;
}

static enum block_walk find_device(const struct block *block, void *dev)
{
	return block->dev == *(dev_t *)dev ? BLOCK_WALK_FOUND :
					     BLOCK_WALK_DESCEND;
}

/* The target uses its area while it is suspended, and while it holds writes. */
int attach_check_area_is_apart(const struct block *area,
			       const struct block *origin)
{
	dev_t dev = origin->dev;

	if (area->dev == origin->dev)
		return fail(
			EXIT_REFUSED,
			"%s cannot be its own area; name a spare partition or volume",
			area->path);
	if (block_walk_down(area, find_device, &dev))
		return fail(
			EXIT_REFUSED,
			"the area %s rests on %s itself, so its I/O would wait for the target that issued it; name a partition or volume that lies elsewhere",
			area->path, origin->path);
	return EXIT_OK;
}

static bool is_dm_crypt(const struct block *block)
{
	struct mapper_table status = {};
	bool found = block->is_mapper &&
		     !mapper_read_status(block->dev, &status) &&
		     mapper_table_find(&status, "crypt");

	mapper_table_free(&status);
	return found;
}

static enum block_walk find_encryption(const struct block *block, void *unused)
{
	return is_dm_crypt(block) ? BLOCK_WALK_FOUND : BLOCK_WALK_DESCEND;
}

static enum block_walk find_plain_disk(const struct block *block, void *unused)
{
	if (is_dm_crypt(block))
		return BLOCK_WALK_SKIP_BELOW;
	return block_each_backing(block, block_any, NULL) ? BLOCK_WALK_DESCEND :
							    BLOCK_WALK_FOUND;
}

static void warn_of_plain_area(const struct block *area,
			       const struct block *origin)
{
	if (block_walk_down(origin, find_encryption, NULL) &&
	    block_walk_down(area, find_plain_disk, NULL))
		warning("%s is encrypted and the area %s is not, so copies of its data will be readable there; encrypt the area, or attach the disk below the encryption",
			origin->path, area->path);
}

static int check_available(const struct block *area)
{
	char how[BLOCK_TEXT_BYTES];
	struct mapper_device device;

	if (block_is_in_use(area, how))
		return fail(EXIT_REFUSED,
			    "the area %s %s; name a spare partition or volume",
			    area->path, how);
	if (area->read_only)
		return fail(EXIT_FAILED, "the area %s is read-only",
			    area->path);
	if (area->is_mapper && !mapper_get(area->dev, &device) &&
	    device.changing)
		return fail(
			EXIT_REFUSED,
			"the area %s is suspended or about to get a new table; try again when it has been resumed",
			area->path);
	return EXIT_OK;
}

int attach_plan_area(struct attach_plan *plan, const char *identifier)
{
	struct block area;
	int status;

	if (plan->shape == ATTACH_FORMATTED)
		return fail(
			EXIT_USAGE,
			"%s was made by 'seekless format', and has its own area",
			plan->disk.path);
	status = attach_find(identifier, &area) ?:
			 attach_check_area_is_apart(&area, &plan->disk);
	if (!status)
		status = check_available(&area) ?:
				 check_contents(&area, plan->clear_area);
	if (!status)
		status = attach_plan_lease(plan, &area);
	if (status)
		return status;
	warn_of_plain_area(&area, &plan->disk);
	plan->area = area;
	return EXIT_OK;
}

void attach_plan_drop_area(struct attach_plan *plan)
{
	plan->area.dev = 0;
	mapper_table_free(&plan->hidden_area.table);
	mapper_table_free(&plan->area_table);
}

/* Unless the table names a write mode, the target would run without the area. */
int attach_plan_check_own_area(const struct attach_plan *plan)
{
	char fixed[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES];
	int error;

	if (plan->shape != ATTACH_FORMATTED ||
	    strstr(plan->entry.tunables, " alis_writes:"))
		return EXIT_OK;
	error = read_whole(&plan->disk, plan->own_area_sector, fixed,
			   sizeof(fixed));
	if (!error)
		return EXIT_OK;
	return fail(
		EXIT_REFUSED,
		"cannot read the area of %s (%s), which may hold the newest data after RunHeat or eager writes; to go on without it, add --set alis_writes=home",
		plan->disk.path, strerror(error));
}
