// SPDX-License-Identifier: GPL-2.0
/*
 * Nobody says that a stream has ended; it just stops reading.  Ending one too
 * soon costs a seek, for it comes back with its next read.
 */
#include "step.h"

#define REVIEW_NS (100 * NSEC_PER_MSEC)
#define MIN_PATIENCE_NS (200 * NSEC_PER_MSEC)
#define PAUSE_FACTOR 4

/* Every live stream shortens the others' turns, however seldom it reads. */
#define MAX_PAUSE_NS (16ULL * NSEC_PER_SEC)

/* A reader that was waiting takes new data up sooner than this. */
#define TAKE_UP_NS (6 * NSEC_PER_MSEC)

void step_review_by(struct step *step, u64 when_ns)
{
	step->review_ns = min(step->review_ns, when_ns);
	sl_propose_at(&step->policy, step->review_ns);
}

static void end_stream(struct step *step, struct step_context *context)
{
	sl_trace(&step->policy, "end", context->cursor, 0,
		 context->run_sectors);
	step_context_set_life(step, context, STEP_ENDED);
	step_window_abandon(step, context);
}

/* Whether the data of its last read has yet to come. */
static bool is_waiting(struct step *step, const struct step_context *context)
{
	sector_t last = context->cursor;
	const struct sl_block *block;

	if (context->pattern == STEP_STRIDED)
		last -= context->stride;
	else if (context->pattern == STEP_FORWARD)
		last--;
	block = sl_lookup(&step->policy, sl_block_at(last));
	return block && block->pins;
}

/* A read that was passed down may be behind all the others in flight. */
static u64 patience_ns(const struct step *step,
		       const struct step_context *context)
{
	const struct sl_disk *disk = step->policy.disk;
	u64 longest_ns = context->pause_ns;
	u32 i;

	for (i = 0; i < STEP_HISTORY; i++)
		longest_ns =
			max_t(u64, longest_ns,
			      (u64)context->intervals_us[i] * NSEC_PER_USEC);
	return MIN_PATIENCE_NS +
	       min_t(u64, PAUSE_FACTOR * longest_ns, MAX_PAUSE_NS) +
	       2ULL * disk->in_flight * disk->seek_ns;
}

void step_review(struct step *step, u64 now_ns)
{
	struct step_context *context, *next;
	u64 next_ns = SL_NEVER;

	list_for_each_entry_safe(context, next, &step->live, live_link) {
		u64 end_ns;

		if (is_waiting(step, context))
			context->alive_ns = now_ns;
		end_ns = context->alive_ns + patience_ns(step, context);
		if (now_ns >= end_ns) {
			end_stream(step, context);
			continue;
		}
		if (context->due_ns && context->due_ns <= now_ns)
			step_window_open(step, context);
		next_ns = min(next_ns, context->due_ns ?
					       min(end_ns, context->due_ns) :
					       end_ns);
	}
	step->review_ns = max_t(u64, next_ns, now_ns + REVIEW_NS);
}

static struct step_context *holder_of(struct step *step,
				      const struct sl_block *block)
{
	const void *holder = block->holder;

	if (holder < (void *)step->contexts ||
	    holder >= (void *)(step->contexts + step->max_contexts))
		return NULL;
	return container_of(block->holder, struct step_context,
			    holding.estimator);
}

/*
 * A reader that is bound by the disk takes each slice up at once.  When it
 * does not, the rest of its window is cancelled while it is still queued.
 */
void step_data_arrived(struct step *step, const struct sl_io *io, u64 now_ns)
{
	struct step_context *context = holder_of(step, io->blocks);

	if (!context || context->life != STEP_LIVE ||
	    context->pattern == STEP_STRIDED || is_waiting(step, context))
		return;
	if (!context->idle_since_ns)
		context->idle_since_ns = now_ns;
	else if (now_ns - context->idle_since_ns >
		 TAKE_UP_NS + PAUSE_FACTOR * context->pause_ns)
		end_stream(step, context);
}
