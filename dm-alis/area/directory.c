// SPDX-License-Identifier: GPL-2.0
/* Looking copies up by home and by slot. */
#include "directory.h"

int alis_directory_init(struct alis_directory *directory, u32 capacity)
{
	*directory = (struct alis_directory){ .capacity = capacity,
					      .nr_arcs = 1 };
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
		.nr_arcs = directory->nr_arcs,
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

void alis_directory_index(struct alis_directory *directory,
			  struct alis_yield *yield)
{
	u32 i;

	alis_sort(yield, directory->copies, directory->nr_copies, by_slot);
	for (i = 0; i < directory->nr_copies; i++) {
		struct alis_copy *copy = &directory->copies[i];

		directory->by_home[i] = copy;
		directory->nr_blocks[copy->kind] += copy->nr_blocks;
		directory->valid_blocks += hweight32(copy->valid);
		if (copy->kind == ALIS_RUN &&
		    (!i || copy[-1].group != copy->group))
			directory->nr_runs++;
	}
	alis_sort(yield, directory->by_home, directory->nr_copies, by_home);
}

struct alis_copy *alis_directory_push(struct alis_directory *directory)
{
	struct alis_copy *copy = &directory->copies[directory->nr_copies];

	directory->by_home[directory->nr_copies++] = copy;
	return copy;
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

struct alis_copy *alis_directory_find(const struct alis_directory *directory,
				      sl_blocknr_t first, sl_blocknr_t end)
{
	struct alis_overlap overlap = alis_overlap(directory, first, end);

	return alis_overlap_next(&overlap);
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

static int compare_slot(const void *key, const void *element)
{
	const struct alis_copy *copy = element;
	u32 slot = *(const u32 *)key;

	return slot < copy->slot ? -1 : slot >= copy->slot + copy->nr_blocks;
}

struct alis_copy *alis_directory_at(const struct alis_directory *directory,
				    u32 slot)
{
	return bsearch(&slot, directory->copies, directory->nr_copies,
		       sizeof(*directory->copies), compare_slot);
}

u32 alis_directory_end(const struct alis_directory *directory)
{
	const struct alis_copy *last;

	if (!directory->nr_copies)
		return 0;
	last = &directory->copies[directory->nr_copies - 1];
	return last->slot + (directory->nr_arcs - 1) * last->stride +
	       last->nr_blocks;
}

u32 alis_copy_mask(const struct alis_copy *copy, sl_blocknr_t first,
		   sl_blocknr_t end)
{
	u32 low = clamp_t(u64, first, copy->home, alis_copy_end(copy)) -
		  copy->home;
	u32 high = clamp_t(u64, end, copy->home, alis_copy_end(copy)) -
		   copy->home;

	return BIT_ULL(high) - BIT_ULL(low);
}

u32 alis_take_stretch(u32 *mask, u32 *offset)
{
	u32 lowest = *mask & -*mask;
	/* The carry runs through the lowest set bits and clears them. */
	u32 stretch = *mask & ~(*mask + lowest);

	*offset = hweight32(lowest - 1);
	*mask &= ~stretch;
	return hweight32(stretch);
}
