// SPDX-License-Identifier: GPL-2.0
/* The target overwrites its area, so make sure that nothing is lost. */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "area/label.h"
#include "dm-alis/ondisk.h"
#include "plan.h"
#include "seekless/command.h"

static int read_header(const struct block *area, char header[SL_BLOCK_BYTES])
{
	int fd = open(area->node, O_RDONLY | O_CLOEXEC);
	ssize_t bytes = fd < 0 ? -1 : pread(fd, header, SL_BLOCK_BYTES, 0);
	int error = bytes < 0 ? errno : ENODATA;

	if (fd >= 0)
		close(fd);
	if (bytes != SL_BLOCK_BYTES)
		return fail(EXIT_FAILED, "cannot read the area %s: %s",
			    area->path, strerror(error));
	return EXIT_OK;
}

static int check_contents(const struct block *area, bool may_clear)
{
	static const char blank[SL_BLOCK_BYTES];
	char header[SL_BLOCK_BYTES], what[BLOCK_TEXT_BYTES];
	int found, status = read_header(area, header);

	/* The copies in an area may look like any signature. */
	if (status || !memcmp(header, ALIS_HEADER_MAGIC, ALIS_MAGIC_BYTES))
		return status;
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
