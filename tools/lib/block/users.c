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
#include <lib/mapper/uuid.h>
#include "loop.h"
#include "sysfs.h"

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

/* A range of sectors on a whole disk. */
struct extent {
	dev_t disk;
	uint64_t start_sector;
	uint64_t sectors;
};

struct writer_search {
	struct extent extent;
	char *how;
};

static struct extent extent_of(const struct block *block)
{
	struct extent extent = { block->dev, 0, block->sectors };
	struct block disk;

	if (block_get_whole_disk(block, &disk)) {
		extent.disk = disk.dev;
		extent.start_sector = sysfs_read_number(block->dev, "start");
	}
	return extent;
}

static bool overlaps(const struct extent *a, const struct extent *b)
{
	return a->disk == b->disk &&
	       a->start_sector < b->start_sector + b->sectors &&
	       b->start_sector < a->start_sector + a->sectors;
}

/* A link in /proc/<pid>/fd has the mode that the file was opened with. */
static bool writes_to(const char *link, const struct extent *extent)
{
	char target[sizeof("/dev/")] = "";
	struct extent written;
	struct stat status;
	struct block block;

	/* Following any other link might hang on a dead file server. */
	if (readlink(link, target, sizeof(target) - 1) <= 0 ||
	    strcmp(target, "/dev/") || lstat(link, &status) ||
	    !(status.st_mode & S_IWUSR) ||
	    !block_get(block_at_path(link), &block))
		return false;
	written = extent_of(&block);
	return overlaps(&written, extent);
}

static bool has_writing_process(const struct writer_search *search)
{
	bool found = false;
	glob_t links;
	size_t i;

	if (glob("/proc/[0-9]*/fd/*", GLOB_NOSORT, NULL, &links))
		return false;
	for (i = 0; !found && i < links.gl_pathc; i++) {
		const char *pid = links.gl_pathv[i] + strlen("/proc/");

		found = writes_to(links.gl_pathv[i], &search->extent);
		if (found)
			snprintf(search->how, BLOCK_TEXT_BYTES,
				 "is open for writing in process %.*s",
				 (int)strcspn(pid, "/"), pid);
	}
	globfree(&links);
	return found;
}

static bool is_writing_loop(const struct block *block, void *context)
{
	struct writer_search *search = context;
	struct block backing;
	struct extent written;
	struct loop loop;

	if (!loop_get(block, &loop) || loop.read_only ||
	    !block_get(loop.backing_device, &backing))
		return false;
	written = extent_of(&backing);
	written.start_sector += loop.offset_sectors;
	written.sectors = block->sectors;
	return overlaps(&written, &search->extent) &&
	       name_holder(block, search->how);
}

/*
 * Loop devices, and often virtual machines and block servers, do not open a
 * device exclusively.  They may also reach a partition through its disk, or a
 * disk through a partition.
 */
bool block_has_writer(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	struct writer_search search = { extent_of(block), how };

	return has_writing_process(&search) ||
	       sysfs_each_match("/sys/block/loop*/dev", is_writing_loop,
				&search);
}

/* The device that has the lease on a volume is not among its holders. */
static bool is_leased(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	char uuid[DM_UUID_LEN];
	struct block user;

	if (!mapper_uuid_begins(block->mapper_uuid, LVM_UUID))
		return false;
	mapper_hidden_uuid(uuid, block->mapper_uuid, HIDDEN_AREA);
	return block_get_by_mapper_uuid(uuid, &user) &&
	       block_each_holder(&user, name_holder, how);
}

static bool is_claimed(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	int fd = open(block->node, O_RDONLY | O_EXCL | O_CLOEXEC);

	if (fd >= 0)
		close(fd);
	if (fd >= 0 || errno != EBUSY)
		return false;
	snprintf(
		how, BLOCK_TEXT_BYTES,
		"is in use, perhaps as swap, through a partition or in another mount namespace");
	return true;
}

bool block_is_in_use(const struct block *block, char how[BLOCK_TEXT_BYTES])
{
	return block_is_mounted(block, how) ||
	       block_each_holder(block, name_holder, how) ||
	       is_leased(block, how) || block_has_writer(block, how) ||
	       is_claimed(block, how);
}
