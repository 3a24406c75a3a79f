// SPDX-License-Identifier: GPL-2.0
/* From the table's tunables to a surveyed region with an open log, and back. */
#include "../alis.h"

/* With fewer, the log would be full most of the time. */
#define MIN_LOG_TRACKS 3U

static bool wants_replicas(const struct alis *alis)
{
	return alis->settings.paged.replicas > 1;
}

static u32 eager_blocks(const struct alis *alis)
{
	return alis->settings.paged.eager_mb * SL_BLOCKS_PER_MB;
}

bool paged_wanted(const struct alis *alis)
{
	return wants_replicas(alis) || eager_blocks(alis);
}

const struct alis_region *paged_region(const struct alis *alis)
{
	return &alis->super.geometry.regions[ALIS_PAGED];
}

/* The log ends with a whole track, and begins after part of one. */
static u32 log_slots(const struct alis *alis)
{
	if (!eager_blocks(alis))
		return 0;
	return max(eager_blocks(alis),
		   MIN_LOG_TRACKS * PAGED_MAX_TRACK_BLOCKS) +
	       PAGED_MAX_TRACK_BLOCKS;
}

static int probe_write(struct paged_survey *survey, u32 block, u64 *done_ns)
{
	struct alis *alis = container_of(survey, struct alis, paged.survey);
	struct paged *paged = &alis->paged;
	int error;

	/* Without FUA, so that a write cache gives itself away. */
	paged->probe = (struct sl_transfer){
		.op = SL_WRITE,
		.place = paged_place(&paged->head, block),
		.sectors = SL_BLOCK_SECTORS,
		.data = paged->zeroes,
		.urgent = true,
	};
	error = sl_transfer_wait(&alis->policy, &paged->probe, 1);
	*done_ns = paged->probed_ns;
	return error;
}

const struct paged_track *paged_get_track(struct alis *alis, u32 index)
{
	struct paged_head *head = &alis->paged.head;
	struct paged_survey *survey = &alis->paged.survey;
	unsigned long flags;
	bool found;

	if (index < head->nr_tracks)
		return &head->tracks[index];
	found = paged_survey_next(survey, &head->tracks[index]);

	flags = sl_lock(&alis->policy);
	if (found) {
		head->clock = survey->clock;
		head->nr_tracks++;
	} else if (survey->obstacle) {
		paged_bar(alis, survey->obstacle);
	}
	sl_unlock(&alis->policy, flags);
	return found ? &head->tracks[index] : NULL;
}

static enum paged_obstacle begin_survey(struct alis *alis)
{
	const struct sl_setup *setup = alis->policy.setup;
	struct paged_survey *survey = &alis->paged.survey;

	if (alis->lost)
		return PAGED_IO_ERROR;
	if (setup->read_only)
		return PAGED_READ_ONLY;
	if (setup->members > 1)
		return PAGED_RAID;
	if (paged_survey_begin(survey))
		return PAGED_NONE;
	if (survey->obstacle == PAGED_NO_ROTATION && setup->write_cache)
		return PAGED_WRITE_CACHE;
	return survey->obstacle;
}

static enum paged_obstacle open_log(struct alis *alis)
{
	const struct paged_track *track;
	u32 nr_tracks = 0, end = 0;

	while (end < eager_blocks(alis) || nr_tracks < MIN_LOG_TRACKS) {
		track = paged_get_track(alis, nr_tracks);
		if (!track)
			break;
		end = track->first + track->nr_blocks;
		if (end > log_slots(alis))
			break;
		nr_tracks++;
	}
	if (alis->paged.survey.obstacle)
		return alis->paged.survey.obstacle;
	if (nr_tracks < MIN_LOG_TRACKS)
		return PAGED_NO_TRACKS;
	alis->paged.log_tracks = nr_tracks;
	return paged_log_open(alis, nr_tracks) ? PAGED_IO_ERROR : PAGED_NONE;
}

