// SPDX-License-Identifier: GPL-2.0
#include "head.h"

static int compare_block(const void *key, const void *element)
{
	const struct rot_track *track = element;
	u32 block = *(const u32 *)key;

	return block < track->first ? -1 :
				      block >= track->first + track->nr_blocks;
}

const struct rot_track *rot_track_of(const struct rot_head *head, u32 block)
{
	return bsearch(&block, head->tracks, head->nr_tracks,
		       sizeof(*head->tracks), compare_block);
}

/* Two classes of seek for each doubling, as seek times grow ever more slowly. */
static u32 area_seek(u64 tracks)
{
	u32 order;

	if (tracks < 4)
		return tracks;
	order = ilog2(tracks);
	return min_t(u32, 2 * order + (tracks >> (order - 1) & 1),
		     ROT_AREA_SEEKS - 1);
}

static u32 seek_class(const struct rot_head *head,
		      const struct rot_track *track)
{
	sector_t start = rot_place(head, track->first).sector;
	u32 sectors = sl_block_sector(track->nr_blocks + 1);
	sector_t last = head->at.sector;

	if (head->at.device == SL_ORIGIN)
		return ROT_AREA_SEEKS +
		       div64_u64(last * ROT_ORIGIN_SEEKS, head->origin_sectors);
	if (last < start)
		return area_seek(div_u64(start - last, sectors) + 1);
	return area_seek(div_u64(last - start, sectors));
}

struct rot_prediction rot_predict(struct rot_head *head, enum sl_op op,
				  const struct rot_track *track, u64 now_ns)
{
	const struct rot_clock *clock = &head->clock;
	struct rot_prediction prediction = {
		.track = track,
		.seek = &head->seeks[op == SL_WRITE][seek_class(head, track)],
		.from_ns = now_ns,
	};

	prediction.ready_ns = rot_seek_lead_ns(prediction.seek,
					       rot_clock_period_ns(clock)) +
			      rot_clock_slack_ns(clock, now_ns);
	prediction.ready = rot_clock_angle(clock, now_ns + prediction.ready_ns);
	return prediction;
}

void rot_record_prediction(struct rot_head *head,
			   const struct rot_prediction *prediction, u32 offset)
{
	head->pending = *prediction;
	head->pending_offset = offset;
}

static void score(struct rot_head *head, bool missed)
{
	head->predictions++;
	head->misses += missed;
	ewma_rot_misses_add(&head->miss_share, missed ? ROT_ALL : 1);
}

static void learn(struct rot_head *head, const struct sl_io *io, u64 now_ns)
{
	const struct rot_prediction *pending = &head->pending;
	struct rot_clock *clock = &head->clock;
	u32 period_ns = rot_clock_period_ns(clock);
	rot_angle_t length = sl_block_after(io->sectors) *
			     rot_block_angle(pending->track);
	s64 took_ns = min_t(u64, now_ns - pending->from_ns, NSEC_PER_SEC) -
		      rot_clock_ns(clock, length);
	s64 due_ns = pending->ready_ns +
		     rot_clock_ns(clock,
				  rot_wait(pending, head->pending_offset));
	bool fresh = rot_clock_slack_ns(clock, pending->from_ns) <
		     period_ns / 16;

	if (fresh && rot_seek_converged(pending->seek, period_ns))
		score(head,
		      max(took_ns - due_ns, due_ns - took_ns) > period_ns / 8);
	rot_seek_learn(pending->seek, max_t(s64, took_ns, 1), period_ns);
	rot_clock_observe(
		clock,
		rot_track_angle(pending->track, head->pending_offset) + length,
		now_ns);
}

/* A read that quick came from the drive's cache, and did not move the head. */
static bool moved_head(const struct rot_head *head, const struct sl_io *io,
		       u64 now_ns)
{
	if (io->op == SL_READ)
		return now_ns - io->issued_ns >
		       rot_clock_period_ns(&head->clock) / 32;
	return io->op == SL_WRITE;
}

static bool is_pending(const struct rot_head *head, const struct sl_io *io)
{
	const struct rot_track *track = head->pending.track;

	return track && io->place.device == SL_AREA &&
	       io->place.sector ==
		       rot_place(head, track->first + head->pending_offset)
			       .sector;
}

void rot_head_completed(struct rot_head *head, const struct sl_io *io,
			int error, u64 now_ns)
{
	if (io->op == SL_FLUSH)
		return;
	if (!error && moved_head(head, io, now_ns)) {
		if (is_pending(head, io))
			learn(head, io, now_ns);
		head->at = io->place;
		head->at.sector += io->sectors - 1;
	}
	/* If another command ends first, the prediction can no longer be checked. */
	head->pending.track = NULL;
}

bool rot_head_unpredictable(struct rot_head *head)
{
	return ewma_rot_misses_read(&head->miss_share) > ROT_ALL / 3;
}

void rot_head_reset(struct rot_head *head)
{
	memset(head->seeks, 0, sizeof(head->seeks));
	head->pending.track = NULL;
	ewma_rot_misses_init(&head->miss_share);
	ewma_rot_misses_add(&head->miss_share, 1);
}
