// SPDX-License-Identifier: GPL-2.0
/*
 * Attaching in place copies a volume's table.  If pvmove changed that table
 * between the copy and the swap, writes would go to extents that the volume
 * has given up.  So take the file lock that every LVM command takes.
 *
 * A lock dies with its holders, but an inactive table does not.  So during a
 * change the lock file is a symbolic link, which leads to the real file through
 * /proc/<guard>/cwd.  While the guard lives, LVM follows the link and waits as
 * usual.  If the guard is killed, the link dangles, and LVM fails to lock the
 * group instead of acting on a half-changed volume.
 */
#include <errno.h>
#include <fcntl.h>
#include <libdevmapper.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

#include "lock.h"
#include <lib/mapper/uuid.h>
#include <lib/text/report.h>

/* global/locking_dir of lvm.conf(5). */
#define LVM_LOCK_FOLDER "/run/lock/lvm"

/* "ls -l" shows this name to whoever wonders why LVM fails. */
#define ASIDE_NAME "if-dangling-run-seekless-attach--all"
#define ASIDE_FOLDER LVM_LOCK_FOLDER "/" ASIDE_NAME
#define ASIDE_LOCK ASIDE_FOLDER "/lock"
#define ASIDE_LINK ASIDE_FOLDER "/link"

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

/* Returns false unless @block is an LVM volume. */
static bool lvm_lock_path(const struct block *block, char path[PATH_MAX])
{
	char name[DM_NAME_LEN], *group = name, *volume, *layer;

	if (!mapper_uuid_begins(block->mapper_uuid, LVM_UUID))
		return false;
	snprintf(name, sizeof(name), "%s", basename(block->path));
	/* Without a memory pool, this splits the name in place. */
	dm_split_lvm_name(NULL, NULL, &group, &volume, &layer);
	snprintf(path, PATH_MAX, LVM_LOCK_FOLDER "/V_%s", group);
	return true;
}

int attach_lock_volume(const struct block *block, int *fd)
{
	char path[PATH_MAX];

	*fd = -1;
	return lvm_lock_path(block, path) ? lock_file(path, fd) : EXIT_OK;
}

void attach_unlock_volume(int fd)
{
	if (fd >= 0)
		close(fd);
}

bool attach_enter_lvm_lock_folder(const struct block *block)
{
	return !mapper_uuid_begins(block->mapper_uuid, LVM_UUID) ||
	       !chdir(LVM_LOCK_FOLDER);
}

int attach_block_lvm(const struct block *block, pid_t guard)
{
	char path[PATH_MAX], target[PATH_MAX];

	if (!lvm_lock_path(block, path))
		return EXIT_OK;
	snprintf(target, sizeof(target), "/proc/%d/cwd/" ASIDE_NAME "/lock",
		 guard);
	if (!mkdir(ASIDE_FOLDER, 0700) && !link(path, ASIDE_LOCK) &&
	    !symlink(target, ASIDE_LINK) && !rename(ASIDE_LINK, path))
		return EXIT_OK;
	return fail(EXIT_FAILED, "cannot make a link at %s: %s", path,
		    strerror(errno));
}

bool attach_lvm_is_blocked(const struct block *block)
{
	char path[PATH_MAX];
	struct stat status;

	return lvm_lock_path(block, path) && !lstat(path, &status) &&
	       S_ISLNK(status.st_mode);
}

/* Commands that are waiting keep waiting, since the file is the same. */
void attach_unblock_lvm(const struct block *block)
{
	char path[PATH_MAX];

	if (!lvm_lock_path(block, path))
		return;
	if (attach_lvm_is_blocked(block) && rename(ASIDE_LOCK, path))
		unlink(path);
	unlink(ASIDE_LOCK);
	unlink(ASIDE_LINK);
	rmdir(ASIDE_FOLDER);
}
