/* SPDX-License-Identifier: GPL-2.0 */
/*
 * "vgchange -an" fails if any volume of the group is open.  So a volume does
 * not open an area in its own group, but leases its extents (see dm-lease):
 *
 *   the volume (seekless) -> hidden area (lease user) ~> the area (lease owner)
 */
#ifndef ATTACH_LEASE_H
#define ATTACH_LEASE_H

#include "plan.h"

/* Plans a lease on @area if it needs and allows one.  Returns an exit status. */
int attach_plan_lease(struct attach_plan *plan, const struct block *area);

/* Finds the area on which @attached has or had a lease. */
bool attach_lease_find_owner(const struct block *attached, struct block *area);

/* Whether LVM has reloaded or deactivated the area since it was leased. */
bool attach_lease_is_revoked(const struct block *attached);

/* Gives @area its linear table back, unless it is leased. */
void attach_lease_restore_owner(const struct block *area);

#endif
