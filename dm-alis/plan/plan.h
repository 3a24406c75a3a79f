/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Deciding what the area is to hold, and where.
 *
 *   access graph -> runs.c   -> plan-runs.c -\
 *                                             plan.c: slots -> next directory
 *   heat table   -> layout.c -> plan-heat.c -/
 *
 * Runs choose first and heat takes the rest.  A copy that the old directory
 * already has in a good place stays there.  The planner does no I/O and changes
 * nothing that requests see; it runs in the worker, in batches (yield.h).
 */
#ifndef ALIS_PLAN_H
#define ALIS_PLAN_H

#include "../learn/learner.h"
#include "layout.h"

enum alis_scheme {
	ALIS_COMBINED,
	ALIS_HEAT_ONLY,
	ALIS_RUNS_ONLY,
};

/**
 * struct alis_planner - the first four members are tunables
 * @next: the plan
 * @candidates: as many as the heat table has units
 * @min_seen: how often a block must have been read to get its first copy
 * @room_blocks: what is left of the area
 * @room_copies: what is left of the directory
 * @next_group: the lowest number above all groups in use
 */
struct alis_planner {
	u32 scheme;
	u32 layout;
	u32 extent_mb;
	u32 theta;
	struct alis_learner *learner;
	const struct alis_area *area;

	struct alis_directory next;
	struct alis_candidate *candidates;
	u32 min_seen;
	u32 room_blocks;
	u32 room_copies;
	u32 next_group;
};

int alis_planner_init(struct alis_planner *planner,
		      struct alis_learner *learner);
void alis_planner_destroy(struct alis_planner *planner);

/* Makes @next the directory to install, and marks the old copies it keeps. */
void alis_plan(struct alis_planner *planner, u32 min_seen);

/* Makes @next the parts of the area's copies that are to take writes. */
void alis_plan_dirty(struct alis_planner *planner);

/* For the files of this folder.  The two halves of a plan append to @next. */
void alis_plan_begin(struct alis_planner *planner);
void alis_plan_runs(struct alis_planner *planner);
void alis_plan_heat(struct alis_planner *planner);

/* Appends a copy that has no slot yet; false if there is no room. */
bool alis_plan_add(struct alis_planner *planner, sl_blocknr_t home,
		   u32 nr_blocks, enum alis_kind kind);

/* Lets a planned copy stay in the place of @old, which holds the same. */
void alis_plan_keep(struct alis_copy *planned, struct alis_copy *old);

#endif
