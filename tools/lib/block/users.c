// SPDX-License-Identifier: GPL-2.0
/* Finds out who uses a block device. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <mntent.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "block.h"
#include "identifier.h"

bool block_is_mounted(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	FILE *mounts = setmntent("/proc/self/mounts", "re");
	struct mntent *mount;

	if (!mounts)
		return false;
	do {
		mount = getmntent(mounts);
	} while (mount && block_at_path(mount->mnt_fsname) != block->dev);
	if (mount)
		snprintf(how, BLOCK_TEXT_BYTES, "is mounted on %s",
			 mount->mnt_dir);
	endmntent(mounts);
	return mount;
}

static bool name_holder(const struct block *holder, void *how)
{
	snprintf(how, BLOCK_TEXT_BYTES, "is in use by %.200s", holder->path);
	return true;
}

/* A link in /proc/<pid>/fd has the mode that the file was opened with. */
static bool writes_to(const char *link, dev_t dev)
{
	struct stat status;
	char target[sizeof("/dev/")] = "";

	/* Following any other link might hang on a dead file server. */
	return readlink(link, target, sizeof(target) - 1) > 0 &&
	       !strcmp(target, "/dev/") && block_at_path(link) == dev &&
	       !lstat(link, &status) && (status.st_mode & S_IWUSR);
}

/* Virtual machines and block servers often do not claim what they open. */
static bool has_writer(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	bool found = false;
	glob_t links;
	size_t i;

	if (glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &links))
		return false;
	for (i = 0; !found && i < links.gl_pathc; i++) {
		const char *pid = links.gl_pathv[i] + strlen("/proc/");

		found = writes_to(links.gl_pathv[i], block->dev);
		if (found)
			snprintf(how, BLOCK_TEXT_BYTES,
				 "is open for writing in process %.*s",
				 (int)strcspn(pid, "/"), pid);
	}
	globfree(&links);
	return found;
}

static bool is_claimed(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	int fd = open(block->node, O_RDONLY | O_EXCL | O_CLOEXEC);

	if (fd >= 0)
		close(fd);
	if (fd >= 0 || errno != EBUSY)
		return false;
	snprintf(how, BLOCK_TEXT_BYTES,
		 "is in use, perhaps as swap or in another mount namespace");
	return true;
}

bool block_is_in_use(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	return block_is_mounted(block, how) ||
	       block_each_holder(block, name_holder, how) ||
	       has_writer(block, how) || is_claimed(block, how);
}
