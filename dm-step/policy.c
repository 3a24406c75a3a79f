// SPDX-License-Identifier: GPL-2.0
/* dm-step's answers to the core. */
#include "step.h"

#define HIT_WEIGHT 8
#define FIRST_REVIEW_NS (200 * NSEC_PER_MSEC)

static struct step *to_step(struct sl_policy *policy)
{
	return container_of(policy, struct step, policy);
}

static void push(u32 *history, u32 value)
{
	memmove(history + 1, history, (STEP_HISTORY - 1) * sizeof(*history));
	history[0] = value;
}

static void note_timing(struct step_context *context,
			const struct sl_request *request, u64 now_ns)
{
	u64 interval_ns = now_ns - context->read_ns;

	if (context->nr_reads) {
		push(context->intervals_us,
		     min_t(u64, div_u64(interval_ns, NSEC_PER_USEC), U32_MAX));
		if (context->was_hit)
			context->pause_ns = max(context->pause_ns, interval_ns);
	}
	push(context->lengths, request->sectors);
	context->nr_reads += context->nr_reads < U32_MAX;
	context->read_ns = now_ns;
	context->alive_ns = now_ns;
	context->idle_since_ns = 0;
	context->was_hit = request->presence == SL_PRESENT;
}

/* A hit is charged the seek that it avoided, or success would end prefetch. */
static u32 seek_cost_ns(struct step *step, const struct step_context *context,
			const struct sl_request *request)
{
	if (request->rivalled)
		return step->policy.disk->seek_ns;
	/* The drive puts one reader's own queue back in order. */
	if (context->pattern == STEP_FORWARD &&
	    sl_distance(step->last_end, request->sector) <=
		    step_reorder_sectors(context))
		return 0;
	return sl_jump_ns(&step->policy, step->last_end, request->sector);
}

/* A read counts against its stream only if it was fetched and then lost. */
static void note_outcome(struct step *step, struct step_context *context,
			 struct sl_request *request)
{
	bool foreseen = context->run_sectors <= context->fetched_sectors;
	bool hit = request->presence >= SL_COMING;
	bool lost = foreseen && !hit && context->window_sectors &&
		    sl_request_end(request) >= context->cursor;

	context->hit_ratio +=
		((lost ? 0 : STEP_ALL_HITS) - (s32)context->hit_ratio) /
		HIT_WEIGHT;
	if (hit)
		context->hit_sectors += request->sectors;
	if (lost || !foreseen) {
		context->fetched_sectors = context->run_sectors;
		context->goal_sectors = context->run_sectors;
	}
	request->hinted = foreseen && hit;
	step_context_rank(step, context);
}

/* What the reader has passed over goes, once it cannot be a late arrival. */
static void release_skipped(struct step_context *context)
{
	bool downward = context->pattern == STEP_BACKWARD ||
			(context->pattern == STEP_STRIDED &&
			 context->stride < 0);
	struct sl_block *oldest;

	while ((oldest = list_first_entry_or_null(&context->holding.blocks,
						  struct sl_block,
						  holder_link))) {
		s64 behind = context->cursor - sl_block_sector(oldest->number);

		if ((downward ? -behind : behind) <=
		    step_reorder_sectors(context))
			break;
		sl_release(oldest);
	}
}

static void follow(struct step *step, struct step_context *context,
		   struct sl_request *request, u64 now_ns)
{
	sl_share_earn(&step->policy, &step->share,
		      sl_block_after(request->sectors));
	/* Every run begins with a seek, so that one shows no thrashing. */
	context->intensity_ns =
		step_intensity(context->intensity_ns, context->nr_reads - 1,
			       seek_cost_ns(step, context, request));
	note_outcome(step, context, request);
	release_skipped(context);
	step_window_consider(step, context, request, now_ns);
	step_review_by(step, now_ns + FIRST_REVIEW_NS);
}

