// SPDX-License-Identifier: GPL-2.0
#include "survey.h"

/* From 20,000 rpm down to 3,000. */
#define MIN_PERIOD_NS (3 * NSEC_PER_MSEC)
#define MAX_PERIOD_NS (20 * NSEC_PER_MSEC)

#define SAMPLES 15
#define STRIDE_BLOCKS (ROT_MIN_TRACK_BLOCKS / 3)

/* Slipped sectors make a track irregular now and then, but not this many in a row. */
#define MAX_IRREGULAR_TRACKS 8

/* An irregular track adds a repeat to each timing; 16 regular ones remove it. */
#define MAX_REPEATS 4
#define REGULAR_TRACKS 16

static int compare_samples(const void *a, const void *b)
{
	s32 left = *(const s32 *)a, right = *(const s32 *)b;

	return (left > right) - (left < right);
}

static s32 median(s32 samples[SAMPLES])
{
	sort(samples, SAMPLES, sizeof(*samples), compare_samples, NULL);
	return samples[SAMPLES / 2];
}

/* After an error nothing more is written, and the callers' loops run out. */
static u64 timed_write(struct rot_survey *survey, u32 block)
{
	u64 done_ns = 0;

	if (!survey->reason && survey->write(survey, block, &done_ns))
		survey->reason = ROT_IO_ERROR;
	return done_ns;
}

static bool fail(struct rot_survey *survey, enum rot_reason reason)
{
	if (!survey->reason)
		survey->reason = reason;
	return false;
}

/* Writes of one block complete a whole rotation apart. */
static bool find_rotation(struct rot_survey *survey)
{
	u64 last_ns = timed_write(survey, 0);
	s32 samples[SAMPLES], period_ns, noise_ns;
	int i;

	for (i = 0; i < SAMPLES; i++) {
		u64 done_ns = timed_write(survey, 0);

		samples[i] = min_t(u64, done_ns - last_ns, NSEC_PER_SEC);
		last_ns = done_ns;
	}
	period_ns = median(samples);
	if (period_ns < MIN_PERIOD_NS || period_ns > MAX_PERIOD_NS)
		return fail(survey, ROT_NO_ROTATION);

	for (i = 0; i < SAMPLES; i++)
		samples[i] = abs(samples[i] - period_ns);
	noise_ns = median(samples);
	if (noise_ns > period_ns / 32)
		return fail(survey, ROT_UNPREDICTABLE);

	rot_clock_start(&survey->clock, period_ns, last_ns);
	survey->tolerance = ROT_FULL_ANGLE / 48 +
			    div_u64(2 * noise_ns * ROT_FULL_ANGLE, period_ns);
	return true;
}

/* A busy host sees completions late, never early: keep the earliest angle. */
static u64 time_block(struct rot_survey *survey, u32 block)
{
	const struct rot_clock *clock = &survey->clock;
	u64 best_ns = timed_write(survey, block);
	int i;

	for (i = 1; i < survey->repeats; i++) {
		u64 done_ns = timed_write(survey, block);

		if ((s32)(rot_clock_angle(clock, done_ns) -
			  rot_clock_angle(clock, best_ns)) < 0)
			best_ns = done_ns;
	}
	return best_ns;
}

static void set_clock(struct rot_survey *survey)
{
	do {
		u64 done_ns = time_block(survey, 0);

		if (survey->reason)
			return;
		rot_clock_observe(&survey->clock, 0, done_ns);
	} while (survey->clock.outlier);
}

static struct rot_sample sample(struct rot_survey *survey, u32 block)
{
	u64 done_ns = time_block(survey, block);

	return (struct rot_sample){
		.block = block,
		.angle = rot_clock_angle(&survey->clock, done_ns),
	};
}

/* Most strides cross no boundary, so their median is pure rotation. */
static bool find_block_angle(struct rot_survey *survey)
{
	struct rot_sample last = sample(survey, 0);
	s32 samples[SAMPLES], angle;
	int i;

	for (i = 0; i < SAMPLES; i++) {
		struct rot_sample next = sample(survey,
						last.block + STRIDE_BLOCKS);

		samples[i] = next.angle - last.angle;
		last = next;
		set_clock(survey);
	}
	angle = median(samples) / STRIDE_BLOCKS;
	if (angle < (s32)(ROT_FULL_ANGLE / ROT_MAX_TRACK_BLOCKS))
		return fail(survey, ROT_NO_TRACKS);
	survey->block_angle = angle;
	return true;
}

static bool skewed(const struct rot_survey *survey, struct rot_sample low,
		   struct rot_sample high)
{
	rot_angle_t unskewed = low.angle +
			       (high.block - low.block) * survey->block_angle;

