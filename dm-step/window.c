// SPDX-License-Identifier: GPL-2.0
/* When a stream's next window is opened, and how its blocks are asked for. */
#include "step.h"

/* A first window this short goes down with the read that missed. */
#define MAX_URGENT_SECTORS 2048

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
	sl_propose_at(&step->policy, 0);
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
	sl_reprice(&context->holding.estimator,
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

void step_window_abandon(struct step *step, struct step_context *context)
{
	context->fetched_sectors = context->run_sectors;
	context->goal_sectors = context->run_sectors;
	context->due_ns = 0;
	context->urgent = false;
	if (context->holding.estimator.nr_blocks)
		make_pending(step, context);
}

/* How long a window could wait and still come, after a round, in good time. */
static u64 slack_ns(const struct step *step, const struct step_context *context,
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

void step_window_consider(struct step *step, struct step_context *context,
			  struct sl_request *request, u64 now_ns)
{
	bool missed = request->presence < SL_COMING;
	u64 sectors, wait_ns;

	/* The next window is asked for while half of the last one is left. */
	if (context->goal_sectors > context->fetched_sectors ||
	    ahead_sectors(context) * 2 > context->window_sectors)
		return;
	sectors = step_window_sectors(step, context);
	if (!sectors)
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
static u64 next_piece(const struct step *step,
		      const struct step_context *context, sector_t *start,
		      u64 *sectors)
{
	u64 ahead = context->fetched_sectors - context->run_sectors;

	*sectors = min(context->goal_sectors - context->fetched_sectors,
		       sl_block_sector(SL_PROPOSE_BLOCKS));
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

/* Returns how many blocks it dealt with. */
static u32 fetch_piece(struct step *step, struct step_context *context)
{
	struct sl_estimator *holder = &context->holding.estimator;
	struct sl_fetch fetch = {
		/* Half, so that streams alike take nothing from each other. */
		.bid = holder->cost / 2,
		.holder = holder,
		.turn = context->pattern == STEP_STRIDED ? NULL :
							   &context->turn,
		.urgent = context->urgent,
	};
	sector_t start;
	u64 sectors;
	u64 progress = next_piece(step, context, &start, &sectors);
	u32 done = 0;

	fetch.first = sl_block_at(start);
	fetch.nr_blocks = sl_block_after(start + sectors) - fetch.first;
	if (progress)
		done = sl_fetch(&step->policy, &fetch);
	if (progress && done == fetch.nr_blocks) {
		context->fetched_sectors += progress;
	} else {
		/* The window ends here: its tail must not come a turn late. */
		context->goal_sectors = context->fetched_sectors;
		context->window_sectors = ahead_sectors(context);
	}
	return done + 1;
}

/* Does one step of the context's work, and returns how many blocks it took. */
static u32 serve(struct step *step, struct step_context *context)
{
	u32 held = context->holding.estimator.nr_blocks;

	if (context->life == STEP_ENDED && held) {
		sl_holding_trim(&context->holding,
				held - min_t(u32, held, SL_PROPOSE_BLOCKS));
		return SL_PROPOSE_BLOCKS;
	}
	if (context->fetched_sectors < context->goal_sectors)
		return fetch_piece(step, context);
	context->urgent = false;
	list_del_init(&context->pending_link);
	return 1;
}

bool step_windows_fetch(struct step *step)
{
	struct step_context *context;
	u32 nr_blocks = 0;

	while ((context = list_first_entry_or_null(
			&step->pending, struct step_context, pending_link))) {
		if (nr_blocks >= SL_PROPOSE_BLOCKS * (context->urgent ? 4 : 1))
			return true;
		nr_blocks += serve(step, context);
	}
	return false;
}
