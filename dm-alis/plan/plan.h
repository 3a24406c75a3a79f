/* SPDX-License-Identifier: GPL-2.0 */
/* Deciding what the area is to hold, and where. */
#ifndef ALIS_PLAN_H
#define ALIS_PLAN_H

#include "../area/directory.h"
#include "layout.h"

struct alis;

/**
 * struct alis_planner - room for making a plan; for the operations that sleep
 * @next: the plan
 * @candidates: as many as the heat table has units
 * @min_seen: how often a block must have been read to get its first copy
 * @room_blocks: what is left of the area
 * @room_copies: what is left of the directory
 * @next_group: unused, like all above it
 */
struct alis_planner {
	struct alis_directory next;
	struct alis_candidate *candidates;
	u32 min_seen;
	u32 room_blocks;
	u32 room_copies;
	u32 next_group;
};

int alis_planner_init(struct alis_planner *planner, u32 nr_copies,
		      u32 nr_units);
void alis_planner_destroy(struct alis_planner *planner);

/*
 * Replaces the directory.  Copies that stay where they are stay valid, and on
 * return nothing reads the others.  No block may be owned.
 */
void alis_replan(struct alis *alis, u32 min_seen);

/* Whether a block is written so often that a copy would be stale when read. */
bool alis_shuns(const struct alis *alis, const struct alis_unit *unit);

/* The two halves of a plan.  Each appends to @next. */
void alis_plan_runs(struct alis *alis);
void alis_plan_heat(struct alis *alis);

/* Appends a copy that has no slot yet; false if there is no room. */
bool alis_plan_add(struct alis_planner *planner, sl_blocknr_t home,
		   u32 nr_blocks, enum alis_kind kind);

/* Lets a planned copy stay in the place of @old, which holds the same. */
void alis_plan_keep(struct alis_copy *planned, struct alis_copy *old);

#endif
