// SPDX-License-Identifier: GPL-2.0
#include "alis.h"

/* With fewer, the log would be full most of the time. */
#define MIN_LOG_TRACKS 3U

/* So many writes waiting for the log are a queue that the drive could sort. */
#define DEEP_QUEUE 8

static bool wants_replicas(const struct alis *alis)
{
	return alis->settings.paged.replicas > 1;
}

static u32 eager_blocks(const struct alis *alis)
{
	return alis->settings.paged.eager_mb * SL_BLOCKS_PER_MB;
}

static bool wanted(const struct alis *alis)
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

void paged_add_transfer(struct sl_transfer *transfers, u32 *count,
			const struct sl_transfer *transfer)
{
	struct sl_transfer *last = *count ? &transfers[*count - 1] : NULL;

	if (last &&
	    last->place.sector + last->sectors == transfer->place.sector &&
	    last->data + (last->sectors << SL_SECTOR_SHIFT) == transfer->data &&
	    last->sectors + transfer->sectors <= SL_TRANSFER_MAX_SECTORS)
		last->sectors += transfer->sectors;
	else
		transfers[(*count)++] = *transfer;
}

static void report_obstacle(struct alis *alis)
{
	enum paged_obstacle obstacle = paged_obstacle(&alis->paged.governor);

	if (!obstacle || alis->paged.reported & BIT(obstacle))
		return;
	alis->paged.reported |= BIT(obstacle);
	sl_log(&alis->policy, "replicas and eager writes are off: %s",
	       paged_obstacle_text(obstacle));
}

void paged_bar(struct alis *alis, enum paged_obstacle obstacle)
{
	if (!wanted(alis))
		return;
	WRITE_ONCE(alis->paged.governor.barred, obstacle);
	report_obstacle(alis);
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

	if (!wanted(alis))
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
	if (!error && wanted(alis))
		error = allocate(alis);
	if (error) {
		release(alis);
		return error;
	}
	if (wanted(alis))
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

int paged_bring_home(struct alis *alis)
{
	return alis->paged.log ? paged_cleaner_drain(alis) : 0;
}

void paged_work(struct alis *alis)
{
	if (alis->paged.log)
		paged_cleaner_work(alis);
}

bool paged_replicates(const struct alis *alis)
{
	return alis->paged.replicas && !READ_ONCE(alis->paged.governor.barred);
}

bool paged_replicate(struct alis *alis, bool first)
{
	if (!paged_replicates(alis))
		return false;
	if (first)
		paged_replicas_choose(alis);
	return paged_replicas_step(alis);
}

bool paged_holds(const struct alis *alis, sl_blocknr_t first, sl_blocknr_t end)
{
	return alis->paged.log &&
	       paged_map_find(&alis->paged.log->map, first, end);
}

bool paged_alone(const struct alis *alis)
{
	const struct paged_log *log = alis->paged.log;
	/* A record counts only once the core has released it. */
	bool own = log && paged_log_busy(log) && log->transfer.io.issued_ns;

	return alis->policy.disk->in_flight == own;
}

static void count_request(struct alis *alis)
{
	const struct paged_log *log = alis->paged.log;

	if (!alis->paged.aiming || (log && log->cleaning))
		return;
	paged_governor_request(&alis->paged.governor,
			       !paged_alone(alis) ||
				       (log && log->held >= DEEP_QUEUE));
	report_obstacle(alis);
}

bool paged_route_read(struct alis *alis, struct sl_route *route, u64 now_ns)
{
	const struct paged *paged = &alis->paged;

	if (route->request)
		count_request(alis);
	return (paged->log && paged_log_read(alis, route)) ||
	       (paged->replicas && paged_replicas_read(alis, route, now_ns));
}

enum sl_routing paged_route_write(struct alis *alis, struct sl_route *route,
				  u64 now_ns)
{
	count_request(alis);
	if (!alis->paged.log)
		return SL_ROUTE_GO;
	return paged_log_write(alis, route->request, now_ns);
}

void paged_invalidate(struct alis *alis, const struct sl_request *request)
{
	if (alis->paged.replicas)
		paged_replicas_invalidate(alis->paged.replicas,
					  paged_first(request),
					  paged_end(request));
}

static bool served_request(const struct paged *paged, const struct sl_io *io)
{
	if (paged->log && io == &paged->log->transfer.io)
		return true;
	return io->kind != SL_IO_TRANSFER && io->class == SL_IO_DEMAND &&
	       io->sectors <= PAGED_SMALL_SECTORS &&
	       (io->op == SL_READ || io->op == SL_WRITE);
}

void paged_completed(struct alis *alis, const struct sl_io *io, int error,
		     u64 now_ns)
{
	struct paged *paged = &alis->paged;
	u32 turn_ns = paged_clock_turn_ns(&paged->head.clock);
	bool alone = io->issued_ns >= paged->completed_ns &&
		     !alis->policy.disk->in_flight;

	if (io == &paged->probe.io)
		paged->probed_ns = now_ns;
	if (!paged->aiming)
		return;
	paged->completed_ns = now_ns;
	paged_head_completed(&paged->head, io, error, now_ns);
	if (paged_head_lost(&paged->head)) {
		paged_head_forget(&paged->head);
		paged_governor_rest(&paged->governor, PAGED_UNPREDICTABLE);
	}
	if (alone && !error && served_request(paged, io))
		paged_governor_served(
			&paged->governor,
			io->place.device == SL_AREA &&
				io->place.sector >= paged->head.base,
			min_t(u64, now_ns - io->issued_ns, NSEC_PER_SEC),
			turn_ns);
}

void paged_status(struct alis *alis, struct sl_text *text)
{
	const struct paged *paged = &alis->paged;
	const struct paged_replicas *replicas = paged->replicas;
	enum paged_obstacle obstacle = paged_obstacle(&paged->governor);
	const struct paged_log *log = paged->log;

	if (!wanted(alis))
		return;
	sl_text_add(text, " alis_paged=%s alis_paged_obstacle=%s",
		    paged->aiming && !obstacle ? "on" : "off",
		    paged_obstacle_word(obstacle));
	sl_text_add(text, " alis_rotation_ns=%u alis_tracks=%u",
		    paged_clock_turn_ns(&paged->head.clock),
		    paged->head.nr_tracks);
	sl_text_add(text, " alis_aimed=%llu alis_aim_misses=%llu",
		    paged->head.shots, paged->head.misses);
	sl_text_add(text, " alis_replica_blocks=%u alis_replica_reads=%llu",
		    replicas ? replicas->nr_valid : 0,
		    replicas ? replicas->reads : 0);
	sl_text_add(text, " alis_eager_records=%llu alis_eager_blocks=%u",
		    log ? log->writes : 0, log ? log->map.nr_mapped : 0);
	sl_text_add(text, " alis_eager_cleaned=%llu alis_eager_evictions=%llu",
		    log ? log->cleaned_blocks : 0, log ? log->evictions : 0);
}
