/* SPDX-License-Identifier: GPL-2.0 */
/* Cleans up after an attach or detach that was killed; see guard.h. */
#ifndef ATTACH_RECOVER_H
#define ATTACH_RECOVER_H

#include "guard.h"

/*
 * Keeps whichever table is live, since the old one and the new one both map
 * the data, and removes all else.  Returns an exit status.
 */
int attach_recover(const struct attach_change *change);

/* Fails if the device has gone, even if another has its number now. */
bool attach_still_exists(const struct block *before, struct block *now);

#endif
