// SPDX-License-Identifier: GPL-2.0
/* Chooses the blocks to replicate after a pass, and writes them by tracks. */
#include "../alis.h"

/* A page of up to this size, if aligned, is never split between tracks. */
#define PAGE_BLOCKS 4

/* A block is read mostly if it has this many reads for each write. */
#define READS_PER_WRITE 2

/* Blocks are ranked by the logarithm of their heat; 0 is for the unfit. */
#define RANKS 33

struct paged_replicas *paged_replicas_create(u32 capacity)
{
	struct paged_replicas *replicas = kvzalloc(sizeof(*replicas),
						   GFP_KERNEL);

	if (!replicas)
		return NULL;
	replicas->capacity = capacity;
	replicas->list = kvcalloc(capacity, sizeof(*replicas->list),
				  GFP_KERNEL);
	replicas->buffer = vzalloc(PAGED_ARC_BLOCKS * SL_BLOCK_BYTES);
	if (!replicas->list || !replicas->buffer) {
		paged_replicas_destroy(replicas);
		return NULL;
	}
	return replicas;
}

void paged_replicas_destroy(struct paged_replicas *replicas)
{
	if (!replicas)
		return;
	vfree(replicas->buffer);
	kvfree(replicas->list);
	kvfree(replicas);
}

void paged_replicas_drop(struct alis *alis)
{
	struct paged_replicas *replicas = alis->paged.replicas;
	unsigned long flags = sl_lock(&alis->policy);

	replicas->nr_placed = 0;
	replicas->nr_valid = 0;
	sl_unlock(&alis->policy, flags);
	replicas->nr_chosen = 0;
	replicas->track = alis->paged.log_tracks;
}

static u32 rank_of(const struct alis *alis, sl_blocknr_t home)
{
	const struct alis_unit *unit = alis_heat_find(&alis->heat, home);

	if (!unit || !unit->reads || unit->writes == U16_MAX ||
	    unit->reads < unit->writes * READS_PER_WRITE)
		return 0;
	return 1 + ilog2(unit->reads);
}

/* A walk in ascending order over the blocks that the pass found hot. */
struct walk {
	u32 index;
	sl_blocknr_t next;
};

static bool next_hot(const struct alis *alis, struct walk *walk,
		     sl_blocknr_t *home)
{
	const struct alis_directory *directory = &alis->directory;

	for (; walk->index < directory->nr_copies; walk->index++) {
		const struct alis_copy *copy = directory->by_home[walk->index];

		if (walk->next < alis_copy_end(copy)) {
			*home = max(walk->next, copy->home);
			walk->next = *home + 1;
			return true;
		}
		cond_resched();
	}
	return false;
}

/* How many blocks the tracks after the log can take, less what arcs waste. */
static u32 room_blocks(const struct alis *alis)
{
	const struct paged *paged = &alis->paged;
	u32 blocks = paged->survey.nr_blocks;

	if (paged->log_tracks)
		blocks -= paged->head.tracks[paged->log_tracks - 1].first;
	blocks /= alis->settings.paged.replicas;
	return min(blocks - blocks / 32, paged->replicas->capacity);
}

void paged_replicas_choose(struct alis *alis)
{
	struct paged_replicas *replicas = alis->paged.replicas;
	u32 places[RANKS] = {}, room = room_blocks(alis), rank;
	struct walk walk = {};
	sl_blocknr_t home;

	paged_replicas_drop(alis);
	sl_area_barrier(&alis->policy);

	while (next_hot(alis, &walk, &home))
		places[rank_of(alis, home)]++;
	places[0] = 0;
	for (rank = RANKS - 1; rank; rank--) {
		places[rank] = min(places[rank], room);
		room -= places[rank];
	}

	walk = (struct walk){};
	while (next_hot(alis, &walk, &home)) {
		rank = rank_of(alis, home);
		if (!places[rank])
			continue;
		places[rank]--;
		replicas->list[replicas->nr_chosen++] =
			(struct paged_replica){ .home = home };
	}
}

