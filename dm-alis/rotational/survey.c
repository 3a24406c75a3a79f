// SPDX-License-Identifier: GPL-2.0
#include "survey.h"

/* From 20,000 rpm down to 3,000. */
#define MIN_TURN_NS (3 * NSEC_PER_MSEC)
#define MAX_TURN_NS (20 * NSEC_PER_MSEC)

#define SAMPLES 15
#define STRIDE_BLOCKS (PAGED_MIN_TRACK_BLOCKS / 3)

/* Slipped sectors spoil a track now and then, but not this many in a row. */
#define MAX_ODD_TRACKS 8

/* Each odd track adds a look at every block, and a calm spell takes one off. */
#define MAX_LOOKS 4
#define CALM_TRACKS 16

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
static u64 timed_write(struct paged_survey *survey, u32 block)
{
	u64 done_ns = 0;

	if (!survey->obstacle && survey->write(survey, block, &done_ns))
		survey->obstacle = PAGED_IO_ERROR;
	return done_ns;
}

static bool give_up(struct paged_survey *survey, enum paged_obstacle obstacle)
{
	if (!survey->obstacle)
		survey->obstacle = obstacle;
	return false;
}

/* Writes of one block complete a whole turn apart. */
static bool find_rotation(struct paged_survey *survey)
{
	u64 last_ns = timed_write(survey, 0);
	s32 samples[SAMPLES], turn_ns, noise_ns;
	int i;

	for (i = 0; i < SAMPLES; i++) {
		u64 done_ns = timed_write(survey, 0);

		samples[i] = min_t(u64, done_ns - last_ns, NSEC_PER_SEC);
		last_ns = done_ns;
	}
	turn_ns = median(samples);
	if (turn_ns < MIN_TURN_NS || turn_ns > MAX_TURN_NS)
		return give_up(survey, PAGED_NO_ROTATION);

	for (i = 0; i < SAMPLES; i++)
		samples[i] = abs(samples[i] - turn_ns);
	noise_ns = median(samples);
	if (noise_ns > turn_ns / 32)
		return give_up(survey, PAGED_UNPREDICTABLE);

	paged_clock_start(&survey->clock, turn_ns, last_ns);
	survey->tolerance = PAGED_TURN / 48 +
			    div_u64(2 * noise_ns * PAGED_TURN, turn_ns);
	return true;
}

/* A busy host sees completions late, never early: keep the earliest angle. */
static u64 look_at(struct paged_survey *survey, u32 block)
{
	const struct paged_clock *clock = &survey->clock;
	u64 best_ns = timed_write(survey, block);
	int i;

	for (i = 1; i < survey->looks; i++) {
		u64 done_ns = timed_write(survey, block);

		if ((s32)(paged_clock_angle(clock, done_ns) -
			  paged_clock_angle(clock, best_ns)) < 0)
			best_ns = done_ns;
	}
	return best_ns;
}

static void set_clock(struct paged_survey *survey)
{
	do {
		u64 done_ns = look_at(survey, 0);

		if (survey->obstacle)
			return;
		paged_clock_observe(&survey->clock, 0, done_ns);
	} while (survey->clock.doubted);
}

static struct paged_mark mark(struct paged_survey *survey, u32 block)
{
	u64 done_ns = look_at(survey, block);

	return (struct paged_mark){
		.block = block,
		.angle = paged_clock_angle(&survey->clock, done_ns),
	};
}

/* Most strides cross no boundary, so their median is pure rotation. */
static bool find_block_angle(struct paged_survey *survey)
{
	struct paged_mark last = mark(survey, 0);
	s32 samples[SAMPLES], angle;
	int i;

	for (i = 0; i < SAMPLES; i++) {
		struct paged_mark next = mark(survey,
					      last.block + STRIDE_BLOCKS);

		samples[i] = next.angle - last.angle;
		last = next;
		set_clock(survey);
	}
	angle = median(samples) / STRIDE_BLOCKS;
	if (angle < (s32)(PAGED_TURN / PAGED_MAX_TRACK_BLOCKS))
		return give_up(survey, PAGED_NO_TRACKS);
	survey->block_angle = angle;
	return true;
}

static bool skewed(const struct paged_survey *survey, struct paged_mark low,
		   struct paged_mark high)
{
	paged_angle_t unskewed = low.angle +
				 (high.block - low.block) * survey->block_angle;

	return paged_angle_apart(high.angle, unskewed) > survey->tolerance;
}

