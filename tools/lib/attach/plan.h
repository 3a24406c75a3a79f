/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Attaching is planned first, which changes nothing and is where all refusals
 * happen, and then carried out.  There are three shapes:
 *
 *   on top       new device (seekless) -> disk
 *   in place     the volume (seekless) -> hidden origin (its former table)
 *   formatted    new device (seekless) -> hidden origin and area -> disk
 *
 * Functions that return int give an exit status, having said what is wrong.
 */
#ifndef ATTACH_PLAN_H
#define ATTACH_PLAN_H

#include "entry.h"
#include "guard.h"
#include <lib/mapper/mapper.h>

enum attach_shape {
	ATTACH_ON_TOP,
	ATTACH_IN_VOLUME,
	ATTACH_FORMATTED,
};

/* A device that the target needs below it; its table is empty if it does not. */
struct attach_hidden {
	char name[DM_NAME_LEN];
	char uuid[DM_UUID_LEN];
	struct mapper_table table;
};

/**
 * struct attach_plan - what attaching one disk will do
 * @entry: its name is filled in if the user gave none
 * @name: of the device that will have the target
 * @area: its number is 0 without a separate area
 * @own_area_sector: where the area of a formatted disk starts
 * @clear_area: an area with no signature may lose what it holds
 * @listed: the disk is in the configuration already
 * @area_table: the new table of @area if that is leased (lease.h), or empty
 */
struct attach_plan {
	struct attach_entry entry;
	struct block disk;
	bool clear_area;
	bool trust_copies;
	bool listed;

	enum attach_shape shape;
	char name[DM_NAME_LEN];
	uint64_t sectors;
	struct block area;
	uint64_t own_area_sector;
	struct attach_hidden hidden_origin;
	struct attach_hidden hidden_area;
	struct mapper_table area_table;
};

/* Finds a device that the user has named. */
int attach_find(const char *identifier, struct block *block);
/* Likewise, and keeps LVM off it until attach_unlock_volume(*@lock). */
int attach_find_locked(const char *identifier, struct block *block, int *lock);

/* Takes the first five members as given, and works out the shape. */
int attach_plan_shape(struct attach_plan *plan);
/* Refuses a disk whose present users would bypass the target. */
int attach_plan_check_unused(const struct attach_plan *plan);
/* Takes @identifier as the area, if nothing would be lost. */
int attach_plan_area(struct attach_plan *plan, const char *identifier);
void attach_plan_drop_area(struct attach_plan *plan);
/* Refuses an area whose I/O would pass through @origin. */
int attach_check_area_is_apart(const struct block *area,
			       const struct block *origin);
/* Refuses a formatted disk whose area is unreadable, and may hold dirty data. */
int attach_plan_check_own_area(const struct attach_plan *plan);
int attach_plan_check_policies(const struct attach_plan *plan);
void attach_plan_free(struct attach_plan *plan);

/* Refuses a volume that LVM has put on one of its temporary layers. */
int attach_check_not_moving(const struct block *volume);

/* The UUID comes from @identity, which a new @name does not change. */
void attach_name_hidden(struct attach_hidden *hidden, const char *name,
			const char *role, const char *identity);

/* Adds the target's line to @table.  @area may be NULL. */
void attach_plan_table(const struct attach_plan *plan, const char *origin,
		       const char *area, struct mapper_table *table);

/* Prints the tables in the form that "dmsetup table" does. */
void attach_plan_print(const struct attach_plan *plan);
struct json_object *attach_plan_json(const struct attach_plan *plan);

/* Call this before any of those below, and attach_guard_stop() afterwards. */
int attach_plan_guard(const struct attach_plan *plan);

int attach_apply(const struct attach_plan *plan);

/* Makes the new device a plain dm-linear one, when the modules are missing. */
int attach_apply_linear(const struct attach_plan *plan);

/* Gives a device that is attached already the table of @plan, under a guard. */
int attach_apply_again(const struct attach_plan *plan,
		       const struct block *attached, dev_t origin);

#endif
