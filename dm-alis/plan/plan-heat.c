// SPDX-License-Identifier: GPL-2.0
/*
 * The heat region's half of a plan.  One new block would shift all that lie
 * after it, so new blocks form a region of their own, until the regions are so
 * many or so outdated that they are laid out afresh as one.
 */
#include "plan.h"

#define MAX_REGIONS 8
#define MIN_KEPT_PERCENT 75

/* In a unit's @planned: it was chosen, and has no place yet. */
#define WANTED 0x80

static bool has_heat_copy(struct alis_planner *planner, sl_blocknr_t block)
{
	struct alis_overlap overlap = alis_overlap(&planner->area->directory,
						   block, block + 1);
	const struct alis_copy *copy;

	while ((copy = alis_overlap_next(&overlap)))
		if (copy->kind == ALIS_HEAT)
			return true;
	return false;
}

static bool is_candidate(struct alis_planner *planner,
			 const struct alis_unit *unit)
{
	if (!unit->seen || alis_write_mostly(planner->learner, unit))
		return false;
	if (unit->seen > 1)
		return true;
	/* What was read only once does not need two copies. */
	return !unit->planned &&
	       (planner->min_seen == 1 || has_heat_copy(planner, unit->block));
}

/* Returns how many of the planner's candidates are to be in the region. */
static u32 choose_blocks(struct alis_planner *planner)
{
	struct alis_layout_rules rules = {
		.layout = planner->layout,
		.extent_shift = ilog2(planner->extent_mb * SL_BLOCKS_PER_MB),
		.graph = &planner->learner->graph,
	};
	u32 count = 0;
	u32 i;

	for (i = 0; i < planner->learner->heat.capacity; i++) {
		const struct alis_unit *unit = &planner->learner->heat.units[i];
		u32 writes = alis_runheat(planner->area) ? unit->writes : 0;

		if (is_candidate(planner, unit))
			planner->candidates[count++] = (struct alis_candidate){
				.block = unit->block,
				.heat = alis_add_saturating(unit->reads,
							    writes),
			};
		alis_yield(planner->area->yield);
	}
	return alis_lay_out(planner->candidates, count, planner->room_blocks,
			    &rules);
}

static bool is_wanted(struct alis_planner *planner, sl_blocknr_t first,
		      u32 nr_blocks)
{
	u32 i;

	for (i = 0; i < nr_blocks; i++) {
		const struct alis_unit *unit =
			alis_heat_find(&planner->learner->heat, first + i);

		if (!unit || unit->planned != WANTED)
			return false;
	}
	alis_yield(planner->area->yield);
	return true;
}

static bool may_stay(struct alis_planner *planner, const struct alis_copy *old)
{
	return old->kind == ALIS_HEAT &&
	       is_wanted(planner, old->home, old->nr_blocks);
}

static bool worth_keeping(struct alis_planner *planner, u32 nr_wanted)
{
	u32 group = ALIS_NONE;
	u32 nr_regions = 0;
	u64 nr_blocks = 0;
	u32 i;

	for (i = 0; i < planner->area->directory.nr_copies; i++) {
		const struct alis_copy *old =
			&planner->area->directory.copies[i];

		if (!may_stay(planner, old))
			continue;
		nr_blocks += old->nr_blocks;
		nr_regions += old->group != group;
		group = old->group;
	}
	return nr_regions <= MAX_REGIONS &&
	       nr_blocks * 100 >= (u64)nr_wanted * MIN_KEPT_PERCENT;
}

static void keep_old_copies(struct alis_planner *planner)
{
	struct alis_directory *next = &planner->next;
	u32 i, j;

	for (i = 0; i < planner->area->directory.nr_copies; i++) {
		struct alis_copy *old = &planner->area->directory.copies[i];

		if (!may_stay(planner, old) ||
		    !alis_plan_add(planner, old->home, old->nr_blocks,
				   ALIS_HEAT))
			continue;
		alis_plan_keep(&next->copies[next->nr_copies - 1], old);
		for (j = 0; j < old->nr_blocks; j++)
			alis_heat_find(&planner->learner->heat, old->home + j)
				->planned = 0;
	}
}

static void add_new_copies(struct alis_planner *planner, u32 count)
{
	const struct alis_candidate *candidates = planner->candidates;
	u32 length, i;

	for (i = 0; i < count; i += length ?: 1) {
		sl_blocknr_t home = candidates[i].block;

		length = 0;
		while (length < ALIS_COPY_BLOCKS && i + length < count &&
		       candidates[i + length].block == home + length &&
		       is_wanted(planner, home + length, 1))
			length++;
		if (length && !alis_plan_add(planner, home, length, ALIS_HEAT))
			return;
	}
}

void alis_plan_heat(struct alis_planner *planner)
{
	const struct alis_candidate *candidates = planner->candidates;
	u32 count, i;

	/* Link closure needs the edges in order, and discovery may not have run. */
	if (planner->layout == ALIS_LINK_CLOSURE) {
		alis_graph_sort(&planner->learner->graph);
		alis_graph_rehash(&planner->learner->graph);
	}
	count = choose_blocks(planner);
	for (i = 0; i < count; i++)
		alis_heat_find(&planner->learner->heat, candidates[i].block)
			->planned = WANTED;
	if (worth_keeping(planner, count))
		keep_old_copies(planner);
	add_new_copies(planner, count);
}
