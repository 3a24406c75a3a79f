// SPDX-License-Identifier: GPL-2.0
/* Runs choose first, heat takes the rest, and new copies fill the gaps. */
#include "plan.h"

/* No copy can lie on the header. */
#define UNPLACED ALIS_HEADER_SLOT

/* Filling a smaller gap would cost its group more in seeks than it saves. */
#define MIN_GAP_BLOCKS SL_BLOCKS_PER_MB

/* The free slots that are being filled, and the kept copy after them. */
struct gap {
	u32 slot;
	u32 end;
	u32 next_kept;
};

int alis_planner_init(struct alis_planner *planner,
		      struct alis_learner *learner)
{
	planner->learner = learner;
	planner->area = learner->area;
	planner->candidates = kvcalloc(learner->heat.capacity,
				       sizeof(*planner->candidates),
				       GFP_KERNEL);
	if (!planner->candidates)
		return -ENOMEM;
	return alis_directory_init(&planner->next,
				   planner->area->directory.capacity);
}

void alis_planner_destroy(struct alis_planner *planner)
{
	kvfree(planner->candidates);
	alis_directory_destroy(&planner->next);
}

bool alis_plan_add(struct alis_planner *planner, sl_blocknr_t home,
		   u32 nr_blocks, enum alis_kind kind)
{
	if (!planner->room_copies || planner->room_blocks < nr_blocks)
		return false;
	planner->room_copies--;
	planner->room_blocks -= nr_blocks;
	planner->next.copies[planner->next.nr_copies++] = (struct alis_copy){
		.home = home,
		.slot = UNPLACED,
		.group = planner->next_group,
		.nr_blocks = nr_blocks,
		.kind = kind,
	};
	return true;
}

void alis_plan_keep(struct alis_copy *planned, struct alis_copy *old)
{
	planned->slot = old->slot;
	planned->group = old->group;
	old->kept = true;
}

void alis_plan_begin(struct alis_planner *planner)
{
	u32 i;

	alis_directory_clear(&planner->next);
	planner->room_blocks =
		alis_region(planner->area, ALIS_COPIES)->nr_slots;
	planner->room_copies = min(planner->next.capacity,
				   alis_snapshot_max_copies(planner->area));
	planner->next_group = 0;
	for (i = 0; i < planner->area->directory.nr_copies; i++)
		planner->next_group =
			max(planner->next_group,
			    planner->area->directory.copies[i].group + 1);
	for (i = 0; i < planner->learner->heat.capacity; i++)
		planner->learner->heat.units[i].planned = 0;
}

/* Moves on to the free slots after the next kept copy. */
static bool next_gap(struct alis_planner *planner, struct gap *gap)
{
	const struct alis_region *copies = alis_region(planner->area,
						       ALIS_COPIES);
	const struct alis_directory *old = &planner->area->directory;
	u32 i = gap->next_kept;

	if (i == old->nr_copies)
		return false;
	if (i == ALIS_NONE)
		gap->slot = copies->first;
	else
		gap->slot = old->copies[i].slot + old->copies[i].nr_blocks;
	for (i++; i < old->nr_copies && !old->copies[i].kept; i++)
		;
	gap->next_kept = i;
	gap->end = i < old->nr_copies ? old->copies[i].slot :
					alis_region_end(copies);
	return true;
}

static bool find_slot(struct alis_planner *planner, struct gap *gap,
		      struct alis_copy *copy)
{
	while (gap->end - gap->slot < copy->nr_blocks) {
		if (!next_gap(planner, gap))
			return false;
		if (gap->next_kept < planner->area->directory.nr_copies &&
		    gap->end - gap->slot < MIN_GAP_BLOCKS)
			gap->slot = gap->end;
	}
	copy->slot = gap->slot;
	gap->slot += copy->nr_blocks;
	return true;
}

/* What finds no gap is left out; the least valuable comes last. */
static void place_new_copies(struct alis_planner *planner)
{
	struct alis_directory *next = &planner->next;
	struct gap gap = { .next_kept = ALIS_NONE };
	u32 placed = 0;
	u32 i;

	for (i = 0; i < next->nr_copies; i++) {
		struct alis_copy *copy = &next->copies[i];

		if (copy->slot != UNPLACED || find_slot(planner, &gap, copy))
			next->copies[placed++] = *copy;
		alis_yield(planner->area->yield);
	}
	next->nr_copies = placed;
}

void alis_plan(struct alis_planner *planner, u32 min_seen)
{
	u32 scheme = planner->scheme;

	alis_plan_begin(planner);
	planner->min_seen = min_seen;
	if (scheme != ALIS_HEAT_ONLY)
		alis_plan_runs(planner);
	if (scheme != ALIS_RUNS_ONLY)
		alis_plan_heat(planner);
	place_new_copies(planner);
	alis_directory_index(&planner->next, planner->area->yield);
}
