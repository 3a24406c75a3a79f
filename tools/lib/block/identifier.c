// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include <lib/area/label.h>
#include "identifier.h"
#include <lib/mapper/name.h>
#include <lib/mapper/uuid.h>

struct tag {
	const char *prefix;
	const char *blkid_name;
	bool any_case;
};

enum {
	TAG_DM_UUID,
	TAG_PARTUUID,
	TAG_UUID,
	TAG_LABEL,
	TAG_COUNT
};

static const struct tag tags[TAG_COUNT] = {
	[TAG_DM_UUID] = { "DM_UUID=", NULL, false },
	[TAG_PARTUUID] = { "PARTUUID=", "PART_ENTRY_UUID", true },
	[TAG_UUID] = { "UUID=", "UUID", true },
	[TAG_LABEL] = { "LABEL=", "LABEL", false },
};

static const struct tag *tag_of(const char *identifier)
{
	const struct tag *tag;

	for (tag = tags; tag < tags + TAG_COUNT; tag++)
		if (!strncasecmp(identifier, tag->prefix, strlen(tag->prefix)))
			return tag;
	return NULL;
}

/* libblkid does not know the label of "seekless format". */
static void read_label_uuid(const struct block *block, char *uuid)
{
	int fd = open(block->node, O_RDONLY | O_CLOEXEC);
	struct disk_label label;
	const char *reason;

	if (fd < 0)
		return;
	if (!label_read(fd, &label, &reason))
		label_uuid_text(&label, uuid);
	close(fd);
}

/* Gives the value in its escaped form, so that it is one word. */
static bool read_tag(const struct block *block, const struct tag *tag,
		     char *value, size_t bytes)
{
	char raw[BLOCK_TEXT_BYTES] = "";

	if (!tag->blkid_name)
		strcpy(raw, block->mapper_uuid);
	else if (block->sectors && !block_probe(block, tag->blkid_name, raw) &&
		 tag == &tags[TAG_UUID])
		read_label_uuid(block, raw);
	return *raw && mapper_name_escape(raw, value, bytes);
}

dev_t block_at_path(const char *path)
{
	struct stat status;

	if (stat(path, &status) || !S_ISBLK(status.st_mode))
		return 0;
	return status.st_rdev;
}

bool block_identifier_is_valid(const char *identifier)
{
	const struct tag *tag = tag_of(identifier);

	return tag ? identifier[strlen(tag->prefix)] : *identifier == '/';
}

bool block_has_identifier(const struct block *block, const char *identifier)
{
	char value[BLOCK_TEXT_BYTES], wanted[BLOCK_TEXT_BYTES];
	const struct tag *tag = tag_of(identifier);

	if (!tag)
		return block_at_path(identifier) == block->dev;
	/* These repeat the labels of the disk that is meant. */
	if (mapper_is_own(block->mapper_uuid))
		return false;
	if (!read_tag(block, tag, value, sizeof(value)) ||
	    !mapper_name_escape(identifier + strlen(tag->prefix), wanted,
				sizeof(wanted)))
		return false;
	return !(tag->any_case ? strcasecmp : strcmp)(value, wanted);
}

struct search {
	const char *identifier;
	struct block *found;
	unsigned int count;
};

static bool count_match(const struct block *block, void *context)
{
	struct search *search = context;

	if (block_has_identifier(block, search->identifier)) {
		*search->found = *block;
		search->count++;
	}
	return search->count > 1;
}

int block_find(const char *identifier, struct block *block)
{
	struct search search = { .identifier = identifier, .found = block };
	dev_t dev;

	if (tag_of(identifier)) {
		if (block_each(count_match, &search))
			return -ENOTUNIQ;
		return search.count ? 0 : -ENOENT;
	}
	dev = block_at_path(identifier);
	if (!dev)
		return access(identifier, F_OK) ? -ENOENT : -ENOTBLK;
	return block_get(dev, block) ? 0 : -ENOENT;
}

static bool by_tag(const struct block *block, const struct tag *tag,
		   char identifier[BLOCK_TEXT_BYTES])
{
	size_t used = stpcpy(identifier, tag->prefix) - identifier;
	struct block found;

	return read_tag(block, tag, identifier + used,
			BLOCK_TEXT_BYTES - used) &&
	       !block_find(identifier, &found);
}

static bool by_link(const struct block *block, const char *pattern,
		    char identifier[BLOCK_TEXT_BYTES])
{
	bool found = false;
	glob_t links;
	size_t i;

	if (glob(pattern, 0, NULL, &links))
		return false;
	for (i = 0; !found && i < links.gl_pathc; i++)
		found = block_at_path(links.gl_pathv[i]) == block->dev &&
			mapper_name_escape(links.gl_pathv[i], identifier,
					   BLOCK_TEXT_BYTES) &&
			block_at_path(identifier) == block->dev;
	globfree(&links);
	return found;
}

/* The file system's UUID comes last, since mkfs changes it. */
bool block_stable_identifier(const struct block *block,
			     char identifier[BLOCK_TEXT_BYTES])
{
	return by_tag(block, &tags[TAG_DM_UUID], identifier) ||
	       by_tag(block, &tags[TAG_PARTUUID], identifier) ||
	       by_link(block, "/dev/mapper/*", identifier) ||
	       by_link(block, "/dev/disk/by-id/wwn-*", identifier) ||
	       by_link(block, "/dev/disk/by-id/md-uuid-*", identifier) ||
	       by_link(block, "/dev/disk/by-id/*", identifier) ||
	       by_tag(block, &tags[TAG_UUID], identifier);
}
