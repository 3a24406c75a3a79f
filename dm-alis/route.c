// SPDX-License-Identifier: GPL-2.0
/*
 * A request goes to the first of these that has its blocks: a dirty extent, the
 * log, a replica, a copy, home.  The first two are a must (area/area.h).  The
 * rest hold the same data, so a read takes one only if that saves time.
 */
#include "alis.h"

/* The drive has read this far ahead, or will reach it without a seek. */
#define NEAR_SECTORS 512

/* One bad sector should not cost the whole area. */
#define MAX_ERRORS 3

/* A sample of copied_share is ALL or 1, since 0 would restart the average. */
#define ALL 256
#define NEARLY_ALL (ALL * 31 / 32)

/* One read in so many goes to the area regardless, to keep the timings fresh. */
#define PROBE_READS 64

static void count_request(struct alis *alis, bool copied)
{
	ewma_alis_add(&alis->redirect.copied_share, copied ? ALL : 1);
}

static bool is_near(const struct alis *alis, struct sl_place place)
{
	const struct sl_place *head = &alis->redirect.run_start;

	if (head->device != SL_AREA)
		head = &alis->policy.disk->head;
	return place.device == head->device &&
	       place.sector - head->sector < NEAR_SECTORS;
}

/*
 * Runs that are being followed come from the cache.  What is left is best
 * read where the head is, or else from the heat region, which is the densest.
 */
struct alis_copy *alis_best_copy(struct alis *alis, sl_blocknr_t first,
				 sl_blocknr_t end)
{
	struct alis_overlap overlap = alis_overlap(&alis->area.directory, first,
						   first + 1);
	struct alis_range range = { first, end };
	struct alis_copy *copy, *best = NULL;

	while ((copy = alis_overlap_next(&overlap))) {
		if (!alis_can_serve(&alis->area, &alis->area.directory, copy,
				    range))
			continue;
		if (is_near(alis,
			    alis_copy_place(copy, sl_block_sector(first))))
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
static bool detour_gains(struct alis_redirect *redirect,
			 const struct sl_disk *disk)
{
	u64 between_ns = (u64)disk->jump_ns[SL_ORIGIN][SL_AREA] +
			 disk->jump_ns[SL_AREA][SL_ORIGIN];
	u64 p = ewma_alis_read(&redirect->copied_share);
	u64 q = ALL - p;

	return p >= NEARLY_ALL ||
	       p * disk->jump_ns[SL_AREA][SL_AREA] + q * between_ns <=
		       (ALL + q) * disk->jump_ns[SL_ORIGIN][SL_ORIGIN] ||
	       ++redirect->nr_declined % PROBE_READS == 0;
}

static void route_read(struct alis *alis, struct sl_route *route)
{
	sl_blocknr_t end = sl_block_after(route->sector + route->sectors);
	sl_blocknr_t first = sl_block_at(route->sector);
	struct alis_redirect *redirect = &alis->redirect;
	const struct alis_copy *copy;
	struct sl_place place;

	if (route->retry || alis->area.lost || is_near(alis, route->place))
		return;
	copy = alis_best_copy(alis, first, end);
	count_request(alis, copy);
	if (!copy)
		return;
	place = alis_copy_place(copy, route->sector);
	if (!is_near(alis, place) && !detour_gains(redirect, alis->policy.disk))
		return;
	route->place = place;
	redirect->nr_reads++;
}

enum sl_routing alis_route(struct sl_policy *policy, struct sl_route *route,
			   u64 now_ns)
{
	struct alis *alis = to_alis(policy);
	struct alis_log *log = alis->area.log;
	enum sl_routing routing;

	sl_assert_locked(&alis->policy);
	if (route->op == SL_FLUSH)
		return SL_ROUTE_GO;
	if (route->op != SL_READ && alis_area_holds(&alis->area, route))
		return SL_ROUTE_HOLD;
	if (alis_route_dirty(&alis->area, route, &routing)) {
		count_request(alis, true);
		return routing;
	}
	/* A small fetch is mostly a reader's miss; a large one is a prefetch. */
	if (route->request || route->sectors <= ROT_SMALL_SECTORS)
		rot_count_request(&alis->rot);
	if (route->op != SL_READ) {
		count_request(alis, false);
		if (!log)
			return SL_ROUTE_GO;
		return alis_log_write(
			log, route->request,
			rot_eager_wants(&alis->rot, route->request), now_ns);
	}

	if (!(log && alis_log_read(log, route)) &&
	    !rot_replica_read(&alis->rot, route, now_ns))
		route_read(alis, route);
	alis->redirect.run_start.device = SL_ORIGIN;
	return SL_ROUTE_GO;
}

static void read_failed(struct alis *alis, const struct sl_io *io)
{
	struct alis_directory *directory = &alis->area.directory;
	u32 slot = sl_block_at(io->place.sector);
	u32 end = sl_block_after(io->place.sector + io->sectors);
	struct alis_copy *copy = alis_directory_at(directory, slot);
	u32 i = copy ? copy - directory->copies : directory->nr_copies;
	u32 last = min(i + ALIS_LOCKED_COPIES, directory->nr_copies);

	/* The next pass writes them again, which may mend the sector. */
	for (; i < last && directory->copies[i].slot < end; i++)
		alis_set_valid(&alis->area, directory, &directory->copies[i],
			       0);
	if (++alis->redirect.nr_errors >= MAX_ERRORS)
		alis_lose_area_locked(&alis->area, "Area keeps failing reads");
}

void alis_route_completed(struct sl_policy *policy, const struct sl_io *io,
			  int error, u64 done_ns)
{
	rot_completed(&to_alis(policy)->rot, io, error, done_ns);
	/* The worker handles the errors of its own transfers. */
	if (error && io->kind != SL_IO_TRANSFER && io->op == SL_READ &&
	    io->place.device == SL_AREA)
		read_failed(to_alis(policy), io);
}
