// SPDX-License-Identifier: GPL-2.0
/* What the rest of dm-alis calls while requests flow, and the status. */
#include "../alis.h"

/* So many writes waiting for the log are a queue that the drive could sort. */
#define DEEP_QUEUE 8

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
	sl_log(&alis->policy, SL_LOG_WARNING,
	       "replicas and eager writes are off: %s",
	       paged_obstacle_text(obstacle));
}

void paged_bar(struct alis *alis, enum paged_obstacle obstacle)
{
	if (!paged_wanted(alis))
		return;
	WRITE_ONCE(alis->paged.governor.barred, obstacle);
	report_obstacle(alis);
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
	paged_governor_request(&alis->paged.governor, alis->paged.backlogged);
	report_obstacle(alis);
}

bool paged_route_read(struct alis *alis, struct sl_route *route, u64 now_ns)
{
	const struct paged *paged = &alis->paged;

	/* A small fetch is mostly a reader's miss; a large one is a prefetch. */
	if (route->request || route->sectors <= PAGED_SMALL_SECTORS)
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

/*
 * A journal sends a few writes at once and waits for them all, so its next ones
 * find the disk idle.  A queue is deep only if it never runs empty.
 */
static bool is_backlogged(const struct alis *alis)
{
	const struct paged_log *log = alis->paged.log;

	return alis->policy.disk->in_flight ||
	       (log && log->filling->nr_blocks && log->held >= DEEP_QUEUE);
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
	paged->backlogged = is_backlogged(alis);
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

	if (!paged_wanted(alis))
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
