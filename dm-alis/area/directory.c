// SPDX-License-Identifier: GPL-2.0
/* Looking copies up by home and by slot, and keeping their masks true. */
#include "directory.h"
#include "../order.h"

int alis_directory_init(struct alis_directory *directory, u32 capacity)
{
	*directory = (struct alis_directory){ .capacity = capacity };
	directory->copies = kvcalloc(capacity, sizeof(*directory->copies),
				     GFP_KERNEL);
	directory->by_home = kvcalloc(capacity, sizeof(*directory->by_home),
				      GFP_KERNEL);
	return directory->copies && directory->by_home ? 0 : -ENOMEM;
}

void alis_directory_destroy(struct alis_directory *directory)
{
	kvfree(directory->copies);
	kvfree(directory->by_home);
}

void alis_directory_clear(struct alis_directory *directory)
{
	*directory = (struct alis_directory){
		.copies = directory->copies,
		.by_home = directory->by_home,
		.capacity = directory->capacity,
	};
}

static int by_slot(const void *left, const void *right)
{
	const struct alis_copy *a = left, *b = right;

	return alis_order(a->slot, b->slot);
}

static int by_home(const void *left, const void *right)
{
	const struct alis_copy *const *a = left, *const *b = right;

	return alis_order((*a)->home, (*b)->home) ?: by_slot(*a, *b);
}

void alis_directory_index(struct alis_directory *directory)
{
	u32 i;

	alis_sort(directory->copies, directory->nr_copies, by_slot);
	for (i = 0; i < directory->nr_copies; i++) {
		struct alis_copy *copy = &directory->copies[i];

		directory->by_home[i] = copy;
		directory->nr_blocks[copy->kind] += copy->nr_blocks;
		directory->valid_blocks += hweight32(copy->valid);
		if (copy->kind == ALIS_RUN &&
		    (!i || copy[-1].group != copy->group))
			directory->nr_runs++;
	}
	alis_sort(directory->by_home, directory->nr_copies, by_home);
}

struct alis_overlap alis_overlap(const struct alis_directory *directory,
				 sl_blocknr_t first, sl_blocknr_t end)
{
	u32 low = 0, high = directory->nr_copies;

	/* Copies differ in length, so start at the first that could reach. */
	while (low < high) {
		u32 middle = low + (high - low) / 2;

		if (directory->by_home[middle]->home + ALIS_COPY_BLOCKS <=
		    first)
			low = middle + 1;
		else
			high = middle;
	}
	return (struct alis_overlap){ directory, first, end, low };
}

struct alis_copy *alis_overlap_next(struct alis_overlap *overlap)
{
	const struct alis_directory *directory = overlap->directory;

	while (overlap->index < directory->nr_copies) {
		struct alis_copy *copy = directory->by_home[overlap->index++];

		if (copy->home >= overlap->end)
			break;
		if (alis_copy_end(copy) > overlap->first)
			return copy;
	}
	return NULL;
}

u32 alis_directory_from_slot(const struct alis_directory *directory, u32 slot)
{
	u32 low = 0, high = directory->nr_copies;

	while (low < high) {
		u32 middle = low + (high - low) / 2;

		if (directory->copies[middle].slot < slot)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

void alis_set_valid(struct alis_directory *directory, struct alis_copy *copy,
		    u32 valid)
{
	directory->valid_blocks += hweight32(valid) - hweight32(copy->valid);
	WRITE_ONCE(copy->valid, valid);
}

u32 alis_copy_mask(const struct alis_copy *copy, sl_blocknr_t first,
		   sl_blocknr_t end)
{
	u32 low = max(first, copy->home) - copy->home;
	u32 high = min(end, alis_copy_end(copy)) - copy->home;

	return BIT_ULL(high) - BIT_ULL(low);
}

void alis_directory_invalidate(struct alis_directory *directory,
			       sl_blocknr_t first, sl_blocknr_t end)
{
	struct alis_overlap overlap = alis_overlap(directory, first, end);
	struct alis_copy *copy;

	while ((copy = alis_overlap_next(&overlap))) {
		u32 stale = alis_copy_mask(copy, first, end) & ~copy->owned;

		alis_set_valid(directory, copy, copy->valid & ~stale);
		copy->filling &= ~stale;
	}
}

bool alis_copy_serves(const struct alis_directory *directory,
		      const struct alis_copy *copy, sl_blocknr_t first,
		      sl_blocknr_t end)
{
	const struct alis_copy *last =
		&directory->copies[directory->nr_copies - 1];

	if (first < copy->home)
		return false;
	for (;; copy++) {
		if (alis_copy_mask(copy, first, end) & ~copy->valid)
			return false;
		if (end <= alis_copy_end(copy))
			return true;
		if (copy == last || copy[1].home != alis_copy_end(copy) ||
		    copy[1].slot != copy->slot + copy->nr_blocks)
			return false;
	}
}

u32 alis_take_stretch(u32 *mask, u32 *offset)
{
	u32 lowest = *mask & -*mask;
	/* The carry runs through the stretch and clears it. */
	u32 stretch = *mask & ~(*mask + lowest);

	*offset = hweight32(lowest - 1);
	*mask &= ~stretch;
	return hweight32(stretch);
}
