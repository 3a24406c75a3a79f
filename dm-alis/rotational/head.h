/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where the head is, and how soon it can be over each track of the paged
 * region.  Blocks count from the start of the surveyed range.
 */
#ifndef ALIS_HEAD_H
#define ALIS_HEAD_H

#include "../area/ondisk.h"
#include "seek-time.h"
#include "survey.h"

/* A share is a moving average of samples that are ROT_ALL for yes, 1 for no. */
#define ROT_ALL 1024
DECLARE_EWMA(rot_misses, 8, 128)

/* Seeks within the area are classed by distance, others by where they start. */
#define ROT_AREA_SEEKS 48
#define ROT_ORIGIN_SEEKS 32
#define ROT_SEEKS (ROT_AREA_SEEKS + ROT_ORIGIN_SEEKS)

/**
 * struct rot_prediction - a prediction for one command
 * @seek: the class of seek that it needs
 * @from_ns: when it was made
 * @ready: the angle that will be under the head once that has settled
 */
struct rot_prediction {
	const struct rot_track *track;
	struct rot_seek *seek;
	u64 from_ns;
	u32 ready_ns;
	rot_angle_t ready;
};

/**
 * struct rot_head - all under the engine's lock
 * @first_slot: where in the area block 0 lies
 * @tracks: in ascending order; entries never change once they are counted
 * @at: where the last command ended
 * @seeks: for reads, and for writes, which settle for longer
 * @pending: the one prediction that awaits its completion, if it has a track
 * @pending_offset: the block of its track that was chosen
 * @miss_share: of the recent predictions
 */
struct rot_head {
	u32 first_slot;
	sector_t origin_sectors;
	struct rot_clock clock;
	struct rot_track *tracks;
	u32 nr_tracks;

	struct sl_place at;
	struct rot_seek seeks[2][ROT_SEEKS];
	struct rot_prediction pending;
	u32 pending_offset;
	struct ewma_rot_misses miss_share;
	u64 predictions;
	u64 misses;
};

static inline struct sl_place rot_place(const struct rot_head *head, u32 block)
{
	return alis_slot_place(head->first_slot + block);
}

/* The track that holds @block, which must lie on one. */
const struct rot_track *rot_track_of(const struct rot_head *head, u32 block);

struct rot_prediction rot_predict(struct rot_head *head, enum sl_op op,
				  const struct rot_track *track, u64 now_ns);

/* How much further the platter must rotate to bring the block at @offset. */
static inline rot_angle_t rot_wait(const struct rot_prediction *prediction,
				   u32 offset)
{
	return rot_track_angle(prediction->track, offset) - prediction->ready;
}

/* A command for the block at @offset is going down to an idle disk. */
void rot_record_prediction(struct rot_head *head,
			   const struct rot_prediction *prediction, u32 offset);

void rot_head_completed(struct rot_head *head, const struct sl_io *io,
			int error, u64 now_ns);

/* Whether so many predictions fail that a blind choice would do as well. */
bool rot_head_unpredictable(struct rot_head *head);

/* Drops what has been learned about seeks, before each attempt. */
void rot_head_reset(struct rot_head *head);

#endif
