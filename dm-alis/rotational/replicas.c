// SPDX-License-Identifier: GPL-2.0
/*
 * Rotational replicas: a track is cut into n arcs that hold the same blocks,
 * and a read takes the arc that comes under the head first.  They are copies
 * of clean data and are listed only in memory, so a crash cannot harm them.
 */
#include "rotational.h"

/* A page of up to this size, if aligned, is never split between tracks. */
#define PAGE_BLOCKS 4

/* A block is read mostly if it has this many reads for each write. */
#define READS_PER_WRITE 2

static u32 first_to_arrive(const struct rot_prediction *prediction, u32 offset,
			   u32 nr_arcs, u32 stride)
{
	u32 best = offset;

	while (--nr_arcs) {
		offset += stride;
		if (rot_wait(prediction, offset) < rot_wait(prediction, best))
			best = offset;
	}
	return best;
}

bool rot_replica_read(struct rot *rot, struct sl_route *route, u64 now_ns)
{
	struct alis_range range = alis_blocks(route->sector, route->sectors);
	/* The drive reads ahead for those, if they all use the same copy. */
	bool sequential = route->sector == rot->read_end;
	struct alis_area *area = rot->area;
	struct rot_prediction prediction;
	struct alis_copy *copy;
	u32 block, offset;

	sl_assert_locked(area->policy);
	rot->read_end = route->sector + route->sectors;
	copy = alis_directory_find(&area->replicas, range.first,
				   range.first + 1);
	if (!copy)
		return false;
	/* The failed attempt may have gone to this replica. */
	if (route->retry)
		alis_set_valid(area, &area->replicas, copy, 0);
	if (sequential || route->sectors > ROT_SMALL_SECTORS ||
	    area->policy->disk->in_flight || area->lost ||
	    rot_disable_reason(&rot->governor) ||
	    !alis_can_serve(area, &area->replicas, copy, range))
		return false;

	block = copy->slot + (range.first - copy->home) - rot->head.first_slot;
	prediction = rot_predict(&rot->head, SL_READ,
				 rot_track_of(&rot->head, block), now_ns);
	offset = first_to_arrive(&prediction, block - prediction.track->first,
				 rot->replicas, copy->stride);
	rot_record_prediction(&rot->head, &prediction, offset);
	route->place = rot_place(&rot->head, prediction.track->first + offset);
	route->place.sector += route->sector % SL_BLOCK_SECTORS;
	rot->replica_reads++;
	return true;
}

bool rot_replicates(const struct rot *rot)
{
	return rot->area->replicas.capacity &&
	       !READ_ONCE(rot->governor.disabled);
}

/* Steps to the next block that has a copy, and ranks it; false at the end. */
static bool next_copied(struct rot *rot, sl_blocknr_t *home, u32 *rank)
{
	const struct alis_directory *directory = &rot->area->directory;
	struct rot_replicator *walk = &rot->replicator;
	const struct alis_unit *unit;

	for (; walk->index < directory->nr_copies; walk->index++) {
		const struct alis_copy *copy = directory->by_home[walk->index];

		if (walk->next_home >= alis_copy_end(copy))
			continue;
		*home = max(walk->next_home, copy->home);
		walk->next_home = *home + 1;
		unit = alis_heat_find(rot->heat, *home);
		if (!unit || !unit->reads || unit->writes == U16_MAX ||
		    unit->reads < unit->writes * READS_PER_WRITE)
			*rank = 0;
		else
			*rank = 1 + ilog2(unit->reads);
		alis_yield(rot->area->yield);
		return true;
	}
	return false;
}

/* How many blocks the tracks after the log can take, less what arcs waste. */
static u32 room_blocks(const struct rot *rot)
{
	u32 blocks = rot->survey.nr_blocks;

	if (rot->eager.nr_tracks)
		blocks -= rot->head.tracks[rot->eager.nr_tracks - 1].first;
	blocks /= rot->replicas;
	return min(blocks - blocks / 32, rot->area->replicas.capacity);
}

/* Shares the room out among the ranks, the hottest first. */
void rot_replicate_begin(struct rot *rot)
{
	struct rot_replicator *replicator = &rot->replicator;
	u32 room = room_blocks(rot), rank;
	sl_blocknr_t home;

	alis_drop_replicas(rot->area);
	memset(replicator, 0, sizeof(*replicator));
	while (next_copied(rot, &home, &rank))
		replicator->quota[rank]++;
	replicator->quota[0] = 0;
	for (rank = ROT_RANKS - 1; rank; rank--) {
		replicator->quota[rank] = min(replicator->quota[rank], room);
		room -= replicator->quota[rank];
	}
	replicator->index = 0;
	replicator->next_home = 0;
	replicator->track = rot->eager.nr_tracks;
}

