// SPDX-License-Identifier: GPL-2.0
/* The target overwrites its area, so make sure that nothing is lost. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include <lib/area/label.h>
#include "dm-alis/area/ondisk.h"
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

int attach_plan_area(struct attach_plan *plan, const char *identifier)
{
	char how[BLOCK_TEXT_BYTES];
	struct block area;
	int status;

	if (plan->shape == ATTACH_FORMATTED)
		return fail(
			EXIT_USAGE,
			"%s was made by 'seekless format', and has its own area",
			plan->disk.path);
	status = attach_find(identifier, &area);
	if (status)
		return status;
	if (area.dev == plan->disk.dev)
		return fail(
			EXIT_REFUSED,
			"%s cannot be its own area; name a spare partition or volume",
			area.path);
	if (block_is_in_use(&area, how))
		return fail(EXIT_REFUSED,
			    "the area %s %s; name a spare partition or volume",
			    area.path, how);
	if (area.read_only)
		return fail(EXIT_FAILED, "the area %s is read-only", area.path);
	status = check_contents(&area, plan->clear_area);
	if (!status)
		plan->area = area;
	return status;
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
