// SPDX-License-Identifier: GPL-2.0
/*
 * The heat region's half of a plan.  One new block would shift all that lie
 * after it, so newcomers form a region of their own, until the regions are so
 * many or so outdated that they are laid out afresh as one.
 */
#include "../alis.h"

#define MAX_REGIONS 8
#define MIN_KEPT_PERCENT 75

/* In a unit's @planned: it was chosen, and has no place yet. */
#define WANTED 0x80

static bool has_heat_copy(struct alis *alis, sl_blocknr_t block)
{
	struct alis_overlap overlap = alis_overlap(&alis->directory, block,
						   block + 1);
	const struct alis_copy *copy;

	while ((copy = alis_overlap_next(&overlap)))
		if (copy->kind == ALIS_HEAT)
			return true;
	return false;
}

static bool is_candidate(struct alis *alis, const struct alis_unit *unit)
{
	if (!unit->seen || alis_shuns(alis, unit))
		return false;
	if (unit->seen > 1)
		return true;
	/* What was read only once does not need two copies. */
	return !unit->planned && (alis->planner.min_seen == 1 ||
				  has_heat_copy(alis, unit->block));
}

/* Returns how many of the planner's candidates are to be in the region. */
static u32 choose_blocks(struct alis *alis)
{
	struct alis_planner *planner = &alis->planner;
	struct alis_layout_rules rules = {
		.layout = alis->settings.layout,
		.extent_shift =
			ilog2(alis->settings.extent_mb * SL_BLOCKS_PER_MB),
		.graph = &alis->graph,
	};
	u32 count = 0;
	u32 i;

	for (i = 0; i < alis->heat.capacity; i++) {
		const struct alis_unit *unit = &alis->heat.units[i];
		u32 writes = alis_runheat(alis) ? unit->writes : 0;

		if (is_candidate(alis, unit))
			planner->candidates[count++] = (struct alis_candidate){
				.block = unit->block,
				.heat = alis_add_saturating(unit->reads,
							    writes),
			};
		cond_resched();
	}
	return alis_lay_out(planner->candidates, count, planner->room_blocks,
			    &rules);
}

static bool is_wanted(struct alis *alis, sl_blocknr_t first, u32 nr_blocks)
{
	u32 i;

	for (i = 0; i < nr_blocks; i++) {
		const struct alis_unit *unit = alis_heat_find(&alis->heat,
							      first + i);

		if (!unit || unit->planned != WANTED)
			return false;
	}
	cond_resched();
	return true;
}

static bool may_stay(struct alis *alis, const struct alis_copy *old)
{
	return old->kind == ALIS_HEAT &&
	       is_wanted(alis, old->home, old->nr_blocks);
}

static bool worth_keeping(struct alis *alis, u32 nr_wanted)
{
	u32 group = ALIS_NONE;
	u32 nr_regions = 0;
	u64 nr_blocks = 0;
	u32 i;

	for (i = 0; i < alis->directory.nr_copies; i++) {
		const struct alis_copy *old = &alis->directory.copies[i];

		if (!may_stay(alis, old))
			continue;
		nr_blocks += old->nr_blocks;
		nr_regions += old->group != group;
		group = old->group;
	}
	return nr_regions <= MAX_REGIONS &&
	       nr_blocks * 100 >= (u64)nr_wanted * MIN_KEPT_PERCENT;
}

static void keep_old_copies(struct alis *alis)
{
	struct alis_directory *next = &alis->planner.next;
	u32 i, j;

	for (i = 0; i < alis->directory.nr_copies; i++) {
		struct alis_copy *old = &alis->directory.copies[i];

		if (!may_stay(alis, old) ||
		    !alis_plan_add(&alis->planner, old->home, old->nr_blocks,
				   ALIS_HEAT))
			continue;
		alis_plan_keep(&next->copies[next->nr_copies - 1], old);
		for (j = 0; j < old->nr_blocks; j++)
			alis_heat_find(&alis->heat, old->home + j)->planned = 0;
	}
}

static void add_new_copies(struct alis *alis, u32 count)
{
	const struct alis_candidate *candidates = alis->planner.candidates;
	u32 length, i;

	for (i = 0; i < count; i += length ?: 1) {
		sl_blocknr_t home = candidates[i].block;

		length = 0;
		while (length < ALIS_COPY_BLOCKS && i + length < count &&
		       candidates[i + length].block == home + length &&
		       is_wanted(alis, home + length, 1))
			length++;
		if (length &&
		    !alis_plan_add(&alis->planner, home, length, ALIS_HEAT))
			return;
	}
}

void alis_plan_heat(struct alis *alis)
{
	const struct alis_candidate *candidates = alis->planner.candidates;
	u32 count, i;

	/* Link closure needs the edges in order, and discovery may not have run. */
	if (alis->settings.layout == ALIS_LINK_CLOSURE) {
		alis_graph_sort(&alis->graph);
		alis_graph_rehash(&alis->graph);
	}
	count = choose_blocks(alis);
	for (i = 0; i < count; i++)
		alis_heat_find(&alis->heat, candidates[i].block)->planned =
			WANTED;
	if (worth_keeping(alis, count))
		keep_old_copies(alis);
	add_new_copies(alis, count);
}
