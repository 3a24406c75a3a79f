/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Device-mapper operations, with or without udev.
 *
 * Each returns 0 or a negative errno, and prints nothing: mapper_error() then
 * tells why it failed.  -ENXIO means that there is no such device.
 */
#ifndef MAPPER_MAPPER_H
#define MAPPER_MAPPER_H

#include <linux/dm-ioctl.h>

#include "table.h"

struct mapper_device {
	dev_t dev;
	char name[DM_NAME_LEN];
	char uuid[DM_UUID_LEN];
	bool read_only; /* by its table, or by "blockdev --setro" */
	bool has_table;
	bool suspended;
	bool changing; /* suspended, or it has an inactive table */
};

enum mapper_flags {
	MAPPER_READ_ONLY = 1 << 0,
	MAPPER_HIDDEN = 1 << 1, /* udev neither scans nor announces it */
};

const char *mapper_error(void);

int mapper_get(dev_t dev, struct mapper_device *device);
int mapper_get_by_name(const char *name, struct mapper_device *device);

/* Includes those without a table, which sysfs does not show. */
void mapper_each(void (*visit)(const struct mapper_device *device));

/* Each fills an empty table. */
int mapper_read_table(dev_t dev, struct mapper_table *table);
int mapper_read_status(dev_t dev, struct mapper_table *status);

/* Goes to the target that holds @sector. */
int mapper_message(dev_t dev, uint64_t sector, const char *message);

int mapper_create(const char *name, const char *uuid,
		  const struct mapper_table *table, unsigned int flags,
		  struct mapper_device *device);

/* Changes the table under load.  On failure, the old one is still live. */
int mapper_swap(const struct mapper_device *device,
		const struct mapper_table *table, unsigned int flags);

/* Drops the inactive table, and resumes the device if it is suspended. */
int mapper_cancel_swap(const struct mapper_device *device);

/* Loads the target's module if need be. */
bool mapper_has_target(const char *target);

/* Makes /dev/mapper match the kernel's devices, unless udev does that. */
void mapper_update_nodes(void);

int mapper_remove(const struct mapper_device *device);

/* The kernel removes the device as soon as nothing has it open. */
int mapper_remove_when_unused(const struct mapper_device *device);

#endif
