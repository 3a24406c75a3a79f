/* SPDX-License-Identifier: GPL-2.0 */
/* A UUID tells who made the device.  The udev rule reads it too. */
#ifndef MAPPER_UUID_H
#define MAPPER_UUID_H

#include <linux/dm-ioctl.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#define OWN_UUID "SEEKLESS-"
/* Begins that of the new device on top of a disk, which people mount. */
#define OWN_TOP_UUID OWN_UUID "TOP-"
/* With a role, ends the name and the UUID of a device below the target. */
#define HIDDEN_SUFFIX "-seekless-"
#define HIDDEN_ORIGIN "origin"
#define HIDDEN_AREA "area"

/* LVM follows this with the identifiers of the group and of the volume. */
#define LVM_UUID "LVM-"
#define LVM_GROUP_UUID_BYTES (sizeof(LVM_UUID) - 1 + 32)

static inline bool mapper_uuid_begins(const char *uuid, const char *prefix)
{
	return !strncmp(uuid, prefix, strlen(prefix));
}

static inline bool mapper_in_same_group(const char *uuid, const char *other)
{
	return mapper_uuid_begins(uuid, LVM_UUID) &&
	       !strncmp(uuid, other, LVM_GROUP_UUID_BYTES);
}

/*
 * LVM marks its inner layers with a volume's UUID and a suffix.  LVM and GRUB
 * look through such devices to the disk, and through no others.
 */
static inline void mapper_hidden_uuid(char uuid[DM_UUID_LEN],
				      const char *identity, const char *role)
{
	snprintf(uuid, DM_UUID_LEN, "%s%.90s" HIDDEN_SUFFIX "%s",
		 mapper_uuid_begins(identity, LVM_UUID) ? "" :
							  OWN_UUID "BELOW-",
		 identity, role);
}

static inline bool mapper_is_top(const char *uuid)
{
	return mapper_uuid_begins(uuid, OWN_TOP_UUID);
}

static inline bool mapper_is_hidden(const char *uuid)
{
	return !mapper_is_top(uuid) && strstr(uuid, HIDDEN_SUFFIX) &&
	       (mapper_uuid_begins(uuid, OWN_UUID) ||
		mapper_uuid_begins(uuid, LVM_UUID));
}

static inline bool mapper_is_own(const char *uuid)
{
	return mapper_is_top(uuid) || mapper_is_hidden(uuid);
}

#endif
