// SPDX-License-Identifier: GPL-2.0
/*
 * Attaching in place copies a volume's table.  If pvmove changed that table
 * between the copy and the swap, writes would go to extents that the volume
 * has given up.  So take the file lock that every LVM command takes.
 */
#include <errno.h>
#include <fcntl.h>
#include <libdevmapper.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "lock.h"
#include <lib/mapper/uuid.h>
#include <lib/text/report.h>

/* global/locking_dir of lvm.conf(5). */
#define LVM_LOCK_FOLDER "/run/lock/lvm"

static void make_folders_above(const char *path)
{
	char *folder = format_text("%s", path), *slash;

	for (slash = folder; (slash = strchr(slash + 1, '/')); *slash = '/') {
		*slash = '\0';
		mkdir(folder, strcmp(folder, LVM_LOCK_FOLDER) ? 0755 : 0700);
	}
	free(folder);
}

/* LVM deletes a lock file as it lets go, and then the lock is on a new one. */
static int lock_file(const char *path, int *fd)
{
	struct stat locked;

	make_folders_above(path);
	for (;;) {
		*fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
		if (*fd < 0 || flock(*fd, LOCK_EX) || fstat(*fd, &locked))
			return fail(EXIT_FAILED, "cannot lock %s: %s%s", path,
				    strerror(errno),
				    geteuid() ? "; run this as root" : "");
		if (locked.st_nlink)
			return EXIT_OK;
		close(*fd);
	}
}

int attach_lock_all(void)
{
	int fd;

	return lock_file(ATTACH_RUN_FOLDER "/lock", &fd);
}

int attach_lock_volume(const struct block *block, int *fd)
{
	char name[DM_NAME_LEN], *group = name, *volume, *layer, *path;
	int status;

	*fd = -1;
	if (!mapper_uuid_begins(block->mapper_uuid, LVM_UUID))
		return EXIT_OK;
	snprintf(name, sizeof(name), "%s", basename(block->path));
	/* Without a pool, it splits the name where it lies. */
	dm_split_lvm_name(NULL, NULL, &group, &volume, &layer);
	path = format_text(LVM_LOCK_FOLDER "/V_%s", group);
	status = lock_file(path, fd);
	free(path);
	return status;
}

void attach_unlock_volume(int fd)
{
	if (fd >= 0)
		close(fd);
}