/* How many of the blocks that are next in line go into one arc. */
static u32 arc_count(const struct paged_replicas *replicas, u32 arc_blocks)
{
	const struct paged_replica *next = replicas->list + replicas->nr_placed;
	u32 count = min_t(u32, arc_blocks, PAGED_ARC_BLOCKS);

	if (count >= replicas->nr_chosen - replicas->nr_placed)
		return replicas->nr_chosen - replicas->nr_placed;
	while (next[count].home / PAGE_BLOCKS ==
	       next[count - 1].home / PAGE_BLOCKS)
		count--;
	return count;
}

/* The pass has just put the blocks side by side, so its copies are read. */
static bool find_copy(const struct alis *alis, sl_blocknr_t home,
		      struct sl_place *place)
{
	struct alis_overlap overlap = alis_overlap(&alis->directory, home,
						   home + 1);
	const struct alis_copy *copy;

	while ((copy = alis_overlap_next(&overlap))) {
		if (copy->valid & alis_copy_mask(copy, home, home + 1)) {
			*place =
				alis_slot_place(copy->slot + home - copy->home);
			return true;
		}
	}
	return false;
}

/* From here on a write voids the replica, so it cannot become valid stale. */
static u32 place_arc(struct alis *alis, const struct paged_track *track,
		     u32 count)
{
	struct paged_replicas *replicas = alis->paged.replicas;
	struct sl_transfer read = { .op = SL_READ,
				    .sectors = SL_BLOCK_SECTORS };
	unsigned long flags = sl_lock(&alis->policy);
	u32 i, nr_reads = 0;

	for (i = 0; i < count; i++) {
		struct paged_replica *replica = replicas->list +
						replicas->nr_placed++;

		replica->block = track->first + i;
		if (!find_copy(alis, replica->home, &read.place))
			continue;
		replica->state = PAGED_REPLICA_FILLING;
		read.data = replicas->buffer + i * SL_BLOCK_BYTES;
		paged_add_transfer(replicas->transfers, &nr_reads, &read);
	}
	sl_unlock(&alis->policy, flags);
	return nr_reads;
}

static int write_arcs(struct alis *alis, const struct paged_track *track,
		      u32 count)
{
	struct paged_replicas *replicas = alis->paged.replicas;
	struct sl_transfer write = { .op = SL_WRITE,
				     .sectors = SL_BLOCK_SECTORS };
	u32 copies = alis->settings.paged.replicas, nr_writes = 0, arc, i;

	for (arc = 0; arc < copies; arc++) {
		u32 first = track->first + arc * (track->nr_blocks / copies);

		for (i = 0; i < count; i++) {
			write.place = paged_place(&alis->paged.head, first + i);
			write.data = replicas->buffer + i * SL_BLOCK_BYTES;
			paged_add_transfer(replicas->transfers, &nr_writes,
					   &write);
		}
	}
	return sl_transfer_wait(&alis->policy, replicas->transfers, nr_writes);
}

static void publish(struct paged_replicas *replicas, u32 count)
{
	u32 i;

	for (i = replicas->nr_placed - count; i < replicas->nr_placed; i++) {
		if (replicas->list[i].state == PAGED_REPLICA_FILLING) {
			replicas->list[i].state = PAGED_REPLICA_VALID;
			replicas->nr_valid++;
		}
	}
}

/* Fills one track.  Returns false when there is no more to do. */
bool paged_replicas_step(struct alis *alis)
{
	struct paged_replicas *replicas = alis->paged.replicas;
	const struct paged_track *track;
	u32 count, nr_reads;
	unsigned long flags;
	int error;

	if (replicas->nr_placed == replicas->nr_chosen)
		return false;
	track = paged_get_track(alis, replicas->track++);
	if (!track)
		return false;

	count = arc_count(replicas,
			  track->nr_blocks / alis->settings.paged.replicas);
	nr_reads = place_arc(alis, track, count);
	error = sl_transfer_wait(&alis->policy, replicas->transfers, nr_reads);
	error = error ?: write_arcs(alis, track, count);

	flags = sl_lock(&alis->policy);
	if (error)
		paged_bar(alis, PAGED_IO_ERROR);
	else
		publish(replicas, count);
	sl_unlock(&alis->policy, flags);
	return !error;
}
