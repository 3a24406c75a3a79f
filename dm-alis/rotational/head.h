/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where the head is, and how soon it can be over each track of the paged
 * region.  Blocks count from the start of the surveyed stretch.
 */
#ifndef ALIS_PAGED_HEAD_H
#define ALIS_PAGED_HEAD_H

#include <seekless/request.h>

#include "seek-time.h"
#include "survey.h"

/* Moves within the area go by distance, the others by where they start. */
#define PAGED_AREA_MOVES 48
#define PAGED_ORIGIN_MOVES 32
#define PAGED_MOVES (PAGED_AREA_MOVES + PAGED_ORIGIN_MOVES)

/**
 * struct paged_aim - a prediction for one command
 * @reach: the kind of move that it needs
 * @from_ns: when it was made
 * @ready: the angle that will be under the head once that has settled
 */
struct paged_aim {
	const struct paged_track *track;
	struct paged_reach *reach;
	u64 from_ns;
	u32 ready_ns;
	paged_angle_t ready;
};

/**
 * struct paged_head - all under the engine's lock
 * @base: the area sector at which block 0 lies
 * @tracks: in ascending order; entries never change once they are counted
 * @at: where the last command ended
 * @reaches: for reads, and for writes, which settle for longer
 * @shot: the one prediction that is being put to the test, if it has a track
 * @shot_offset: the block of its track that was chosen
 * @miss_share: a moving average of how many predictions fail, in 1/65536
 */
struct paged_head {
	sector_t base;
	sector_t origin_sectors;
	struct paged_clock clock;
	struct paged_track *tracks;
	u32 nr_tracks;

	struct sl_place at;
	struct paged_reach reaches[2][PAGED_MOVES];
	struct paged_aim shot;
	u32 shot_offset;
	u32 miss_share;
	u64 shots;
	u64 misses;
};

static inline struct sl_place paged_place(const struct paged_head *head,
					  u32 block)
{
	return (struct sl_place){ SL_AREA,
				  head->base + sl_block_sector(block) };
}

/* The track that holds @block, which must lie on one. */
const struct paged_track *paged_track_of(const struct paged_head *head,
					 u32 block);

struct paged_aim paged_aim(struct paged_head *head, enum sl_op op,
			   const struct paged_track *track, u64 now_ns);

/* How much further the platter must turn to bring the block at @offset. */
static inline paged_angle_t paged_wait(const struct paged_aim *aim, u32 offset)
{
	return paged_track_angle(aim->track, offset) - aim->ready;
}

/* A command for the block at @offset is going down to an idle disk. */
void paged_shoot(struct paged_head *head, const struct paged_aim *aim,
		 u32 offset);

void paged_head_completed(struct paged_head *head, const struct sl_io *io,
			  int error, u64 now_ns);

/* Whether so many predictions fail that a blind choice would do as well. */
bool paged_head_lost(const struct paged_head *head);

/* Drops what has been learned about moves, for a new attempt. */
void paged_head_forget(struct paged_head *head);

#endif
