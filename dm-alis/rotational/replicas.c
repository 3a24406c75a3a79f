// SPDX-License-Identifier: GPL-2.0
/* The path of requests past the replicas.  Everything here needs the lock. */
#include "../alis.h"

/* The index of the first replica whose home is at least @home. */
static u32 index_of(const struct paged_replicas *replicas, sl_blocknr_t home)
{
	u32 low = 0, high = replicas->nr_placed;

	while (low < high) {
		u32 middle = low + (high - low) / 2;

		if (replicas->list[middle].home < home)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

void paged_replicas_invalidate(struct paged_replicas *replicas,
			       sl_blocknr_t first, sl_blocknr_t end)
{
	u32 i;

	for (i = index_of(replicas, first);
	     i < replicas->nr_placed && replicas->list[i].home < end; i++) {
		if (replicas->list[i].state == PAGED_REPLICA_VALID)
			replicas->nr_valid--;
		replicas->list[i].state = PAGED_REPLICA_VOID;
	}
}

/* Returns the first replica if one arc has the whole range. */
static const struct paged_replica *find(const struct paged_replicas *replicas,
					sl_blocknr_t first, sl_blocknr_t end)
{
	u32 index = index_of(replicas, first), i;
	const struct paged_replica *replica = replicas->list + index;

	if (end - first > replicas->nr_placed - index)
		return NULL;
	for (i = 0; i < end - first; i++)
		if (replica[i].state != PAGED_REPLICA_VALID ||
		    replica[i].home != first + i ||
		    replica[i].block != replica->block + i)
			return NULL;
	return replica;
}

static u32 first_to_arrive(const struct paged_aim *aim, u32 offset, u32 copies)
{
	u32 arc_blocks = aim->track->nr_blocks / copies, best = offset;

	while (--copies) {
		offset += arc_blocks;
		if (paged_wait(aim, offset) < paged_wait(aim, best))
			best = offset;
	}
	return best;
}

bool paged_replicas_read(struct alis *alis, struct sl_route *route, u64 now_ns)
{
	struct paged_replicas *replicas = alis->paged.replicas;
	struct paged_head *head = &alis->paged.head;
	sector_t end = route->sector + route->sectors;
	/* The drive reads ahead for those, if they all use the same copy. */
	bool sequential = route->sector == replicas->read_end;
	const struct paged_replica *replica;
	struct paged_aim aim;
	u32 offset;

	replicas->read_end = end;
	if (route->retry)
		paged_replicas_invalidate(replicas, sl_block_at(route->sector),
					  sl_block_after(end));
	if (sequential || route->sectors > PAGED_SMALL_SECTORS ||
	    alis->policy.disk->in_flight ||
	    paged_obstacle(&alis->paged.governor))
		return false;
	replica = find(replicas, sl_block_at(route->sector),
		       sl_block_after(end));
	if (!replica)
		return false;

	aim = paged_aim(head, SL_READ, paged_track_of(head, replica->block),
			now_ns);
	offset = first_to_arrive(&aim, replica->block - aim.track->first,
				 alis->settings.paged.replicas);
	paged_shoot(head, &aim, offset);
	route->place = paged_place(head, aim.track->first + offset);
	route->place.sector += route->sector % SL_BLOCK_SECTORS;
	replicas->reads++;
	return true;
}