static void step_read(struct sl_policy *policy, struct sl_request *request,
		      u64 now_ns)
{
	struct step *step = to_step(policy);

	if (!request->hinted && request->sectors) {
		struct step_context *context = step_match(step, request);

		note_timing(context, request, now_ns);
		if (context->life == STEP_LIVE)
			follow(step, context, request, now_ns);
	}
	step->last_end = sl_request_end(request);
}

static void step_invalidate(struct sl_policy *policy,
			    struct sl_request *request, bool completed,
			    u64 now_ns)
{
	if (!completed && request->op == SL_WRITE)
		to_step(policy)->last_end = sl_request_end(request);
}

static bool step_propose(struct sl_policy *policy, u64 now_ns)
{
	struct step *step = to_step(policy);

	if (now_ns >= step->review_ns)
		step_review(step, now_ns);
	sl_propose_at(policy, step->review_ns);
	return step_windows_fetch(step);
}

static void step_completed(struct sl_policy *policy, const struct sl_io *io,
			   int error, u64 now_ns)
{
	if (io->kind == SL_IO_FETCH)
		step_data_arrived(to_step(policy), io, now_ns);
}

static void step_emptied(struct sl_policy *policy)
{
	struct step *step = to_step(policy);

	step_contexts_clear(step);
	memset(&step->runs, 0, sizeof(step->runs));
	step->review_ns = SL_NEVER;
}

static void step_status(struct sl_policy *policy, struct sl_text *text)
{
	struct step *step = to_step(policy);

	sl_text_add(text, " step_streams=%u step_windows=%llu", step->nr_live,
		    step->nr_windows);
}

static int step_create(struct sl_policy *policy, const char **reason)
{
	struct step *step = to_step(policy);

	step->review_ns = SL_NEVER;
	sl_share_init(policy, &step->share, SL_SHARE_ACCESSES / 2);
	*reason = "Cannot allocate dm-step's contexts";
	return step_contexts_create(step);
}

static void step_destroy(struct sl_policy *policy)
{
	kvfree(to_step(policy)->contexts);
}

static const char *const scheme_names[] = {
	[STEP_THRASHING_AWARE] = "ta",
	[STEP_CONSERVATIVE] = "con",
	[STEP_BY_HITS] = "bb",
	[STEP_SEQUENCE_AWARE] = "sa",
};

static const char *const curve_names[] = {
	[STEP_LEARNED] = "learned",
	[STEP_LINEAR] = "linear",
	[STEP_EXPONENTIAL] = "exponential",
	[STEP_DEFLECTED] = "deflected",
};

#define TUNABLE(field, ...)                                               \
	{                                                                 \
		"step_" #field, offsetof(struct step, field), __VA_ARGS__ \
	}

static const struct sl_tunable tunables[] = {
	TUNABLE(scheme, .max = STEP_SEQUENCE_AWARE, .words = scheme_names),
	TUNABLE(curve, .max = STEP_DEFLECTED, .words = curve_names),
	TUNABLE(curve_percent, .min = 1, .initial = 100, .max = 1000),
	TUNABLE(curvature, .min = 1, .initial = 3, .max = 8),
	TUNABLE(hits_percent, .min = 1, .initial = 50, .max = 1000),
	TUNABLE(efficiency, .min = 10, .initial = 93, .max = 99),
	TUNABLE(round_ms, .min = 10, .initial = 1600, .max = 60000),
	TUNABLE(max_contexts, .min = 32, .initial = 4096, .max = 65536,
		.table_only = true),
	{}
};

struct sl_policy_type step_policy = {
	.name = "step",
	.order = 90,
	.size = sizeof(struct step),
	.tunables = tunables,
	.owner = THIS_MODULE,
	.create = step_create,
	.destroy = step_destroy,
	.read = step_read,
	.invalidate = step_invalidate,
	.propose = step_propose,
	.completed = step_completed,
	.emptied = step_emptied,
	.status = step_status,
};

SL_BUILTIN_POLICY(step_policy)