static void choose_blocks(struct rot *rot)
{
	struct rot_replicator *replicator = &rot->replicator;
	sl_blocknr_t home;
	u32 rank;

	while (replicator->nr_homes < ARRAY_SIZE(replicator->homes) &&
	       next_copied(rot, &home, &rank)) {
		if (!replicator->quota[rank])
			continue;
		replicator->quota[rank]--;
		replicator->homes[replicator->nr_homes++] = home;
	}
}

/* How many of the chosen blocks go into an arc of @arc_blocks. */
static u32 arc_count(const struct rot_replicator *replicator, u32 arc_blocks)
{
	u32 count = min_t(u32, arc_blocks, ALIS_BATCH_BLOCKS);
	const sl_blocknr_t *homes = replicator->homes;

	if (count >= replicator->nr_homes)
		return replicator->nr_homes;
	while (homes[count] / PAGE_BLOCKS == homes[count - 1] / PAGE_BLOCKS)
		count--;
	return count;
}

/*
 * Adds a block to the directory, and a read of it to the batch.  From here on a
 * write cancels it, so it cannot become valid with old data.  The pass has just
 * put the blocks side by side, so they are read from its copies.
 */
static void add_replica(struct alis_area *area, sl_blocknr_t home, u32 slot,
			u32 stride, u32 buffer_block)
{
	struct alis_overlap overlap = alis_overlap(&area->directory, home,
						   home + 1);
	struct alis_directory *replicas = &area->replicas;
	struct alis_copy *copy, *source;

	/* Without a valid source the block is written all the same. */
	memset(alis_batch_block(&area->batch, buffer_block), 0, SL_BLOCK_BYTES);
	sl_lock(area->policy);
	copy = &replicas->copies[replicas->nr_copies - !!buffer_block];
	if (!buffer_block || alis_copy_end(copy) != home ||
	    copy->nr_blocks == ALIS_COPY_BLOCKS) {
		copy = alis_directory_push(replicas);
		*copy = (struct alis_copy){ .home = home,
					    .slot = slot,
					    .stride = stride };
	}
	copy->nr_blocks++;
	while ((source = alis_overlap_next(&overlap))) {
		if (alis_valid(area, source) &
		    alis_copy_mask(source, home, home + 1)) {
			copy->filling |= BIT(home - copy->home);
			alis_batch_merge(&area->batch, SL_READ,
					 alis_copy_place(source,
							 sl_block_sector(home)),
					 buffer_block, 1);
			break;
		}
	}
	sl_unlock(area->policy);
}

static int fill_track(struct rot *rot, const struct rot_track *track)
{
	struct rot_replicator *replicator = &rot->replicator;
	u32 stride = track->nr_blocks / rot->replicas;
	u32 slot = rot->head.first_slot + track->first;
	u32 count = arc_count(replicator, stride), arc, i;
	struct alis_area *area = rot->area;
	u32 first_copy = area->replicas.nr_copies;
	int error = alis_extend_written(area, ALIS_PAGED,
					slot + track->nr_blocks);

	if (error)
		return error;
	for (i = 0; i < count; i++)
		add_replica(area, replicator->homes[i], slot + i, stride, i);
	replicator->nr_homes -= count;
	memmove(replicator->homes, replicator->homes + count,
		replicator->nr_homes * sizeof(*replicator->homes));

	error = alis_batch_run(&area->batch);
	for (arc = 0; !error && arc < rot->replicas; arc++)
		for (i = 0; i < count; i++)
			alis_batch_merge(
				&area->batch, SL_WRITE,
				alis_slot_place(slot + arc * stride + i), i, 1);
	error = error ?: alis_batch_run(&area->batch);
	for (i = first_copy; i < area->replicas.nr_copies; i++)
		alis_end_fill(area, &area->replicas, &area->replicas.copies[i],
			      error);
	return error;
}

bool rot_replicate_track(struct rot *rot)
{
	const struct rot_track *track;

	choose_blocks(rot);
	if (!rot_replicates(rot) || !rot->replicator.nr_homes)
		return false;
	track = rot_get_track(rot, rot->replicator.track++);
	if (!track || !fill_track(rot, track))
		return track;
	sl_lock(rot->area->policy);
	rot_disable(rot, ROT_IO_ERROR);
	sl_unlock(rot->area->policy);
	return false;
}
