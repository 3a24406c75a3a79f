// SPDX-License-Identifier: GPL-2.0
/* Checks that a plan will still be right after a reboot. */
#include <blkid.h>
#include <mntent.h>
#include <stdlib.h>
#include <string.h>

#include <lib/block/identifier.h>
#include "boot.h"
#include <lib/text/report.h>

/* These name the file system, and so follow it to the new device. */
static const char *const following_names[] = {
	"UUID=", "LABEL=", "/dev/disk/by-uuid/", "/dev/disk/by-label/", NULL,
};

static bool names_the_disk(const char *source, dev_t disk)
{
	const char *const *prefix;
	char *path;
	bool same;

	for (prefix = following_names; *prefix; prefix++)
		if (!strncmp(source, *prefix, strlen(*prefix)))
			return false;
	path = blkid_evaluate_spec(source, NULL);
	same = path && block_at_path(path) == disk;
	free(path);
	return same;
}

static int check_fstab(const struct attach_plan *plan)
{
	FILE *fstab = setmntent(_PATH_MNTTAB, "re");
	struct mntent *mount;
	int status = EXIT_OK;

	if (!fstab)
		return EXIT_OK;
	while (!status && (mount = getmntent(fstab)))
		if (names_the_disk(mount->mnt_fsname, plan->disk.dev))
			status = fail(
				EXIT_REFUSED,
				"%s mounts %s as %s, which Seekless would hold at boot; change that to its UUID= first",
				_PATH_MNTTAB, mount->mnt_dir,
				mount->mnt_fsname);
	endmntent(fstab);
	return status;
}

static int identify(const struct block *block,
		    char identifier[BLOCK_TEXT_BYTES])
{
	if (block_stable_identifier(block, identifier))
		return EXIT_OK;
	return fail(
		EXIT_REFUSED,
		"%s has no serial number or UUID of its own, and could be mistaken for another disk after a reboot; use a partition or a volume",
		block->path);
}

int attach_check_trust(const struct attach_plan *plan)
{
	if (!plan->trust_copies || plan->shape == ATTACH_FORMATTED)
		return EXIT_OK;
	return fail(
		EXIT_REFUSED,
		"--trust-copies cannot last past a reboot, since a disk starts even if its area is missing; use 'seekless format' for that");
}

int attach_prepare_for_boot(struct attach_plan *plan)
{
	int status = identify(&plan->disk, plan->entry.device);

	if (!status && plan->area.dev)
		status = identify(&plan->area, plan->entry.area);
	if (!status && plan->shape != ATTACH_IN_VOLUME)
		status = check_fstab(plan);
	return status;
}