/* The two blocks on either side of a boundary. */
struct edge {
	struct paged_mark before;
	struct paged_mark after;
};

static bool edge_at(struct paged_survey *survey, u32 block, struct edge *edge)
{
	if (block >= survey->nr_blocks)
		return false;
	set_clock(survey);
	edge->before = mark(survey, block - 1);
	edge->after = mark(survey, block);
	return !survey->obstacle && skewed(survey, edge->before, edge->after);
}

static u32 bisect(struct paged_survey *survey, struct paged_mark low,
		  struct paged_mark high)
{
	while (high.block - low.block > 1) {
		struct paged_mark middle =
			mark(survey, low.block + (high.block - low.block) / 2);

		if (skewed(survey, low, middle))
			high = middle;
		else
			low = middle;
	}
	return high.block;
}

static bool scan_for_edge(struct paged_survey *survey, u32 from,
			  struct edge *edge)
{
	struct paged_mark low = mark(survey, from), high;

	while (!survey->obstacle && low.block < survey->nr_blocks - 1) {
		if (low.block - from > PAGED_MAX_TRACK_BLOCKS)
			return give_up(survey, PAGED_NO_TRACKS);
		high = mark(survey, min_t(u32, low.block + STRIDE_BLOCKS,
					  survey->nr_blocks - 1));
		/* A second look tells a skew from one late completion. */
		if (skewed(survey, low, high) &&
		    edge_at(survey, bisect(survey, low, high), edge))
			return true;
		low = high;
	}
	return false;
}

static bool find_edge(struct paged_survey *survey, struct edge *edge)
{
	u32 from = survey->boundary.block;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(survey->lengths) && survey->lengths[i]; i++)
		if (edge_at(survey, from + survey->lengths[i], edge))
			return true;
	return scan_for_edge(survey, from, edge);
}

static void remember_length(struct paged_survey *survey, u32 length)
{
	u32 carried = length;
	size_t i;

	for (i = 0; i < ARRAY_SIZE(survey->lengths); i++) {
		swap(carried, survey->lengths[i]);
		if (carried == length)
			break;
	}
}

/* What lies between two boundaries is a track only if it fills one turn. */
static bool close_track(struct paged_survey *survey, const struct edge *edge,
			struct paged_track *track)
{
	struct paged_mark start = survey->boundary;
	paged_angle_t end;

	survey->boundary = edge->after;
	track->first = start.block + 1;
	track->nr_blocks = edge->after.block - track->first;
	track->angle = start.angle;
	if (track->nr_blocks < PAGED_MIN_TRACK_BLOCKS ||
	    track->nr_blocks > PAGED_MAX_TRACK_BLOCKS)
		return false;

	end = paged_track_angle(track, track->nr_blocks);
	if (paged_angle_apart(edge->before.angle, end) >
	    survey->tolerance + survey->block_angle)
		return false;
	track->angle += (s32)(edge->before.angle - end) / 2;
	remember_length(survey, track->nr_blocks + 1);
	return true;
}

static void adjust_looks(struct paged_survey *survey, bool odd)
{
	if (odd) {
		survey->looks = min(survey->looks + 1, MAX_LOOKS);
		survey->calm_tracks = 0;
	} else if (++survey->calm_tracks == CALM_TRACKS) {
		survey->looks = max(survey->looks - 1, 1);
		survey->calm_tracks = 0;
	}
}

bool paged_survey_begin(struct paged_survey *survey)
{
	struct edge edge;

	survey->obstacle = PAGED_NONE;
	survey->looks = 1;
	survey->calm_tracks = 0;
	memset(survey->lengths, 0, sizeof(survey->lengths));
	if (survey->nr_blocks <= SAMPLES * STRIDE_BLOCKS)
		return give_up(survey, PAGED_NO_TRACKS);
	if (!find_rotation(survey) || !find_block_angle(survey))
		return false;
	if (!scan_for_edge(survey, 0, &edge))
		return give_up(survey, PAGED_NO_TRACKS);
	survey->boundary = edge.after;
	return true;
}

bool paged_survey_next(struct paged_survey *survey, struct paged_track *track)
{
	struct edge edge;
	int odd;

	for (odd = 0; odd < MAX_ODD_TRACKS; odd++) {
		bool whole;

		if (!find_edge(survey, &edge))
			return false;
		whole = close_track(survey, &edge, track);
		adjust_looks(survey, !whole);
		if (whole)
			return true;
	}
	return give_up(survey, PAGED_NO_TRACKS);
}
