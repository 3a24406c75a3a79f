/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finds the rotation time and the tracks of a stretch of disk by timing.
 *
 * It writes, because a drive answers reads from its cache.  Each track is
 * measured for itself, so zones, surfaces and skews need follow no rule.
 * Blocks count from the start of the stretch.
 */
#ifndef ALIS_PAGED_SURVEY_H
#define ALIS_PAGED_SURVEY_H

#include "clock.h"

#define PAGED_MIN_TRACK_BLOCKS 48
#define PAGED_MAX_TRACK_BLOCKS 4096

/* Why the head is not being predicted. */
enum paged_obstacle {
	PAGED_NONE,
	PAGED_NO_ROTATION,
	PAGED_WRITE_CACHE,
	PAGED_RAID,
	PAGED_NO_TRACKS,
	PAGED_UNPREDICTABLE,
	PAGED_DEEP_QUEUE,
	PAGED_NO_GAIN,
	PAGED_READ_ONLY,
	PAGED_IO_ERROR,
};

/**
 * struct paged_track - the blocks that lie wholly on one track
 * @angle: where block @first begins
 */
struct paged_track {
	u32 first;
	u32 nr_blocks;
	paged_angle_t angle;
};

/* The block that may straddle the boundary is the one more. */
static inline paged_angle_t paged_block_angle(const struct paged_track *track)
{
	return U32_MAX / (track->nr_blocks + 1);
}

/* Where the block at @offset in the track begins. */
static inline paged_angle_t paged_track_angle(const struct paged_track *track,
					      u32 offset)
{
	return track->angle + offset * paged_block_angle(track);
}

/* A block, and the angle at which a write of it ended. */
struct paged_mark {
	u32 block;
	paged_angle_t angle;
};

/**
 * struct paged_survey - a survey in progress
 * @write: set by the caller; writes one block and says when that completed
 * @nr_blocks: set by the caller; the length of the stretch
 * @obstacle: why it cannot go on
 * @clock: block 0, which belongs to no track, ends at angle 0
 * @block_angle: roughly what one block takes up
 * @tolerance: a larger step between blocks is a skew, not noise
 * @looks: how often a block is written to learn its angle
 * @calm_tracks: measured since @looks was last adjusted
 * @boundary: the first block that ends on the track to be measured next
 * @lengths: of recent tracks, the latest first; a few recur all the time
 */
struct paged_survey {
	int (*write)(struct paged_survey *survey, u32 block, u64 *done_ns);
	u32 nr_blocks;

	enum paged_obstacle obstacle;
	struct paged_clock clock;
	paged_angle_t block_angle;
	paged_angle_t tolerance;
	int looks;
	int calm_tracks;
	struct paged_mark boundary;
	u32 lengths[8];
};

/* Finds the rotation time and the first boundary, or an obstacle. */
bool paged_survey_begin(struct paged_survey *survey);

/*
 * Measures the next track.  It overwrites only block 0 and blocks beyond the
 * tracks found so far.  Returns false at the end, or with an obstacle.
 */
bool paged_survey_next(struct paged_survey *survey, struct paged_track *track);

#endif
