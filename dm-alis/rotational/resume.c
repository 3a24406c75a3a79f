// SPDX-License-Identifier: GPL-2.0
/* From the table's tunables to a surveyed region with an open log, and back. */
#include "rotational.h"

/* With fewer, the log would be full most of the time. */
#define MIN_LOG_TRACKS 3U

static u32 eager_blocks(const struct rot *rot)
{
	return rot->area->eager_mb * SL_BLOCKS_PER_MB;
}

/* The log ends with a whole track, and begins after part of one. */
u32 rot_log_slots(const struct rot *rot)
{
	if (!eager_blocks(rot))
		return 0;
	return max(eager_blocks(rot), MIN_LOG_TRACKS * ROT_MAX_TRACK_BLOCKS) +
	       ROT_MAX_TRACK_BLOCKS;
}

const char *rot_validate(const struct rot *rot,
			 const struct alis_geometry *geometry)
{
	u32 needed = ALIS_LOG_CHECKPOINTS + eager_blocks(rot) +
		     (rot->replicas > 1 ? ROT_MAX_TRACK_BLOCKS : 0);

	if (!rot_wanted(rot))
		return NULL;
	if (alis_runheat(rot->area))
		return "Replicas and eager writes exclude alis_writes:runheat";
	if (eager_blocks(rot) && !(geometry->flags & ALIS_HIDDEN_ORIGIN))
		return "Eager writes need a disk made by 'seekless format'";
	if (geometry->regions[ALIS_PAGED].nr_slots < needed)
		return "Area is too small for alis_replicas and alis_eager_mb";
	return NULL;
}

static int probe_write(struct rot_survey *survey, u32 block, u64 *done_ns)
{
	struct rot *rot = container_of(survey, struct rot, survey);
	int error;

	/* Without FUA, so that a write cache shows in the timing. */
	rot->probe = (struct sl_transfer){
		.op = SL_WRITE,
		.place = rot_place(&rot->head, block),
		.sectors = SL_BLOCK_SECTORS,
		.data = memset(rot->area->batch.buffer, 0, SL_BLOCK_BYTES),
		.urgent = true,
	};
	error = sl_transfer_wait(rot->area->policy, &rot->probe, 1);
	*done_ns = rot->probed_ns;
	return error;
}

const struct rot_track *rot_get_track(struct rot *rot, u32 index)
{
	struct rot_head *head = &rot->head;
	bool found;

	if (index < head->nr_tracks)
		return &head->tracks[index];
	found = rot_survey_next(&rot->survey, &head->tracks[index]);

	sl_lock(rot->area->policy);
	if (found) {
		head->clock = rot->survey.clock;
		head->nr_tracks++;
	} else if (rot->survey.reason) {
		rot_disable(rot, rot->survey.reason);
	}
	sl_unlock(rot->area->policy);
	return found ? &head->tracks[index] : NULL;
}

static enum rot_reason begin_survey(struct rot *rot)
{
	const struct sl_setup *setup = rot->area->policy->setup;

	if (rot->area->lost)
		return ROT_IO_ERROR;
	if (setup->read_only)
		return ROT_READ_ONLY;
	if (setup->members > 1)
		return ROT_RAID;
	if (rot_survey_begin(&rot->survey))
		return ROT_ENABLED;
	if (rot->survey.reason == ROT_NO_ROTATION && setup->write_cache)
		return ROT_WRITE_CACHE;
	return rot->survey.reason;
}

static enum rot_reason open_log(struct rot *rot)
{
	const struct rot_track *track;
	u32 nr_tracks = 0, end = 0;

	while (end < eager_blocks(rot) || nr_tracks < MIN_LOG_TRACKS) {
		track = rot_get_track(rot, nr_tracks);
		if (!track)
			break;
		end = track->first + track->nr_blocks;
		if (end > rot_log_slots(rot))
			break;
		nr_tracks++;
	}
	if (rot->survey.reason)
		return rot->survey.reason;
	if (nr_tracks < MIN_LOG_TRACKS)
		return ROT_NO_TRACKS;
	return rot_eager_open(rot, nr_tracks) ? ROT_IO_ERROR : ROT_ENABLED;
}

/* Tracks are surveyed only when needed, but memory is set aside for all. */
static int allocate(struct rot *rot)
{
	const struct alis_region *region = alis_region(rot->area, ALIS_PAGED);
	struct alis_directory *replicas = &rot->area->replicas;
	u32 blocks = rot_log_slots(rot);
	int error;

	if (rot->replicas > 1)
		blocks += 2 * ROT_MAX_REPLICAS * rot->replicas;
	blocks = min(blocks, region->nr_slots - ALIS_LOG_CHECKPOINTS);
	rot->survey.write = probe_write;
	rot->survey.nr_blocks = blocks;
	rot->head.first_slot = region->first + ALIS_LOG_CHECKPOINTS;
	rot->head.origin_sectors = rot->area->policy->setup->sectors;
	rot->head.tracks = kvcalloc(blocks / ROT_MIN_TRACK_BLOCKS + 1,
				    sizeof(*rot->head.tracks), GFP_KERNEL);
	if (!rot->head.tracks)
		return -ENOMEM;
	if (rot->replicas < 2)
		return 0;
	error = alis_directory_init(replicas, min(blocks / rot->replicas,
						  ROT_MAX_REPLICAS));
	replicas->nr_arcs = rot->replicas;
	return error;
}

int rot_resume(struct rot *rot)
{
	enum rot_reason reason;

	if (!rot_wanted(rot))
		return 0;
	/* The area may have been replaced since the table was accepted. */
	if (rot_validate(rot, &rot->area->super.geometry))
		return -EINVAL;
	if (allocate(rot))
		return -ENOMEM;
	reason = begin_survey(rot);
	if (!reason && eager_blocks(rot))
		reason = open_log(rot);

	sl_lock(rot->area->policy);
	rot->head.clock = rot->survey.clock;
	rot_head_reset(&rot->head);
	rot_governor_start(&rot->governor,
			   rot_clock_period_ns(&rot->head.clock));
	rot->predicting = !reason;
	rot_disable(rot, reason);
	sl_unlock(rot->area->policy);
	return 0;
}

/* Another table may use the area before the next resume, so nothing is kept. */
void rot_suspend(struct rot *rot)
{
	struct alis_area *area = rot->area;
	struct alis_directory replicas = area->replicas;
	struct rot_track *tracks = rot->head.tracks;

	sl_lock(area->policy);
	memset(&area->replicas, 0, sizeof(area->replicas));
	memset((void *)rot + offsetof(struct rot, head), 0,
	       sizeof(*rot) - offsetof(struct rot, head));
	sl_unlock(area->policy);
	alis_directory_destroy(&replicas);
	kvfree(tracks);
}
