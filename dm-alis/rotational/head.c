// SPDX-License-Identifier: GPL-2.0
#include "head.h"

#define SHARE_ONE 65536
#define SHARE_WINDOW 128

const struct paged_track *paged_track_of(const struct paged_head *head,
					 u32 block)
{
	const struct paged_track *track = head->tracks;
	u32 count = head->nr_tracks;

	while (count > 1) {
		u32 half = count / 2;

		if (track[half].first <= block)
			track += half;
		count -= half;
	}
	return track;
}

/* Two kinds of move for each doubling, as seek times grow ever more slowly. */
static u32 area_move(u64 tracks)
{
	u32 order;

	if (tracks < 4)
		return tracks;
	order = ilog2(tracks);
	return min_t(u32, 2 * order + (tracks >> (order - 1) & 1),
		     PAGED_AREA_MOVES - 1);
}

static u32 move_to(const struct paged_head *head,
		   const struct paged_track *track)
{
	sector_t start = paged_place(head, track->first).sector;
	u32 sectors = sl_block_sector(track->nr_blocks + 1);
	sector_t last = head->at.sector;

	if (head->at.device == SL_ORIGIN)
		return PAGED_AREA_MOVES + div64_u64(last * PAGED_ORIGIN_MOVES,
						    head->origin_sectors);
	if (last < start)
		return area_move(div_u64(start - last, sectors) + 1);
	return area_move(div_u64(last - start, sectors));
}

struct paged_aim paged_aim(struct paged_head *head, enum sl_op op,
			   const struct paged_track *track, u64 now_ns)
{
	const struct paged_clock *clock = &head->clock;
	struct paged_aim aim = {
		.track = track,
		.reach = &head->reaches[op == SL_WRITE][move_to(head, track)],
		.from_ns = now_ns,
	};

	aim.ready_ns = paged_reach_lead_ns(aim.reach,
					   paged_clock_turn_ns(clock)) +
		       paged_clock_slack_ns(clock, now_ns);
	aim.ready = paged_clock_angle(clock, now_ns + aim.ready_ns);
	return aim;
}

void paged_shoot(struct paged_head *head, const struct paged_aim *aim,
		 u32 offset)
{
	head->shot = *aim;
	head->shot_offset = offset;
}

static void score(struct paged_head *head, bool missed)
{
	head->shots++;
	head->misses += missed;
	head->miss_share -= head->miss_share / SHARE_WINDOW;
	if (missed)
		head->miss_share += SHARE_ONE / SHARE_WINDOW;
}

static void judge_shot(struct paged_head *head, const struct sl_io *io,
		       u64 now_ns)
{
	const struct paged_aim *shot = &head->shot;
	struct paged_clock *clock = &head->clock;
	u32 turn_ns = paged_clock_turn_ns(clock);
	paged_angle_t length = sl_block_after(io->sectors) *
			       paged_block_angle(shot->track);
	s64 took_ns = min_t(u64, now_ns - shot->from_ns, NSEC_PER_SEC) -
		      paged_clock_ns(clock, length);
	s64 due_ns = shot->ready_ns +
		     paged_clock_ns(clock, paged_wait(shot, head->shot_offset));
	bool fresh = paged_clock_slack_ns(clock, shot->from_ns) < turn_ns / 16;

	if (fresh && paged_reach_settled(shot->reach, turn_ns))
		score(head,
		      max(took_ns - due_ns, due_ns - took_ns) > turn_ns / 8);
	paged_reach_learn(shot->reach, max_t(s64, took_ns, 1), turn_ns);
	paged_clock_observe(clock,
			    paged_track_angle(shot->track, head->shot_offset) +
				    length,
			    now_ns);
}

/* A read that quick came from the drive's cache, and says nothing. */
static bool moved_head(const struct paged_head *head, const struct sl_io *io,
		       u64 now_ns)
{
	if (io->op == SL_READ)
		return now_ns - io->issued_ns >
		       paged_clock_turn_ns(&head->clock) / 32;
	return io->op == SL_WRITE;
}

static bool is_shot(const struct paged_head *head, const struct sl_io *io)
{
	const struct paged_track *track = head->shot.track;

	return track && io->place.device == SL_AREA &&
	       io->place.sector ==
		       paged_place(head, track->first + head->shot_offset)
			       .sector;
}

void paged_head_completed(struct paged_head *head, const struct sl_io *io,
			  int error, u64 now_ns)
{
	if (io->op == SL_FLUSH)
		return;
	if (!error && moved_head(head, io, now_ns)) {
		if (is_shot(head, io))
			judge_shot(head, io, now_ns);
		head->at = io->place;
		head->at.sector += io->sectors - 1;
	}
	/* Any other command that ends first has spoiled the test. */
	head->shot.track = NULL;
}

bool paged_head_lost(const struct paged_head *head)
{
	return head->miss_share > SHARE_ONE / 3;
}

void paged_head_forget(struct paged_head *head)
{
	memset(head->reaches, 0, sizeof(head->reaches));
	head->shot.track = NULL;
	head->miss_share = 0;
}
