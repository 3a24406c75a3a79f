// SPDX-License-Identifier: GPL-2.0
/* Runs choose first, heat takes the rest, and new copies fill the gaps. */
#include "../alis.h"

/* No copy can lie on the header. */
#define UNPLACED ALIS_HEADER_SLOT

/* Filling a smaller gap would cost its group more in seeks than it saves. */
#define MIN_GAP_BLOCKS SL_BLOCKS_PER_MB

#define CARRY_COPIES 1024

/* The stretch of free slots that is being filled. */
struct gap {
	u32 slot;
	u32 end;
	u32 next_kept;
};

int alis_planner_init(struct alis_planner *planner, u32 nr_copies, u32 nr_units)
{
	planner->candidates = kvcalloc(nr_units, sizeof(*planner->candidates),
				       GFP_KERNEL);
	if (!planner->candidates)
		return -ENOMEM;
	return alis_directory_init(&planner->next, nr_copies);
}

void alis_planner_destroy(struct alis_planner *planner)
{
	kvfree(planner->candidates);
	alis_directory_destroy(&planner->next);
}

bool alis_shuns(const struct alis *alis, const struct alis_unit *unit)
{
	return !alis_runheat(alis) &&
	       unit->writes > min_t(u32, unit->reads, U16_MAX - 1);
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

static void begin_plan(struct alis *alis, u32 min_seen)
{
	const struct alis_region *regions = alis->super.geometry.regions;
	struct alis_planner *planner = &alis->planner;
	u32 i;

	alis_directory_clear(&planner->next);
	planner->min_seen = min_seen;
	planner->room_blocks = regions[ALIS_COPIES].nr_slots;
	planner->room_copies = min(planner->next.capacity,
				   alis_snapshot_max_copies(alis));
	planner->next_group = 0;
	for (i = 0; i < alis->directory.nr_copies; i++)
		planner->next_group = max(planner->next_group,
					  alis->directory.copies[i].group + 1);
	for (i = 0; i < alis->heat.capacity; i++)
		alis->heat.units[i].planned = 0;
}

/* Moves on to the free slots after the next kept copy. */
static bool next_gap(struct alis *alis, struct gap *gap)
{
	const struct alis_directory *old = &alis->directory;
	u32 i = gap->next_kept;

	if (i == old->nr_copies)
		return false;
	if (i == ALIS_NONE)
		gap->slot = alis->super.geometry.regions[ALIS_COPIES].first;
	else
		gap->slot = old->copies[i].slot + old->copies[i].nr_blocks;
	for (i++; i < old->nr_copies && !old->copies[i].kept; i++)
		;
	gap->next_kept = i;
	gap->end = i < old->nr_copies ?
			   old->copies[i].slot :
			   alis_region_end(
				   &alis->super.geometry.regions[ALIS_COPIES]);
	return true;
}

static bool find_slot(struct alis *alis, struct gap *gap,
		      struct alis_copy *copy)
{
	while (gap->end - gap->slot < copy->nr_blocks) {
		if (!next_gap(alis, gap))
			return false;
		if (gap->next_kept < alis->directory.nr_copies &&
		    gap->end - gap->slot < MIN_GAP_BLOCKS)
			gap->slot = gap->end;
	}
	copy->slot = gap->slot;
	gap->slot += copy->nr_blocks;
	return true;
}

/* What finds no gap is left out; the least valuable comes last. */
static void place_new_copies(struct alis *alis)
{
	struct alis_directory *next = &alis->planner.next;
	struct gap gap = { .next_kept = ALIS_NONE };
	u32 placed = 0;
	u32 i;

	for (i = 0; i < next->nr_copies; i++) {
		struct alis_copy *copy = &next->copies[i];

		if (copy->slot != UNPLACED || find_slot(alis, &gap, copy))
			next->copies[placed++] = *copy;
	}
	next->nr_copies = placed;
}

static void carry_validity(struct alis *alis, u32 first, u32 end)
{
	struct alis_directory *directory = &alis->directory;
	u32 i;

	for (i = first; i < end; i++) {
		const struct alis_copy *old = &alis->retiring->copies[i];
		u32 index;

		if (!old->kept)
			continue;
		index = alis_directory_from_slot(directory, old->slot);
		alis_set_valid(directory, &directory->copies[index],
			       old->valid);
	}
}

/* Writes go on invalidating the old directory until it has been carried over. */
static void install_plan(struct alis *alis)
{
	struct alis_directory *old = &alis->planner.next;
	struct sl_policy *policy = &alis->policy;
	unsigned long flags;
	u32 i;

	flags = sl_lock(policy);
	swap(alis->directory, alis->planner.next);
	alis->retiring = old;
	policy->keeps_copies = true;
	alis_prefetch_forget(alis);

	for (i = 0; i < old->nr_copies; i += CARRY_COPIES) {
		carry_validity(alis, i, min(i + CARRY_COPIES, old->nr_copies));
		sl_unlock(policy, flags);
		cond_resched();
		flags = sl_lock(policy);
	}
	alis->retiring = NULL;
	sl_unlock(policy, flags);
	sl_area_barrier(policy);
}

void alis_replan(struct alis *alis, u32 min_seen)
{
	u32 scheme = alis->settings.scheme;

	begin_plan(alis, min_seen);
	if (scheme != ALIS_HEAT_ONLY)
		alis_plan_runs(alis);
	if (scheme != ALIS_RUNS_ONLY)
		alis_plan_heat(alis);
	place_new_copies(alis);
	alis_directory_index(&alis->planner.next);
	install_plan(alis);
}
