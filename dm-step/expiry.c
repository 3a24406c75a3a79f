// SPDX-License-Identifier: GPL-2.0
/*
 * Nobody says that a stream has ended; it just stops reading.  Ending one too
 * soon costs a seek, for it comes back with its next read.
 */
#include "step.h"

#define REVIEW_NS (100 * NSEC_PER_MSEC)
#define MIN_TIMEOUT_NS (200 * NSEC_PER_MSEC)
#define PAUSE_FACTOR 4

/* Every live stream shortens the others' turns, however seldom it reads. */
#define MAX_PAUSE_NS (16ULL * NSEC_PER_SEC)

/* A reader that was waiting asks for more within this time. */
#define TAKE_UP_NS (6 * NSEC_PER_MSEC)

void step_review_by(struct step *step, u64 when_ns)
{
	step->review_ns = min(step->review_ns, when_ns);
	sl_prefetch_at(&step->policy, step->review_ns);
}

static void end_stream(struct step *step, struct step_context *context)
{
	sl_trace(&step->policy, "end", context->cursor, 0,
		 context->run_sectors);
	step_context_set_life(step, context, STEP_ENDED);
	step_window_reset(context);
	context->due_ns = 0;
	context->urgent = false;
}

/*
 * The idle timeout is 200 ms, plus four times the longest recent gap between
 * reads (at most 16 s).
 */
static u64 timeout_ns(struct step *step, const struct step_context *context)
{
	u64 longest_ns = context->pause_ns;
	u32 i;

	for (i = 0; i < STEP_HISTORY; i++)
		longest_ns =
			max_t(u64, longest_ns,
			      (u64)context->intervals_us[i] * NSEC_PER_USEC);
	return MIN_TIMEOUT_NS +
	       min_t(u64, PAUSE_FACTOR * longest_ns, MAX_PAUSE_NS);
}

/* Ends the stream or opens its window, if due.  Returns its next deadline. */
static u64 review_stream(struct step *step, struct step_context *context,
			 u64 now_ns)
{
	u64 end_ns;

	if (context->nr_waiting)
		context->alive_ns = now_ns;
	end_ns = context->alive_ns + timeout_ns(step, context);
	if (now_ns >= end_ns) {
		end_stream(step, context);
		return SL_NEVER;
	}
	if (context->due_ns && context->due_ns <= now_ns)
		step_window_open(step, context);
	return context->due_ns ? min(end_ns, context->due_ns) : end_ns;
}

/* Goes round the live streams in batches, moving each to the back. */
bool step_review(struct sl_policy *policy, u64 now_ns)
{
	struct step *step = to_step(policy);
	u32 left = STEP_BATCH_CONTEXTS;

	sl_assert_locked(policy);
	if (!step->nr_unreviewed && now_ns >= step->review_ns) {
		step->nr_unreviewed = step->nr_live;
		step->review_ns = SL_NEVER;
	}
	step->nr_unreviewed = min(step->nr_unreviewed, step->nr_live);
	for (; step->nr_unreviewed && left; step->nr_unreviewed--, left--) {
		struct step_context *context = list_first_entry(
			&step->live, struct step_context, live_link);
		u64 next_ns;

		list_move_tail(&context->live_link, &step->live);
		next_ns = max_t(u64, review_stream(step, context, now_ns),
				now_ns + REVIEW_NS);
		step->review_ns = min(step->review_ns, next_ns);
	}
	sl_prefetch_at(policy, step->review_ns);
	return step->nr_unreviewed;
}

/*
 * A reader that is bound by the disk reads each command's data at once.  When
 * it does not, the rest of its window is cancelled while it is still queued.
 */
void step_arrived(struct sl_policy *policy, struct sl_prefetch_list *list,
		  u64 now_ns)
{
	struct step_context *context = container_of(list, struct step_context,
						    list);
	struct step *step = to_step(policy);

	if (context->life != STEP_LIVE || context->pattern == STEP_STRIDED ||
	    context->nr_waiting)
		return;
	if (!context->idle_since_ns)
		context->idle_since_ns = now_ns;
	else if (now_ns - context->idle_since_ns >
		 TAKE_UP_NS + PAUSE_FACTOR * context->pause_ns)
		end_stream(step, context);
}
