/* SPDX-License-Identifier: GPL-2.0 */
/* A block device's files in sysfs.  Only this folder uses them. */
#ifndef BLOCK_SYSFS_H
#define BLOCK_SYSFS_H

#include "block.h"

/* Gives the first line of the file @name, without its newline. */
bool sysfs_read(dev_t dev, const char *name, char *value, size_t bytes);
/* Returns 0 if the file is missing. */
uint64_t sysfs_read_number(dev_t dev, const char *name);
bool sysfs_write(dev_t dev, const char *name, const char *value);

/* Visits the devices whose "dev" files match the glob @pattern. */
bool sysfs_each_match(const char *pattern, block_visit_fn visit, void *context);

#endif
