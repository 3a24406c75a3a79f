/* SPDX-License-Identifier: GPL-2.0 */
/* Brings back the disks of the configuration, as udev finds them. */
#ifndef ATTACH_BOOT_H
#define ATTACH_BOOT_H

#include "config.h"
#include "plan.h"

/* Until a resume from hibernation has been tried, no area should be written. */
enum attach_skip {
	ATTACH_SKIP_AREAS = 1
			    << 0, /* start disks without their separate areas */
	ATTACH_SKIP_FORMATTED = 1 << 1, /* these cannot start without theirs */
};

/* Attaches every listed disk that is present.  Returns an exit status. */
int attach_all(const struct attach_config *config, unsigned int skip);

/* Reports listed areas that rest on their own disks.  Returns an exit status. */
int attach_check_listed_areas(const struct attach_config *config);

/* Returns "origin", "volume" or "area" for a listed device, or NULL. */
const char *attach_role(const struct attach_config *config,
			const struct block *block);

/* A paused entry is left alone until the next boot. */
void attach_pause(const struct attach_entry *entry, bool paused);

/* Refuses --trust-copies for a listed disk.  Returns an exit status. */
int attach_check_trust(const struct attach_plan *plan);

/*
 * Gives the plan's entry identifiers that last, and refuses a plan that would
 * break the next boot.  Returns an exit status.
 */
int attach_prepare_for_boot(struct attach_plan *plan);

#endif
