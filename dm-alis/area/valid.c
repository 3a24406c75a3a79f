// SPDX-License-Identifier: GPL-2.0
/*
 * Which copies may be served.
 *
 * A discard can cover millions of copies, which is too many to visit with
 * the lock held.  Its range is then deferred: alis_valid() hides the blocks at
 * once, and the worker clears their bits in batches.
 */
#include "area.h"

u32 alis_valid(const struct alis_area *area, const struct alis_copy *copy)
{
	u32 hidden = 0, i;

	sl_assert_locked(area->policy);
	for (i = 0; i < area->nr_deferred; i++)
		hidden |= alis_copy_mask(copy, area->deferred[i].first,
					 area->deferred[i].end);
	return copy->valid & (~hidden | copy->dirty);
}

bool alis_can_serve(const struct alis_area *area,
		    const struct alis_directory *directory,
		    const struct alis_copy *copy, struct alis_range range)
{
	u32 left = min_t(u32, directory->copies + directory->nr_copies - copy,
			 ALIS_LOCKED_COPIES);

	if (range.first < copy->home)
		return false;
	for (;; copy++) {
		if (alis_copy_mask(copy, range.first, range.end) &
		    ~alis_valid(area, copy))
			return false;
		if (range.end <= alis_copy_end(copy))
			return true;
		if (!--left || copy[1].home != alis_copy_end(copy) ||
		    copy[1].slot != copy->slot + copy->nr_blocks)
			return false;
	}
}

u32 alis_count_valid(const struct alis_area *area, sl_blocknr_t first,
		     sector_t sector)
{
	const struct alis_copy *copy = alis_directory_at(&area->directory,
							 sl_block_at(sector));
	u32 valid, offset;

	if (area->lost || !copy || first - copy->home >= copy->nr_blocks ||
	    alis_copy_place(copy, sl_block_sector(first)).sector != sector)
		return 0;
	valid = alis_valid(area, copy) >> (first - copy->home);
	return valid & 1 ? alis_take_stretch(&valid, &offset) : 0;
}

void alis_set_valid(struct alis_area *area, struct alis_directory *directory,
		    struct alis_copy *copy, u32 valid)
{
	sl_assert_locked(area->policy);
	if (copy->valid & ~valid)
		alis_mark_stale(area, directory, copy);
	directory->valid_blocks += hweight32(valid) - hweight32(copy->valid);
	WRITE_ONCE(copy->valid, valid);
}

/* Returns false if @overlap may have more copies. */
static bool invalidate_batch(struct alis_area *area,
			     struct alis_directory *directory,
			     struct alis_overlap *overlap)
{
	u32 i, stale;

	for (i = 0; i < ALIS_LOCKED_COPIES; i++) {
		struct alis_copy *copy = alis_overlap_next(overlap);

		if (!copy)
			return true;
		stale = alis_copy_mask(copy, overlap->first, overlap->end) &
			~copy->dirty;
		alis_set_valid(area, directory, copy, copy->valid & ~stale);
		copy->filling &= ~stale;
	}
	return false;
}

static bool invalidate_in(struct alis_area *area,
			  struct alis_directory *directory,
			  struct alis_range range)
{
	struct alis_overlap overlap = alis_overlap(directory, range.first,
						   range.end);

	return invalidate_batch(area, directory, &overlap);
}

/*
 * A range that touches the last one is merged into it, and so is any when the
 * list is full: invalidating too much is safe.  The worker may be applying the
 * first, which therefore never changes.
 */
static void defer(struct alis_area *area, struct alis_range range)
{
	struct alis_range *last = &area->deferred[(area->nr_deferred ?: 1) - 1];

	if (area->nr_deferred == ALIS_DEFERRED_RANGES ||
	    (area->nr_deferred > 1 && range.first <= last->end &&
	     last->first <= range.end)) {
		last->first = min(last->first, range.first);
		last->end = max(last->end, range.end);
	} else {
		area->deferred[area->nr_deferred++] = range;
	}
	sl_work_at(area->policy, 0);
}

void alis_invalidate(struct alis_area *area, struct alis_range range)
{
	sl_assert_locked(area->policy);
	if (!invalidate_in(area, &area->directory, range) ||
	    !invalidate_in(area, &area->replicas, range) ||
	    (area->retiring && !invalidate_in(area, area->retiring, range)))
		defer(area, range);
}

static void apply(struct alis_area *area, struct alis_directory *directory,
		  struct alis_range range)
{
	struct alis_overlap overlap = alis_overlap(directory, range.first,
						   range.end);
	bool done;

	do {
		sl_lock(area->policy);
		done = invalidate_batch(area, directory, &overlap);
		sl_unlock(area->policy);
		cond_resched();
	} while (!done);
}

void alis_apply_deferred(struct alis_area *area)
{
	u32 count;

	sl_lock(area->policy);
	count = area->nr_deferred;
	while (count--) {
		sl_unlock(area->policy);
		apply(area, &area->directory, area->deferred[0]);
		apply(area, &area->replicas, area->deferred[0]);
		sl_lock(area->policy);
		memmove(area->deferred, area->deferred + 1,
			--area->nr_deferred * sizeof(*area->deferred));
	}
	sl_unlock(area->policy);
}

void alis_end_fill(struct alis_area *area, struct alis_directory *directory,
		   struct alis_copy *copy, int error)
{
	sl_lock(area->policy);
	alis_set_valid(area, directory, copy, error ? 0 : copy->filling);
	if (copy->valid != alis_copy_all(copy))
		alis_mark_stale(area, directory, copy);
	copy->filling = 0;
	sl_unlock(area->policy);
}

void alis_swap_directory(struct alis_area *area, struct alis_directory *next)
{
	sl_assert_locked(area->policy);
	swap(area->directory, *next);
	area->retiring = next;
	area->policy->keeps_copies = true;
}

/* Writes go on invalidating the old directory until it has been carried over. */
int alis_retire_directory(struct alis_area *area)
{
	struct alis_directory *directory = &area->directory;
	const struct alis_directory *old = area->retiring;
	const struct alis_copy *copy;

	sl_lock(area->policy);
	for (copy = old->copies; copy < old->copies + old->nr_copies; copy++) {
		if (copy->kept)
			alis_set_valid(area, directory,
				       alis_directory_at(directory, copy->slot),
				       copy->valid);
		else
			alis_mark_stale(area, old, copy);
		if ((copy - old->copies + 1) % (ALIS_LOCKED_COPIES / 2))
			continue;
		sl_unlock(area->policy);
		cond_resched();
		sl_lock(area->policy);
	}
	area->retiring = NULL;
	sl_unlock(area->policy);
	sl_area_barrier(area->policy);
	return alis_extend_written(area, ALIS_COPIES,
				   alis_directory_end(directory));
}

void alis_drop_replicas(struct alis_area *area)
{
	u32 i;

	for (i = 0; i < area->replicas.nr_copies; i++)
		alis_mark_stale(area, &area->replicas,
				&area->replicas.copies[i]);
	sl_lock(area->policy);
	alis_directory_clear(&area->replicas);
	sl_unlock(area->policy);
	sl_area_barrier(area->policy);
}
