// SPDX-License-Identifier: GPL-2.0
/* A read goes to one copy that has all of it, or else home. */
#include "../alis.h"

/* The drive has read this far ahead, or will reach it without a seek. */
#define NEAR_SECTORS 512

/* One bad sector should not cost the whole area. */
#define MAX_ERRORS 3

/* The moving averages follow about this many samples. */
#define MEMORY 16
#define ALL 256
#define NEARLY_ALL (ALL * 31 / 32)

/* Even when it does not pay, one read in so many keeps the timings fresh. */
#define PROBE_READS 64

static u32 averaged(u32 average, u32 sample)
{
	return average - average / MEMORY + sample / MEMORY;
}

static void count_request(struct alis *alis, bool copied)
{
	alis->redirect.copied_share = averaged(alis->redirect.copied_share,
					       copied ? ALL : 0);
}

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

/*
 * A lone read of the area takes the head there and back, which can cost more
 * than staying among the homes.  With a share p of the disk's requests in the
 * area, p * p of the jumps are within it and 2p(1 - p) go between the two.
 */
static bool detour_pays(struct alis_redirect *redirect)
{
	u64 p = redirect->copied_share;
	u64 q = ALL - p;
	u64 between_ns = (u64)redirect->jump_ns[SL_ORIGIN][SL_AREA] +
			 redirect->jump_ns[SL_AREA][SL_ORIGIN];

	return p >= NEARLY_ALL ||
	       p * redirect->jump_ns[SL_AREA][SL_AREA] + q * between_ns <=
		       (ALL + q) * redirect->jump_ns[SL_ORIGIN][SL_ORIGIN] ||
	       ++redirect->nr_declined % PROBE_READS == 0;
}

static void route_read(struct alis *alis, struct sl_route *route)
{
	sl_blocknr_t end = sl_block_after(route->sector + route->sectors);
	sl_blocknr_t first = sl_block_at(route->sector);
	struct alis_redirect *redirect = &alis->redirect;
	const struct alis_copy *copy;
	struct sl_place place;

	if (route->retry || alis->lost || is_near(alis, route->place))
		return;
	copy = alis_best_copy(alis, first, end);
	redirect->copied_share = averaged(redirect->copied_share,
					  copy ? ALL : 0);
	if (!copy)
		return;
	place = place_in(copy, route->sector);
	if (!is_near(alis, place) && !detour_pays(redirect))
		return;
	route->place = place;
	redirect->nr_reads++;
}

enum sl_routing alis_route(struct alis *alis, struct sl_route *route,
			   u64 now_ns)
{
	enum sl_routing routing = SL_ROUTE_GO;

	if (route->op == SL_FLUSH)
		return SL_ROUTE_GO;
	if (route->op != SL_READ && alis_gate_holds(alis, route))
		return SL_ROUTE_HOLD;
	if (alis_route_to_owner(alis, route, &routing)) {
		count_request(alis, true);
		return routing;
	}
	if (route->op != SL_READ) {
		count_request(alis, false);
		return paged_route_write(alis, route, now_ns);
	}

	if (!paged_route_read(alis, route, now_ns))
		route_read(alis, route);
	alis->redirect.head = route->place;
	alis->redirect.head.sector += route->sectors;
	return SL_ROUTE_GO;
}

static void read_failed(struct alis *alis, const struct sl_io *io)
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

static void time_jump(struct alis *alis, const struct sl_io *io, u64 now_ns)
{
	struct alis_redirect *redirect = &alis->redirect;
	u32 *jump_ns =
		&redirect->jump_ns[redirect->last_end.device][io->place.device];
	u64 busy_ns = now_ns - max(io->issued_ns, redirect->last_end_ns);

	if (io->place.sector != redirect->last_end.sector) {
		busy_ns -= min(busy_ns,
			       sl_transfer_ns(alis->policy.disk, io->sectors));
		busy_ns = min_t(u64, busy_ns,
				4ULL * alis->policy.disk->seek_ns);
		*jump_ns = averaged(*jump_ns ?: busy_ns, busy_ns);
	}
	redirect->last_end = io->place;
	redirect->last_end.sector += io->sectors;
	redirect->last_end_ns = now_ns;
}

void alis_redirect_completed(struct alis *alis, const struct sl_io *io,
			     int error, u64 now_ns)
{
	/* A pass is no guide to the load, and deals with its own errors. */
	if (io->kind == SL_IO_TRANSFER ||
	    (io->op != SL_READ && io->op != SL_WRITE))
		return;
	if (!error)
		time_jump(alis, io, now_ns);
	else if (io->op == SL_READ && io->place.device == SL_AREA)
		read_failed(alis, io);
}
