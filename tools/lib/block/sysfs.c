// SPDX-License-Identifier: GPL-2.0
/* Finds block devices and their relations, without waking a disk. */
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "block.h"
#include <lib/mapper/table.h>
#include "sysfs.h"

#define DEVICE_FOLDER "/sys/dev/block/" DEV_FORMAT

/* Gives the rest of the first line that begins with @prefix. */
static bool read_line(const char *path, const char *prefix, char *value,
		      size_t bytes)
{
	FILE *file = fopen(path, "re");
	char line[BLOCK_TEXT_BYTES];
	bool found = false;

	if (!file)
		return false;
	while (!found && fgets(line, sizeof(line), file))
		found = !strncmp(line, prefix, strlen(prefix));
	fclose(file);
	if (found) {
		line[strcspn(line, "\n")] = '\0';
		snprintf(value, bytes, "%s", line + strlen(prefix));
	}
	return found;
}

static bool read_attribute(dev_t dev, const char *name, const char *prefix,
			   char *value, size_t bytes)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), DEVICE_FOLDER "/%s", major(dev),
		 minor(dev), name);
	return read_line(path, prefix, value, bytes);
}

bool sysfs_read(dev_t dev, const char *name, char *value, size_t bytes)
{
	return read_attribute(dev, name, "", value, bytes);
}

uint64_t sysfs_read_number(dev_t dev, const char *name)
{
	char text[32] = "";

	sysfs_read(dev, name, text, sizeof(text));
	return strtoull(text, NULL, 10);
}

bool sysfs_write(dev_t dev, const char *name, const char *value)
{
	char path[PATH_MAX];
	bool written;
	int fd;

	snprintf(path, sizeof(path), DEVICE_FOLDER "/%s", major(dev),
		 minor(dev), name);
	fd = open(path, O_WRONLY | O_CLOEXEC);
	if (fd < 0)
		return false;
	written = write(fd, value, strlen(value)) > 0;
	close(fd);
	return written;
}

bool block_get(dev_t dev, struct block *block)
{
	char name[DM_NAME_LEN];

	*block = (struct block){ .dev = dev };
	if (!read_attribute(dev, "uevent", "DEVNAME=", name, sizeof(name)))
		return false;
	snprintf(block->node, sizeof(block->node), "/dev/%.58s", name);
	block->sectors = sysfs_read_number(dev, "size");
	block->read_only = sysfs_read_number(dev, "ro");
	block->is_mapper = sysfs_read(dev, "dm/name", name, sizeof(name));
	sysfs_read(dev, "dm/uuid", block->mapper_uuid, DM_UUID_LEN);
	snprintf(block->path, sizeof(block->path), "/dev/%s%s",
		 block->is_mapper ? "mapper/" : "", name);
	return true;
}

bool sysfs_each_match(const char *pattern, block_visit_fn visit, void *context)
{
	bool stopped = false;
	glob_t matches;
	size_t i;

	if (glob(pattern, 0, NULL, &matches))
		return false;
	for (i = 0; !stopped && i < matches.gl_pathc; i++) {
		struct block block;
		char number[32];

		if (read_line(matches.gl_pathv[i], "", number,
			      sizeof(number)) &&
		    block_get(mapper_first_device(number), &block))
			stopped = visit(&block, context);
	}
	globfree(&matches);
	return stopped;
}

static bool each_related(const struct block *block, const char *folders,
			 block_visit_fn visit, void *context)
{
	char pattern[PATH_MAX];

	snprintf(pattern, sizeof(pattern), DEVICE_FOLDER "/%s/dev",
		 major(block->dev), minor(block->dev), folders);
	return sysfs_each_match(pattern, visit, context);
}

bool block_each(block_visit_fn visit, void *context)
{
	return sysfs_each_match("/sys/class/block/*/dev", visit, context);
}

bool block_each_mapper(block_visit_fn visit, void *context)
{
	return sysfs_each_match("/sys/block/dm-*/dev", visit, context);
}

bool block_each_holder(const struct block *block, block_visit_fn visit,
		       void *context)
{
	return each_related(block, "holders/*", visit, context);
}

bool block_each_below(const struct block *block, block_visit_fn visit,
		      void *context)
{
	return each_related(block, "slaves/*", visit, context);
}

bool block_each_partition(const struct block *block, block_visit_fn visit,
			  void *context)
{
	return each_related(block, "*[0-9]", visit, context);
}

bool block_get_whole_disk(const struct block *partition, struct block *disk)
{
	char number[32];

	return sysfs_read_number(partition->dev, "partition") &&
	       sysfs_read(partition->dev, "../dev", number, sizeof(number)) &&
	       block_get(mapper_first_device(number), disk);
}

struct uuid_search {
	const char *uuid;
	struct block *found;
};

static bool has_uuid(const struct block *block, void *context)
{
	struct uuid_search *search = context;

	*search->found = *block;
	return !strcmp(block->mapper_uuid, search->uuid);
}

bool block_get_by_mapper_uuid(const char *uuid, struct block *block)
{
	struct uuid_search search = { uuid, block };

	return block_each_mapper(has_uuid, &search);
}

void block_announce(const struct block *block)
{
	sysfs_write(block->dev, "uevent", "change");
}
