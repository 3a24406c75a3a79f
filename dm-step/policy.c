// SPDX-License-Identifier: GPL-2.0
/* What dm-step learns from each read, and its tunables and status. */
#include "step.h"

#define FIRST_REVIEW_NS (200 * NSEC_PER_MSEC)

/* How many skipped blocks one read releases. */
#define RELEASE_BLOCKS 256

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
	if (request->contended)
		return step->policy.disk->seek_ns;
	/* The drive puts one reader's own queue back in order. */
	if (context->pattern == STEP_FORWARD &&
	    sl_distance(step->policy.disk->bare_head, request->sector) <=
		    step_reorder_sectors(context))
		return 0;
	return sl_jump_ns(step->policy.disk, step->policy.disk->bare_head,
			  request->sector);
}

/* A read counts against its stream only if it was fetched and then lost. */
static void note_outcome(struct step *step, struct step_context *context,
			 struct sl_request *request)
{
	bool foreseen = context->run_sectors <= context->fetched_sectors;
	bool hit = request->presence >= SL_IN_FLIGHT;
	bool lost = foreseen && !hit && context->window_sectors &&
		    sl_request_end(request) >= context->cursor;

	ewma_hits_add(&context->hits, lost ? 0 : STEP_ALL_HITS);
	if (hit)
		context->hit_sectors += request->sectors;
	if (lost || !foreseen)
		step_window_reset(context);
	request->claimed = foreseen && hit;
	step_context_rank(step, context);
}

/* Releases the blocks that the reader has passed, unless it may still come. */
static void release_skipped(struct step_context *context)
{
	bool downward = context->pattern == STEP_BACKWARD ||
			(context->pattern == STEP_STRIDED &&
			 context->stride < 0);
	struct sl_block *oldest;
	u32 left = RELEASE_BLOCKS;

	while (left-- && (oldest = sl_prefetch_list_oldest(&context->list))) {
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
	context->nr_counted++;
	step_gain_wait(&step->gain, now_ns);
	note_outcome(step, context, request);
	release_skipped(context);
	step_window_consider(step, context, request, now_ns);
	step_review_by(step, now_ns + FIRST_REVIEW_NS);
}

static void step_read_done(struct sl_policy *policy, struct sl_request *request,
			   u64 now_ns)
{
	struct step_context *context = request->watch_data;

	/* The first read of a run is not counted, and ends first. */
	if (context->nr_waiting-- == context->nr_counted) {
		context->nr_counted--;
		step_gain_done(to_step(policy), request, now_ns);
	}
	context->alive_ns = now_ns;
}

static void step_read(struct sl_policy *policy, struct sl_request *request,
		      u64 now_ns)
{
	struct step *step = to_step(policy);
	struct step_context *context;

	sl_assert_locked(policy);
	if (request->claimed || !request->sectors)
		return;
	context = step_match(step, request);
	if (!context)
		return;
	note_timing(context, request, now_ns);
	context->issuer = request->issuer;
	context->nr_waiting++;
	request->watcher = policy;
	request->watch_data = context;
	if (context->life == STEP_LIVE)
		follow(step, context, request, now_ns);
}

static bool step_reset(struct sl_policy *policy)
{
	struct step *step = to_step(policy);

	if (step_contexts_clear(step))
		return true;
	step->gain = (struct step_gain){ .nr_waiting = step->gain.nr_waiting,
					 .since_ns = step->gain.since_ns };
	memset(&step->runs, 0, sizeof(step->runs));
	if (!step->nr_live)
		step->review_ns = SL_NEVER;
	return false;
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

static const struct sl_prefetcher_ops step_prefetcher = {
	.read = step_read,
	.read_done = step_read_done,
	.review = step_review,
	.next = step_next,
	.taken = step_taken,
	.arrived = step_arrived,
	.reset = step_reset,
};

static const struct sl_policy_type step_policy = {
	.name = "step",
	.order = 90,
	.by_default = true,
	.size = sizeof(struct step),
	.tunables = tunables,
	.owner = THIS_MODULE,
	.prefetcher = &step_prefetcher,
	.create = step_create,
	.destroy = step_destroy,
	.status = step_status,
};
module_sl_policy(step_policy);

MODULE_DESCRIPTION("Seekless policy that prefetches for sequential readers");
MODULE_ALIAS("dm-seekless-step");
MODULE_ALIAS("dm-seekless-default");
MODULE_LICENSE("GPL");
