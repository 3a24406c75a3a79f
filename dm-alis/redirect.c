// SPDX-License-Identifier: GPL-2.0
/* A read goes to one copy that has all of it, or else home. */
#include "alis.h"

/* The drive has read this far ahead, or will reach it without a seek. */
#define NEAR_SECTORS 512

/* One bad sector should not cost the whole area. */
#define MAX_ERRORS 3

static bool is_near(const struct alis *alis, struct sl_place place)
{
	const struct sl_place *head = &alis->redirect.head;

	return place.device == head->device &&
	       place.sector - head->sector < NEAR_SECTORS;
}

static struct sl_place place_in(const struct alis_copy *copy, sector_t sector)
{
	struct sl_place place = alis_slot_place(copy->slot);

	place.sector += sector - sl_block_sector(copy->home);
	return place;
}

/*
 * Runs that are being followed come from the cache.  What is left is best
 * read where the head is, or else from the heat region, which is the densest.
 */
struct alis_copy *alis_best_copy(struct alis *alis, sl_blocknr_t first,
				 sl_blocknr_t end)
{
	struct alis_overlap overlap = alis_overlap(&alis->directory, first,
						   first + 1);
	struct alis_copy *copy, *best = NULL;

	while ((copy = alis_overlap_next(&overlap))) {
		if (!alis_copy_serves(&alis->directory, copy, first, end))
			continue;
		if (is_near(alis, place_in(copy, sl_block_sector(first))))
			return copy;
		if (!best || copy->kind > best->kind ||
		    (copy->kind == best->kind && copy->slot < best->slot))
			best = copy;
	}
	return best;
}

static void route_read(struct alis *alis, struct sl_route *route)
{
	sl_blocknr_t end = sl_block_after(route->sector + route->sectors);
	sl_blocknr_t first = sl_block_at(route->sector);
	const struct alis_copy *copy;

	if (route->retry || alis->lost || is_near(alis, route->place))
		return;
	copy = alis_best_copy(alis, first, end);
	if (!copy)
		return;
	route->place = place_in(copy, route->sector);
	alis->redirect.nr_reads++;
}

enum sl_routing alis_route(struct alis *alis, struct sl_route *route,
			   u64 now_ns)
{
	enum sl_routing routing = SL_ROUTE_GO;

	if (route->op == SL_FLUSH)
		return SL_ROUTE_GO;
	if (route->op != SL_READ && alis_gate_holds(alis, route))
		return SL_ROUTE_HOLD;
	if (alis_route_to_owner(alis, route, &routing))
		return routing;
	if (route->op != SL_READ)
		return paged_route_write(alis, route, now_ns);

	if (!paged_route_read(alis, route, now_ns))
		route_read(alis, route);
	alis->redirect.head = route->place;
	alis->redirect.head.sector += route->sectors;
	return SL_ROUTE_GO;
}

void alis_redirect_failed(struct alis *alis, const struct sl_io *io)
{
	struct alis_directory *directory = &alis->directory;
	u32 first = sl_block_at(io->place.sector);
	u32 end = sl_block_after(io->place.sector + io->sectors);
	u32 i = alis_directory_from_slot(directory, first + 1);

	/* The next pass writes them again, which may mend the sector. */
	for (i = i ? i - 1 : 0;
	     i < directory->nr_copies && directory->copies[i].slot < end; i++)
		alis_set_valid(directory, &directory->copies[i], 0);
	if (++alis->redirect.nr_errors >= MAX_ERRORS)
		alis_lose_area(alis, "Area keeps failing reads");
}
