/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Gives a device a new table, and keeps what an administrator has set on it.
 * Call these under attach_guard_start().  They return as those of mapper.h do.
 */
#ifndef ATTACH_SWAP_H
#define ATTACH_SWAP_H

#include <lib/mapper/mapper.h>

/* Returns MAPPER_READ_ONLY if the live table is read-only, or else 0. */
unsigned int attach_table_flags(dev_t dev);

int attach_swap(dev_t dev, const struct mapper_table *table);

/* Replaces the target with a table that maps its origin directly. */
int attach_swap_target_out(dev_t dev);

#endif
