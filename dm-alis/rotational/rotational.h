/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Cuts rotational delay by predicting the head; see Documentation/paged.rst.
 *
 * paged.c and paged-resume.c have what the rest of dm-alis calls.  From there:
 *
 *   geometry    paged-survey.c
 *   the head    paged-head.c -> paged-clock.c, paged-reach.c
 *   on or off   paged-governor.c
 *   replicas    paged-replicas.c, paged-replicator.c
 *   the log     paged-log.c, paged-cleaner.c, paged-recovery.c
 *               -> paged-map.c, paged-ondisk.c
 *
 * The region holds the checkpoints, then the tracks of the log, and then those
 * of the replicas.
 */
#ifndef ALIS_PAGED_H
#define ALIS_PAGED_H

#include <seekless/policy.h>

#include "../area/log.h"
#include "governor.h"
#include "head.h"
#include "replicas.h"

/* A longer request gains too little from a shorter wait. */
#define PAGED_SMALL_SECTORS (8 * SL_BLOCK_SECTORS)

#define PAGED_TRANSFER_BLOCKS (SL_TRANSFER_MAX_SECTORS / SL_BLOCK_SECTORS)

struct paged_settings {
	u32 replicas;
	u32 eager_mb;
	u32 eager_idle_ms;
	u32 eager_salvage;
};

/**
 * struct paged - this part of one target
 *
 * Under the engine's lock:
 * @log: NULL unless eager writes are asked for, or a log was found
 * @replicas: NULL unless they are asked for
 * @aiming: the survey has succeeded, so @head is being kept up to date
 * @backlogged: the last command to end left others waiting
 * @reported: a bit for each obstacle that has been logged
 * @completed_ns: when the last command completed
 * @probed_ns: when @probe did
 *
 * For the operations that sleep:
 * @log_tracks: how many of the head's tracks are the log's
 * @probe: the survey's write, of @zeroes
 */
struct paged {
	struct paged_head head;
	struct paged_governor governor;
	struct paged_log *log;
	struct paged_replicas *replicas;
	bool aiming;
	bool backlogged;
	u32 reported;
	u64 completed_ns;
	u64 probed_ns;

	struct paged_survey survey;
	u32 log_tracks;
	struct sl_transfer probe;
	void *zeroes;
};

/* For the rest of dm-alis; each is called like the policy's operation. */
int paged_resume(struct alis *alis);
void paged_suspend(struct alis *alis);
void paged_work(struct alis *alis);
void paged_invalidate(struct alis *alis, const struct sl_request *request);
void paged_completed(struct alis *alis, const struct sl_io *io, int error,
		     u64 now_ns);
void paged_status(struct alis *alis, struct sl_text *text);

/* Returns true if it has answered.  It may lower the sectors either way. */
bool paged_route_read(struct alis *alis, struct sl_route *route, u64 now_ns);

/* For a write or an erase; it goes home unless it is held. */
enum sl_routing paged_route_write(struct alis *alis, struct sl_route *route,
				  u64 now_ns);

/* What speaks against the table's tunables on such an area, or NULL. */
const char *paged_objection(const struct alis *alis,
			    const struct alis_geometry *geometry);

/* Empties the log.  Sleeps, and no write may be under way. */
int paged_bring_home(struct alis *alis);

/* Whether the log has newer data than home.  Needs the lock. */
bool paged_holds(const struct alis *alis, sl_blocknr_t first, sl_blocknr_t end);

/* Whether a pass ends by calling paged_replicate() until that returns false. */
bool paged_replicates(const struct alis *alis);
bool paged_replicate(struct alis *alis, bool first);

/* For the other files of this part.  The first two need the lock. */
bool paged_alone(const struct alis *alis);
void paged_bar(struct alis *alis, enum paged_obstacle obstacle);
bool paged_wanted(const struct alis *alis);
const struct alis_region *paged_region(const struct alis *alis);

/* Surveys the track if it is the next; NULL if there is none.  Sleeps. */
const struct paged_track *paged_get_track(struct alis *alis, u32 index);

/* Adds @transfer to an array, or to the last in it if it continues that. */
void paged_add_transfer(struct sl_transfer *transfers, u32 *count,
			const struct sl_transfer *transfer);

#endif
