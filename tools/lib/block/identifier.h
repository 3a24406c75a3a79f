/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An identifier is a path, or DM_UUID=, PARTUUID=, UUID= or LABEL= and a value.
 */
#ifndef BLOCK_IDENTIFIER_H
#define BLOCK_IDENTIFIER_H

#include "block.h"

/* Returns the number of the block device at @path, or 0. */
dev_t block_at_path(const char *path);

bool block_identifier_is_valid(const char *identifier);
bool block_has_identifier(const struct block *block, const char *identifier);

/* Returns 0, -ENOENT, -ENOTBLK, or -ENOTUNIQ if several devices match. */
int block_find(const char *identifier, struct block *block);

/* Chooses an identifier that survives a reboot, if the device has one. */
bool block_stable_identifier(const struct block *block,
			     char identifier[BLOCK_TEXT_BYTES]);

#endif
