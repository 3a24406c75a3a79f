// SPDX-License-Identifier: GPL-2.0
/* Feeding the head model and the governor, and the status. */
#include "rotational.h"

/* So many writes waiting for the log are a queue that the drive could sort. */
#define DEEP_QUEUE 8

static void report(struct rot *rot)
{
	enum rot_reason reason = rot_disable_reason(&rot->governor);

	if (!reason || rot->reported & BIT(reason))
		return;
	rot->reported |= BIT(reason);
	sl_log(rot->area->policy, SL_LOG_WARNING,
	       "replicas and eager writes are off: %s",
	       rot_reason_text(reason));
	/* A back-off follows the load, and is no fault. */
	if (rot->governor.disabled)
		sl_raise_event(rot->area->policy);
}

void rot_disable(struct rot *rot, enum rot_reason reason)
{
	sl_assert_locked(rot->area->policy);
	if (!rot_wanted(rot))
		return;
	WRITE_ONCE(rot->governor.disabled, reason);
	report(rot);
}

void rot_work(struct rot *rot)
{
	if (READ_ONCE(rot->area->lost)) {
		sl_lock(rot->area->policy);
		rot_disable(rot, ROT_IO_ERROR);
		sl_unlock(rot->area->policy);
	}
	if (rot->eager.nr_tracks)
		rot_eager_work(rot);
}

void rot_count_request(struct rot *rot)
{
	sl_assert_locked(rot->area->policy);
	if (!rot->predicting || rot->eager.cleaning)
		return;
	rot_governor_request(&rot->governor, rot->backlogged);
	report(rot);
}

static bool served_small_request(const struct alis_log *log,
				 const struct sl_io *io)
{
	if (log && io == &log->transfer.io)
		return true;
	return io->kind != SL_IO_TRANSFER && io->class == SL_IO_DEMAND &&
	       io->sectors <= ROT_SMALL_SECTORS &&
	       (io->op == SL_READ || io->op == SL_WRITE);
}

/*
 * A journal sends a few writes at once and waits for them all, so its next ones
 * find the disk idle.  A queue is deep only if it never runs empty.
 */
static bool is_backlogged(const struct alis_area *area)
{
	const struct alis_log *log = area->log;

	return area->policy->disk->in_flight ||
	       (log && log->filling->nr_requests &&
		log->filling->nr_requests + log->writing->nr_requests >=
			DEEP_QUEUE);
}

void rot_completed(struct rot *rot, const struct sl_io *io, int error,
		   u64 now_ns)
{
	const struct alis_area *area = rot->area;
	bool alone = io->issued_ns >= rot->completed_ns &&
		     !area->policy->disk->in_flight;

	sl_assert_locked(area->policy);
	if (io == &rot->probe.io)
		rot->probed_ns = now_ns;
	if (!rot->predicting)
		return;
	rot->completed_ns = now_ns;
	rot->backlogged = is_backlogged(area);
	rot_head_completed(&rot->head, io, error, now_ns);
	if (rot_head_unpredictable(&rot->head)) {
		rot_head_reset(&rot->head);
		rot_governor_back_off(&rot->governor, ROT_UNPREDICTABLE);
	}
	if (alone && !error && served_small_request(area->log, io))
		rot_governor_served(&rot->governor,
				    io->place.device == SL_AREA &&
					    sl_block_at(io->place.sector) >=
						    rot->head.first_slot,
				    min_t(u64, now_ns - io->issued_ns,
					  NSEC_PER_SEC),
				    rot_clock_period_ns(&rot->head.clock));
}

void rot_status(struct rot *rot, struct sl_text *text)
{
	enum rot_reason reason = rot->area->lost ?
					 ROT_IO_ERROR :
					 rot_disable_reason(&rot->governor);
	const struct alis_log *log = rot->area->log;

	if (!rot_wanted(rot))
		return;
	sl_text_add(text, " alis_paged=%s alis_paged_obstacle=%s",
		    rot->predicting && !reason ? "on" : "off",
		    rot_reason_word(reason));
	sl_text_add(text, " alis_rotation_ns=%u alis_tracks=%u",
		    rot_clock_period_ns(&rot->head.clock), rot->head.nr_tracks);
	sl_text_add(text, " alis_aimed=%llu alis_aim_misses=%llu",
		    rot->head.predictions, rot->head.misses);
	sl_text_add(text, " alis_replica_blocks=%u alis_replica_reads=%llu",
		    rot->area->replicas.valid_blocks, rot->replica_reads);
	sl_text_add(text, " alis_eager_records=%llu alis_eager_blocks=%u",
		    log ? log->writes : 0, log ? log->map.nr_mapped : 0);
	sl_text_add(text, " alis_eager_cleaned=%llu alis_eager_evictions=%llu",
		    log ? log->cleaned_blocks : 0, log ? log->evictions : 0);
}
