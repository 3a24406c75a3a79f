/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Cuts rotational delay by predicting the head; see Documentation/paged.rst.
 *
 *   survey.c --tracks--> head.c <-- clock.c (angle), seek-time.c (lead)
 *                          |  ^--- every completion
 *                          v
 *      replicas.c: which arc to read    eager.c: where to put a log record
 *                          ^
 *                     governor.c: on or off
 *
 * Both use the area's paged region, whose blocks count from its checkpoints:
 *
 *   | log checkpoints | tracks of the log | tracks of replicas | unused |
 *
 * A wrong prediction costs a rotation, never data: area/ owns both maps.
 */
#ifndef ALIS_ROTATIONAL_H
#define ALIS_ROTATIONAL_H

#include "../area/log.h"
#include "../learn/heat.h"
#include "governor.h"

/* A longer request gains too little from a shorter wait. */
#define ROT_SMALL_SECTORS (8 * SL_BLOCK_SECTORS)

#define ROT_MAX_ARCS 8
#define ROT_MAX_REPLICAS (1024 * SL_BLOCKS_PER_MB)

/* Blocks are ranked by the logarithm of their heat; 0 is never replicated. */
#define ROT_RANKS 33

/**
 * struct rot_eager - placing log records; under the lock
 * @nr_tracks: the first so many of the head's are the log's
 * @track: the one being filled
 * @cleaning: write-back is using the disk
 * @cleaned_ns: when it last did
 * @retry_ns: after an error, the time of the next attempt
 */
struct rot_eager {
	struct alis_log_placer placer;
	u32 nr_tracks;
	u32 track;
	bool cleaning;
	u64 cleaned_ns;
	u64 retry_ns;
};

/**
 * struct rot_replicator - progress in writing replicas; the worker's own
 * @quota: how many more blocks of each rank there is room for
 * @index: the walk over the copied blocks has reached this copy, in home order
 * @next_home: and this block
 * @homes: those that it has chosen for the next track, and one more
 * @track: the next one to fill
 */
struct rot_replicator {
	u32 quota[ROT_RANKS];
	u32 index;
	sl_blocknr_t next_home;
	sl_blocknr_t homes[ALIS_BATCH_BLOCKS + 1];
	u32 nr_homes;
	u32 track;
};

/**
 * struct rot - replicas and eager writes on one target
 * @replicas: a tunable, like @eager_idle_ms
 *
 * Zeroed at each suspend, and under the lock:
 * @predicting: the survey has succeeded, so @head is being kept up to date
 * @backlogged: the last command to end left others waiting
 * @reported: a bit for each reason that has been logged
 * @completed_ns: when the last command completed
 * @probed_ns: when @probe did
 * @read_end: where the last read of the disk ended
 *
 * The worker's own:
 * @probe: the survey's write
 */
struct rot {
	u32 replicas;
	u32 eager_idle_ms;
	struct alis_area *area;
	const struct alis_heat *heat;

	struct rot_head head;
	struct rot_governor governor;
	struct rot_eager eager;
	bool predicting;
	bool backlogged;
	u32 reported;
	u64 completed_ns;
	u64 probed_ns;
	sector_t read_end;
	u64 replica_reads;

	struct rot_survey survey;
	struct rot_replicator replicator;
	struct sl_transfer probe;
};

static inline bool rot_wanted(const struct rot *rot)
{
	return rot->replicas > 1 || rot->area->eager_mb;
}

/* resume.c; all sleep */

/* Why the table's tunables are refused on such an area, or NULL. */
const char *rot_validate(const struct rot *rot,
			 const struct alis_geometry *geometry);
u32 rot_log_slots(const struct rot *rot);
int rot_resume(struct rot *rot);
void rot_suspend(struct rot *rot);

/* Surveys the track if it is the next; NULL if there is none. */
const struct rot_track *rot_get_track(struct rot *rot, u32 index);

/* rotational.c; all but the first need the lock */

void rot_work(struct rot *rot);

/* Switches both features off until the next resume. */
void rot_disable(struct rot *rot, enum rot_reason reason);
void rot_count_request(struct rot *rot);
void rot_completed(struct rot *rot, const struct sl_io *io, int error,
		   u64 now_ns);
void rot_status(struct rot *rot, struct sl_text *text);

/* eager.c */

int rot_eager_open(struct rot *rot, u32 nr_tracks);
void rot_eager_work(struct rot *rot);

/* Whether logging would speed the write up.  Needs the lock. */
bool rot_eager_wants(const struct rot *rot, const struct sl_request *request);

/* replicas.c */

/* Returns true if it has answered.  Needs the lock. */
bool rot_replica_read(struct rot *rot, struct sl_route *route, u64 now_ns);

/* Whether a pass ends with the next two: one call, then until false. */
bool rot_replicates(const struct rot *rot);
void rot_replicate_begin(struct rot *rot);
bool rot_replicate_track(struct rot *rot);

#endif
