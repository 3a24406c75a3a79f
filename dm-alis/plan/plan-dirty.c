// SPDX-License-Identifier: GPL-2.0
/* RunHeat: a written block's writes go to its run copy, else its heat copy. */
#include "plan.h"

/* The valid blocks of @copy that get written and have not been chosen yet. */
static u32 choose_blocks(struct alis_heat *heat, const struct alis_copy *copy)
{
	u32 valid = READ_ONCE(copy->valid);
	u32 mask = 0, i;

	for (i = 0; i < copy->nr_blocks; i++) {
		struct alis_unit *unit = alis_heat_find(heat, copy->home + i);

		if ((valid & BIT(i)) && unit && unit->writes &&
		    !unit->planned) {
			unit->planned = 1;
			mask |= BIT(i);
		}
	}
	return mask;
}

static void choose_extents(struct alis_planner *planner, enum alis_kind kind)
{
	const struct alis_directory *directory = &planner->area->directory;
	struct alis_directory *next = &planner->next;
	u32 limit = min(alis_max_dirty(planner->area), next->capacity);
	u32 i, offset, length;

	for (i = 0; i < directory->nr_copies; i++) {
		const struct alis_copy *copy = &directory->copies[i];
		u32 mask = copy->kind == kind ?
				   choose_blocks(&planner->learner->heat,
						 copy) :
				   0;

		while (next->nr_copies < limit &&
		       (length = alis_take_stretch(&mask, &offset)))
			next->copies[next->nr_copies++] = (struct alis_copy){
				.home = copy->home + offset,
				.slot = copy->slot + offset,
				.nr_blocks = length,
			};
		alis_yield(planner->area->yield);
	}
}

void alis_plan_dirty(struct alis_planner *planner)
{
	alis_plan_begin(planner);
	choose_extents(planner, ALIS_RUN);
	choose_extents(planner, ALIS_HEAT);
	alis_directory_index(&planner->next, planner->area->yield);
}
