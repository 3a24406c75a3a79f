/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Finds the rotation time and the tracks of a range of the disk by timing.
 *
 * It writes, because a drive answers reads from its cache.  Each track is
 * measured for itself, so zones, surfaces and skews need follow no rule.
 * Blocks count from the start of the range.
 */
#ifndef ALIS_SURVEY_H
#define ALIS_SURVEY_H

#include "clock.h"

#define ROT_MIN_TRACK_BLOCKS 48
#define ROT_MAX_TRACK_BLOCKS 4096

/* Why replicas and eager writes are off; the status calls it the obstacle. */
enum rot_reason {
	ROT_ENABLED,
	ROT_NO_ROTATION,
	ROT_WRITE_CACHE,
	ROT_RAID,
	ROT_NO_TRACKS,
	ROT_UNPREDICTABLE,
	ROT_DEEP_QUEUE,
	ROT_NO_GAIN,
	ROT_READ_ONLY,
	ROT_IO_ERROR,
};

/**
 * struct rot_track - the blocks that lie wholly on one track
 * @angle: where block @first begins
 */
struct rot_track {
	u32 first;
	u32 nr_blocks;
	rot_angle_t angle;
};

/* The block that may straddle the boundary is the one more. */
static inline rot_angle_t rot_block_angle(const struct rot_track *track)
{
	return U32_MAX / (track->nr_blocks + 1);
}

/* Where the block at @offset in the track begins. */
static inline rot_angle_t rot_track_angle(const struct rot_track *track,
					  u32 offset)
{
	return track->angle + offset * rot_block_angle(track);
}

/* A block, and the angle at which a write of it ended. */
struct rot_sample {
	u32 block;
	rot_angle_t angle;
};

/**
 * struct rot_survey - a survey in progress
 * @write: set by the caller; writes one block and says when that completed
 * @nr_blocks: set by the caller; the length of the range
 * @reason: why it cannot go on
 * @clock: block 0, which belongs to no track, ends at angle 0
 * @block_angle: roughly what one block takes up
 * @tolerance: a larger step between blocks is a skew, not noise
 * @repeats: how often a block is written to learn its angle
 * @regular_tracks: measured since @repeats was last adjusted
 * @boundary: the first block that ends on the track to be measured next
 * @lengths: of recent tracks, the latest first; a few recur all the time
 */
struct rot_survey {
	int (*write)(struct rot_survey *survey, u32 block, u64 *done_ns);
	u32 nr_blocks;

	enum rot_reason reason;
	struct rot_clock clock;
	rot_angle_t block_angle;
	rot_angle_t tolerance;
	int repeats;
	int regular_tracks;
	struct rot_sample boundary;
	u32 lengths[8];
};

/* Finds the rotation time and the first boundary, or a @reason. */
bool rot_survey_begin(struct rot_survey *survey);

/*
 * Measures the next track.  It overwrites only block 0 and blocks beyond the
 * tracks found so far.  Returns false at the end, or with a @reason.
 */
bool rot_survey_next(struct rot_survey *survey, struct rot_track *track);

#endif
