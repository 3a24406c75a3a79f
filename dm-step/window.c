// SPDX-License-Identifier: GPL-2.0
/* When a stream's next window is opened, and how its blocks are offered. */
#include "step.h"

/* A first window this short goes down with the read that missed. */
#define MAX_URGENT_SECTORS 2048

/* A window is offered in pieces of this length, from the reader outward. */
#define PIECE_SECTORS 2048ULL

/* Some of a window may never be read, so it must gain this much to start with. */
#define MIN_GAIN_PERCENT 25

/* A window is put off if it would lie unread for longer than this. */
#define EARLY_NS NSEC_PER_SEC

static u64 ahead_sectors(const struct step_context *context)
{
	return context->goal_sectors - context->run_sectors;
}

static void make_pending(struct step *step, struct step_context *context)
{
	/* An urgent window must be queued before its demand is sent down. */
	if (context->urgent)
		list_move(&context->pending_link, &step->pending);
	else
		list_move_tail(&context->pending_link, &step->pending);
	sl_prefetch_at(&step->policy, 0);
}

static void set_goal(struct step *step, struct step_context *context,
		     u64 sectors)
{
	context->window_sectors = sectors;
	context->goal_sectors = context->fetched_sectors + sectors;
	context->due_ns = 0;
	context->pause_ns -= context->pause_ns / 4;
	step->nr_windows++;
	sl_next_turn(&context->turn);
	sl_reprice(&context->list.owner,
		   div_u64(sl_window_value(&step->policy, &step->share,
					   sl_block_after(sectors)),
			   step->nr_live) +
			   4);
	sl_trace(&step->policy, "window", context->cursor, sectors,
		 context->intensity_ns);
	make_pending(step, context);
}

void step_window_open(struct step *step, struct step_context *context)
{
	u64 sectors = step_window_sectors(step, context);

	context->due_ns = 0;
	if (sectors)
		set_goal(step, context, sectors);
}

/* How long a window could wait and still come, after a round, in good time. */
static u64 slack_ns(struct step *step, const struct step_context *context,
		    u64 sectors)
{
	const struct sl_disk *disk = step->policy.disk;
	u64 round_ns = step->nr_live *
		       (disk->seek_ns + sl_transfer_ns(disk, sectors));
	u64 reads = div_u64(ahead_sectors(context),
			    step_request_sectors(context)) +
		    1;
	u32 i, shortest_us = U32_MAX;
	u64 need_ns;

	for (i = 0; i < STEP_HISTORY; i++)
		shortest_us = min(shortest_us, context->intervals_us[i]);
	need_ns = reads * shortest_us * NSEC_PER_USEC;
	return need_ns - min(need_ns, 2 * round_ns);
}

/*
 * A drive that reads ahead by itself makes most of a stream's misses cheap, and
 * then only a long window is clearly cheaper, its seek included.
 */
static bool beats_misses(struct step *step, const struct step_context *context,
			 const struct sl_request *request, u64 sectors)
{
	const struct sl_disk *disk = step->policy.disk;
	u64 window_ns = disk->seek_ns + sl_transfer_ns(disk, sectors);

	return !request->contended || step->nr_live == 1 ||
	       context->pattern == STEP_STRIDED ||
	       step->scheme != STEP_THRASHING_AWARE ||
	       request->bare_ns * sectors * 100 >
		       window_ns * request->sectors * (100 + MIN_GAIN_PERCENT);
}

void step_window_consider(struct step *step, struct step_context *context,
			  struct sl_request *request, u64 now_ns)
{
	bool missed = request->presence < SL_IN_FLIGHT;
	u64 sectors, wait_ns;

	/* The head is elsewhere, so a first window would cost a seek. */
	if (!missed && !context->window_sectors)
		return;
	/* Until some have missed, nobody can tell whether a window would pay. */
	if (request->untimed && request->contended)
		return;
	/* The next window is asked for while half of the last one is left. */
	if (context->goal_sectors > context->fetched_sectors ||
	    ahead_sectors(context) * 2 > context->window_sectors)
		return;
	sectors = step_window_sectors(step, context);
	if (!sectors ||
	    (missed && !beats_misses(step, context, request, sectors)))
		return;