static void start(struct alis *alis)
{
	struct paged *paged = &alis->paged;
	enum paged_obstacle obstacle = begin_survey(alis);
	unsigned long flags;

	if (!obstacle && eager_blocks(alis))
		obstacle = open_log(alis);

	flags = sl_lock(&alis->policy);
	paged->head.clock = paged->survey.clock;
	paged_governor_start(&paged->governor,
			     paged_clock_turn_ns(&paged->head.clock));
	paged->aiming = !obstacle;
	paged_bar(alis, obstacle);
	sl_unlock(&alis->policy, flags);
}

/* Tracks are surveyed only when needed, but memory is set aside for all. */
static u32 stretch_blocks(const struct alis *alis)
{
	u32 blocks = log_slots(alis);

	if (wants_replicas(alis))
		blocks += 2 * PAGED_MAX_REPLICAS *
			  alis->settings.paged.replicas;
	return min(blocks, paged_region(alis)->nr_slots - PAGED_CHECKPOINTS);
}

const char *paged_objection(const struct alis *alis,
			    const struct alis_geometry *geometry)
{
	u32 needed = PAGED_CHECKPOINTS + eager_blocks(alis) +
		     (wants_replicas(alis) ? PAGED_MAX_TRACK_BLOCKS : 0);

	if (!paged_wanted(alis))
		return NULL;
	if (alis_runheat(alis))
		return "Replicas and eager writes exclude alis_writes:runheat";
	if (eager_blocks(alis) && !(geometry->flags & ALIS_HIDDEN_ORIGIN))
		return "Eager writes need a disk made by 'seekless format'";
	if (geometry->regions[ALIS_PAGED].nr_slots < needed)
		return "Area is too small for alis_replicas and alis_eager_mb";
	return NULL;
}

static int allocate(struct alis *alis)
{
	struct paged *paged = &alis->paged;
	u32 blocks = stretch_blocks(alis);
	struct paged_replicas *replicas;
	unsigned long flags;

	paged->survey = (struct paged_survey){ .write = probe_write,
					       .nr_blocks = blocks };
	paged->zeroes = vzalloc(SL_BLOCK_BYTES);
	paged->head.tracks = kvcalloc(blocks / PAGED_MIN_TRACK_BLOCKS + 1,
				      sizeof(*paged->head.tracks), GFP_KERNEL);
	if (!paged->zeroes || !paged->head.tracks)
		return -ENOMEM;
	if (!wants_replicas(alis))
		return 0;

	replicas = paged_replicas_create(min(
		blocks / alis->settings.paged.replicas, PAGED_MAX_REPLICAS));
	flags = sl_lock(&alis->policy);
	paged->replicas = replicas;
	sl_unlock(&alis->policy, flags);
	return replicas ? 0 : -ENOMEM;
}

/* Another table may use the area before the next resume, so nothing is kept. */
static void release(struct alis *alis)
{
	struct paged *paged = &alis->paged;
	unsigned long flags = sl_lock(&alis->policy);
	struct paged_replicas *replicas = paged->replicas;
	struct paged_track *tracks = paged->head.tracks;
	struct paged_log *log = paged->log;
	void *zeroes = paged->zeroes;

	memset(paged, 0, sizeof(*paged));
	sl_unlock(&alis->policy, flags);
	paged_replicas_destroy(replicas);
	paged_log_destroy(log);
	kvfree(tracks);
	vfree(zeroes);
}

/* A log is recovered whether or not this table asks for one. */
int paged_resume(struct alis *alis)
{
	struct paged *paged = &alis->paged;
	int error = 0;

	/* The area may have been replaced since the table was accepted. */
	if (paged_objection(alis, &alis->super.geometry))
		return -EINVAL;
	paged->head.base =
		sl_block_sector(paged_region(alis)->first + PAGED_CHECKPOINTS);
	paged->head.origin_sectors = alis->policy.setup->sectors;
	if (paged_may_have_log(&alis->super.geometry))
		error = paged_log_recover(alis, log_slots(alis));
	if (!error && paged_wanted(alis))
		error = allocate(alis);
	if (error) {
		release(alis);
		return error;
	}
	if (paged_wanted(alis))
		start(alis);
	if (paged->log && (paged->log->nr_tracks || paged->log->map.nr_mapped))
		alis->policy.owns_data = true;
	return 0;
}

void paged_suspend(struct alis *alis)
{
	if (alis->paged.log)
		paged_log_close(alis);
	release(alis);
}
