// SPDX-License-Identifier: GPL-2.0
/*
 * What a read would have cost on the bare disk, which is what a hit saves.
 *
 * That is seldom a whole seek.  The queue sorts, the drive reads ahead and keeps
 * what passes under its head, and several arms work side by side.  None of that
 * is modelled.  Instead, reads are sorted into kinds by their length and by how
 * they relate to earlier reads, and those that do go to the disk are timed.  A
 * hit is taken to save what the misses of its kind have cost.
 */
#include <core/engine.h>

#define REGION_SHIFT 11

/* A read is recent, or else old, if fewer than this many have come since. */
#define RECENT_READS 64
#define OLD_READS 4096

#define SMALL_SECTORS 64
#define MEDIUM_SECTORS 512

/*
 * A drive that reads ahead makes one read in hundreds slow, so samples are
 * counted by their time.  A kind needs the first, and is aged at the second.
 */
#define MIN_TIMED_NS (60 * NSEC_PER_MSEC)
#define MAX_TIMED_NS NSEC_PER_SEC

enum relation {
	CONTINUES,
	SKIPS_FORWARD,
	GOES_BACK,
	UNRELATED,
	RELATIONS,
};

enum age {
	LATEST,
	RECENT,
	OLD,
	AGES,
};

static u32 region_of(sector_t sector)
{
	return hash_64(sector >> REGION_SHIFT, SL_BARE_REGION_BITS);
}

/* Looks for an earlier read in the same megabyte, or else in the one before. */
static enum relation relate(const struct sl_bare *bare, sector_t sector,
			    u32 *reads_ago)
{
	u32 back;

	for (back = 0; back < 2; back++) {
		sector_t near = sector - (back << REGION_SHIFT);
		sector_t end = bare->regions[region_of(near)].end;

		*reads_ago = bare->serial -
			     bare->regions[region_of(near)].serial;
		if (end >> REGION_SHIFT != near >> REGION_SHIFT ||
		    *reads_ago >= OLD_READS)
			continue;
		if (end == sector)
			return CONTINUES;
		return end < sector ? SKIPS_FORWARD : GOES_BACK;
	}
	return UNRELATED;
}

u64 sl_bare_cost_ns(struct sl_engine *engine, struct sl_request *request)
{
	const struct sl_disk *disk = &engine->disk;
	struct sl_bare *bare = &engine->bare;
	sector_t end = sl_request_end(request);
	u32 size = (request->sectors > SMALL_SECTORS) +
		   (request->sectors > MEDIUM_SECTORS);
	u32 reads_ago, kind, count;
	enum relation relation = relate(bare, request->sector, &reads_ago);
	enum age age = reads_ago < RECENT_READS || relation == CONTINUES ?
			       RECENT :
			       OLD;
	u64 cost_ns = sl_transfer_ns(disk, request->sectors), usual_ns;

	/* Prefetching lets a reader run alone where it would have had rivals. */
	if (relation == UNRELATED)
		age = request->contended ? RECENT : LATEST;
	else if (!reads_ago && !request->contended &&
		 (relation != CONTINUES || request->sector == disk->bare_head))
		age = LATEST;
	kind = (size * RELATIONS + relation) * AGES + age;
	request->jump_kind = kind;
	bare->regions[region_of(end)].end = end;
	bare->regions[region_of(end)].serial = ++bare->serial;

	request->untimed = bare->kinds[kind].service_ns < MIN_TIMED_NS;
	count = bare->kinds[kind].count;
	if (!count)
		return cost_ns + (relation == CONTINUES ? 0 : disk->seek_ns);
	cost_ns += div_u64(bare->kinds[kind].service_ns, count);
	usual_ns = sl_transfer_ns(disk,
				  div_u64(bare->kinds[kind].sectors, count));
	return cost_ns - min(cost_ns, usual_ns);
}

void sl_bare_sample(struct sl_engine *engine, const struct sl_request *request,
		    u64 service_ns)
{
	typeof(engine->bare.kinds[0]) *kind =
		&engine->bare.kinds[request->jump_kind];

	if (kind->service_ns > MAX_TIMED_NS && kind->count % 2 == 0) {
		kind->service_ns /= 2;
		kind->sectors /= 2;
		kind->count /= 2;
	}
	kind->service_ns += service_ns + 1;
	kind->sectors += request->sectors;
	kind->count++;
}
