/* SPDX-License-Identifier: GPL-2.0 */
/* Brings back the disks of the configuration, as udev finds them. */
#ifndef ATTACH_BOOT_H
#define ATTACH_BOOT_H

#include "config.h"
#include "plan.h"

/* Attaches every listed disk that is present.  Returns an exit status. */
int attach_all(const struct attach_config *config);

/* Returns "origin", "volume" or "area" for a listed device, or NULL. */
const char *attach_role(const struct attach_config *config,
			const struct block *block);

/* A paused entry is left alone until the next boot. */
void attach_pause(const struct attach_entry *entry, bool paused);

/* Refuses trust that a listed disk could not keep.  Returns an exit status. */
int attach_check_trust(const struct attach_plan *plan);

/*
 * Gives the plan's entry identifiers that last, and refuses a plan that would
 * break the next boot.  Returns an exit status.
 */
int attach_prepare_for_boot(struct attach_plan *plan);

/* Tells the user that the initramfs has its own copy of the file. */
void attach_remind_of_initramfs(void);

#endif