	return rot_angle_distance(high.angle, unskewed) > survey->tolerance;
}

/* The two blocks on either side of a boundary. */
struct edge {
	struct rot_sample before;
	struct rot_sample after;
};

static bool edge_at(struct rot_survey *survey, u32 block, struct edge *edge)
{
	if (block >= survey->nr_blocks)
		return false;
	set_clock(survey);
	edge->before = sample(survey, block - 1);
	edge->after = sample(survey, block);
	return !survey->reason && skewed(survey, edge->before, edge->after);
}

static u32 bisect(struct rot_survey *survey, struct rot_sample low,
		  struct rot_sample high)
{
	while (high.block - low.block > 1) {
		struct rot_sample middle = sample(
			survey, low.block + (high.block - low.block) / 2);

		if (skewed(survey, low, middle))
			high = middle;
		else
			low = middle;
	}
	return high.block;
}

static bool scan_for_edge(struct rot_survey *survey, u32 from,
			  struct edge *edge)
{
	struct rot_sample low = sample(survey, from), high;

	while (!survey->reason && low.block < survey->nr_blocks - 1) {
		if (low.block - from > ROT_MAX_TRACK_BLOCKS)
			return fail(survey, ROT_NO_TRACKS);
		high = sample(survey, min_t(u32, low.block + STRIDE_BLOCKS,
					    survey->nr_blocks - 1));
		/* Timing it again tells a skew from one late completion. */
		if (skewed(survey, low, high) &&
		    edge_at(survey, bisect(survey, low, high), edge))
			return true;
		low = high;
	}
	return false;
}

static bool find_edge(struct rot_survey *survey, struct edge *edge)
{
	u32 from = survey->boundary.block;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(survey->lengths) && survey->lengths[i]; i++)
		if (edge_at(survey, from + survey->lengths[i], edge))
			return true;
	return scan_for_edge(survey, from, edge);
}

static void remember_length(struct rot_survey *survey, u32 length)
{
	u32 carried = length;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(survey->lengths); i++) {
		swap(carried, survey->lengths[i]);
		if (carried == length)
			break;
	}
}

/* What lies between two boundaries is a track only if it fills one rotation. */
static bool close_track(struct rot_survey *survey, const struct edge *edge,
			struct rot_track *track)
{
	struct rot_sample start = survey->boundary;
	rot_angle_t end;

	survey->boundary = edge->after;
	track->first = start.block + 1;
	track->nr_blocks = edge->after.block - track->first;
	track->angle = start.angle;
	if (track->nr_blocks < ROT_MIN_TRACK_BLOCKS ||
	    track->nr_blocks > ROT_MAX_TRACK_BLOCKS)
		return false;

	end = rot_track_angle(track, track->nr_blocks);
	if (rot_angle_distance(edge->before.angle, end) >
	    survey->tolerance + survey->block_angle)
		return false;
	track->angle += (s32)(edge->before.angle - end) / 2;
	remember_length(survey, track->nr_blocks + 1);
	return true;
}

static void adjust_repeats(struct rot_survey *survey, bool irregular)
{
	if (irregular) {
		survey->repeats = min(survey->repeats + 1, MAX_REPEATS);
		survey->regular_tracks = 0;
	} else if (++survey->regular_tracks == REGULAR_TRACKS) {
		survey->repeats = max(survey->repeats - 1, 1);
		survey->regular_tracks = 0;
	}
}

bool rot_survey_begin(struct rot_survey *survey)
{
	struct edge edge;

	survey->reason = ROT_ENABLED;
	survey->repeats = 1;
	survey->regular_tracks = 0;
	memset(survey->lengths, 0, sizeof(survey->lengths));
	if (survey->nr_blocks <= SAMPLES * STRIDE_BLOCKS)
		return fail(survey, ROT_NO_TRACKS);
	if (!find_rotation(survey) || !find_block_angle(survey))
		return false;
	if (!scan_for_edge(survey, 0, &edge))
		return fail(survey, ROT_NO_TRACKS);
	survey->boundary = edge.after;
	return true;
}

bool rot_survey_next(struct rot_survey *survey, struct rot_track *track)
{
	struct edge edge;
	int irregular;

	for (irregular = 0; irregular < MAX_IRREGULAR_TRACKS; irregular++) {
		bool whole;

		if (!find_edge(survey, &edge))
			return false;
		whole = close_track(survey, &edge, track);
		adjust_repeats(survey, !whole);
		if (whole)
			return true;
	}
	return fail(survey, ROT_NO_TRACKS);
}
