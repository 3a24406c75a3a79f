// SPDX-License-Identifier: GPL-2.0
/*
 * The eager log's policy: which writes to log, where to put each record, and
 * when to write back.  The log is filled as a ring of tracks.
 */
#include "rotational.h"

#define MAX_SPLITS 64
#define RETRY_NS (30ULL * NSEC_PER_SEC)

/* A log that is switched off empties by a short step this often. */
#define TRICKLE_NS (3ULL * NSEC_PER_SEC)

#define to_rot(pointer) container_of(pointer, struct rot, eager.placer)

bool rot_eager_wants(const struct rot *rot, const struct sl_request *request)
{
	return (request->sync || request->fua) &&
	       request->sectors <= ROT_SMALL_SECTORS && !rot->area->lost &&
	       !rot_disable_reason(&rot->governor);
}

/*
 * Looks for room on the current track for about as long as a seek to the next
 * would take.  On a free track that always finds some.
 */
static bool find_room(struct rot *rot, u32 nr_blocks, u64 now_ns, u32 *block)
{
	const struct rot_track *track = &rot->head.tracks[rot->eager.track];
	struct rot_prediction prediction = rot_predict(&rot->head, SL_WRITE,
						       track, now_ns);
	u32 ahead = (prediction.ready - track->angle) / rot_block_angle(track) +
		    1;
	u32 i;

	for (i = 0; i <= nr_blocks + track->nr_blocks / 8; i++) {
		u32 offset = (ahead + i) % (track->nr_blocks + 1);

		*block = track->first + offset;
		if (offset + nr_blocks > track->nr_blocks ||
		    !alis_log_is_free(rot->area->log, *block, nr_blocks))
			continue;
		if (!rot->area->policy->disk->in_flight)
			rot_record_prediction(&rot->head, &prediction, offset);
		return true;
	}
	return false;
}

/* A record is sure of a place only while the next track is wholly free. */
static void next_track(struct rot *rot)
{
	struct rot_eager *eager = &rot->eager;
	struct alis_log *log = rot->area->log;
	const struct rot_track *next;
	u32 i;

	eager->track = (eager->track + 1) % eager->nr_tracks;
	next = &rot->head.tracks[(eager->track + 1) % eager->nr_tracks];
	log->full_until = 0;
	for (i = next->first; i < next->first + next->nr_blocks; i++)
		log->full_until = max(log->full_until,
				      log->map.slots[i].sequence);
}

static u32 place_record(struct alis_log_placer *placer, u32 nr_blocks,
			u64 now_ns)
{
	u32 block;

	while (!find_room(to_rot(placer), nr_blocks, now_ns, &block))
		next_track(to_rot(placer));
	return block;
}

/* Whether the log slows requests, so that write-back cannot wait for a pause. */
static bool under_pressure(const struct rot *rot)
{
	const struct alis_log *log = rot->area->log;

	return alis_log_full(log) || log->splits > MAX_SPLITS ||
	       READ_ONCE(log->nr_revocations) > ALIS_LOG_REVOCATIONS / 2 ||
	       rot->governor.disabled;
}

static u64 write_back_due_ns(const struct rot *rot)
{
	const struct alis_log *log = rot->area->log;
	u64 due_ns = sl_idle_at(rot->area->policy->disk,
				(u64)rot->eager_idle_ms * NSEC_PER_MSEC);

	if (log->reusable == log->sequence)
		return SL_NEVER;
	if (under_pressure(rot))
		return rot->eager.retry_ns;
	if (rot_disable_reason(&rot->governor))
		due_ns = min(due_ns, rot->eager.cleaned_ns + TRICKLE_NS);
	return max(rot->eager.retry_ns, due_ns);
}

static void log_changed(struct alis_log_placer *placer)
{
	struct rot *rot = to_rot(placer);
	const struct alis_log *log = rot->area->log;
	u64 due_ns;

	sl_assert_locked(rot->area->policy);
	if (log->failed)
		rot_disable(rot, ROT_IO_ERROR);
	due_ns = alis_log_blocks_writes(log) ? 0 : write_back_due_ns(rot);
	if (due_ns != SL_NEVER)
		sl_work_at(rot->area->policy, due_ns);
}

void rot_eager_work(struct rot *rot)
{
	struct sl_policy *policy = rot->area->policy;
	struct rot_eager *eager = &rot->eager;
	u64 start_ns;
	bool blocking, urgent, due;
	int error;

	sl_lock(policy);
	start_ns = sl_now_ns(policy);
	blocking = alis_log_blocks_writes(rot->area->log);
	urgent = blocking || under_pressure(rot);
	due = write_back_due_ns(rot) <= start_ns;
	if (blocking || due) {
		eager->cleaning = true;
		sl_unlock(policy);
		error = alis_log_clean(rot->area->log, due, urgent);
		sl_lock(policy);
		eager->cleaning = false;
		eager->cleaned_ns = sl_now_ns(policy);
		/* Only write-back that requests wait for counts as a cost. */
		if (urgent)
			rot_governor_account(&rot->governor,
					     start_ns - eager->cleaned_ns);
		if (error) {
			eager->retry_ns = eager->cleaned_ns + RETRY_NS;
			rot_disable(rot, ROT_IO_ERROR);
		}
	}
	log_changed(&eager->placer);
	sl_unlock(policy);
}

int rot_eager_open(struct rot *rot, u32 nr_tracks)
{
	const struct rot_track *last = &rot->head.tracks[nr_tracks - 1];

	rot->eager.nr_tracks = nr_tracks;
	rot->eager.placer.place = place_record;
	rot->eager.placer.changed = log_changed;
	return alis_log_open(rot->area->log, last->first + last->nr_blocks,
			     &rot->eager.placer);
}
