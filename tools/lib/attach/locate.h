/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the device that has the target, from what a user may call it. */
#ifndef ATTACH_LOCATE_H
#define ATTACH_LOCATE_H

#include <lib/block/block.h>

/* Takes a device-mapper name, a path or an identifier. */
bool attach_resolve(const char *word, struct block *block);

/*
 * @block is the device that has the target, or the disk or area below it.
 * A stand-in from attach_apply_linear() counts as attached.
 */
bool attach_locate(const struct block *block, struct block *attached);

#endif