	wait_ns = missed ? 0 : slack_ns(step, context, sectors);
	if (wait_ns > EARLY_NS) {
		context->due_ns = now_ns + wait_ns;
		step_review_by(step, context->due_ns);
		return;
	}
	context->urgent = missed && sectors <= MAX_URGENT_SECTORS &&
			  context->pattern != STEP_STRIDED;
	request->fill |= context->urgent;
	set_goal(step, context, sectors);
}

/*
 * The next piece of the window, as sectors of the origin.  Returns how far it
 * goes along the run, or 0 at the edge of the device.
 */
static u64 next_piece(struct step *step, const struct step_context *context,
		      sector_t *start, u64 *sectors)
{
	u64 ahead = context->fetched_sectors - context->run_sectors;

	*sectors = min(context->goal_sectors - context->fetched_sectors,
		       PIECE_SECTORS);
	if (context->pattern == STEP_STRIDED) {
		*start = context->cursor +
			 div_u64(ahead, context->pitch_sectors) *
				 context->stride;
		*sectors = context->lengths[0];
	} else if (context->pattern == STEP_FORWARD) {
		*start = context->cursor + ahead;
	} else {
		*sectors = min(*sectors,
			       context->cursor - min(context->cursor, ahead));
		*start = context->cursor - ahead - *sectors;
	}
	if (*start >= step->policy.setup->sectors)
		return 0;
	return context->pattern == STEP_STRIDED ? context->pitch_sectors :
						  *sectors;
}

static struct step_context *first_pending(struct step *step)
{
	return list_first_entry_or_null(&step->pending, struct step_context,
					pending_link);
}

/* The rest of a window would come a whole round late, so it ends here. */
static void truncate_window(struct step_context *context)
{
	context->goal_sectors = context->fetched_sectors;
	context->window_sectors = ahead_sectors(context);
	context->piece_blocks = 0;
}

enum sl_offer step_next(struct sl_policy *policy, struct sl_extent *extent)
{
	struct step *step = to_step(policy);
	struct step_context *context = first_pending(step);
	sector_t start;
	u64 sectors;

	sl_assert_locked(policy);
	if (!context)
		return SL_OFFER_NONE;
	/* An empty extent lets step_taken() close the window. */
	if (context->fetched_sectors >= context->goal_sectors ||
	    !next_piece(step, context, &start, &sectors))
		return SL_OFFER_EXTENT;

	extent->first = min(sl_block_at(start) + context->piece_blocks,
			    sl_block_after(start + sectors) - 1);
	extent->nr_blocks = sl_block_after(start + sectors) - extent->first;
	extent->owner = &context->list.owner;
	/* Half, so that similar streams take nothing from each other. */
	extent->value = extent->owner->cost / 2;
	extent->proven_sectors = context->run_sectors;
	extent->turn = context->pattern == STEP_STRIDED ? NULL : &context->turn;
	extent->issuer = context->issuer;
	extent->urgent = context->urgent;
	return SL_OFFER_EXTENT;
}

void step_taken(struct sl_policy *policy, const struct sl_extent *extent,
		u32 nr_blocks, bool refused)
{
	struct step *step = to_step(policy);
	struct step_context *context = first_pending(step);
	sector_t start;
	u64 sectors;

	if (refused || !extent->nr_blocks) {
		if (context->fetched_sectors < context->goal_sectors)
			truncate_window(context);
	} else if (nr_blocks < extent->nr_blocks) {
		context->piece_blocks += nr_blocks;
	} else {
		context->fetched_sectors += next_piece(step, context, &start,
						       &sectors);
		context->piece_blocks = 0;
	}
	if (context->fetched_sectors >= context->goal_sectors) {
		context->urgent = false;
		list_del_init(&context->pending_link);
	}
}
