// SPDX-License-Identifier: GPL-2.0
/*
 * Which stream a read belongs to.  An exact continuation always counts.  A
 * near one counts only for a run that is dense and recent, or else random
 * reads would keep running into the thousands of contexts that they leave.
 */
#include "step.h"

#define REORDER_SECTORS 512
#define REORDER_REQUESTS 32
#define MAX_REORDER_SECTORS 16384
#define MAX_STRIDE_SECTORS 131072

/* How many contexts on each side of the read are tried. */
#define NEIGHBOURS 3

/* A run this long is a stream, and may have more holes than a younger one. */
#define ESTABLISHED_READS 4
#define YOUNG_SPARSENESS 2
#define ESTABLISHED_SPARSENESS 4

#define RECENT_READS 64
#define TURNING_DESCENTS 2

/* The better the fit, the higher. */
enum fit {
	FIT_NONE,
	FIT_NEAR_YOUNG,
	FIT_STRIDE,
	FIT_EXACT_YOUNG,
	FIT_NEAR,
	FIT_EXACT,
};

struct candidates {
	struct step_context *best;
	enum fit fit;
	s64 stride;
};

static u64 magnitude(s64 n)
{
	return n < 0 ? -n : n;
}

u32 step_reorder_sectors(const struct step_context *context)
{
	return clamp_t(u64, (u64)context->lengths[0] * REORDER_REQUESTS,
		       REORDER_SECTORS, MAX_REORDER_SECTORS);
}

static bool is_recent(struct step *step, const struct step_context *context)
{
	return step->serial - context->serial <=
	       RECENT_READS +
		       2 * (step->nr_live + step->policy.disk->in_flight);
}

static bool continues(const struct step_context *context,
		      const struct sl_request *request)
{
	if (context->pattern == STEP_STRIDED)
		return request->sector == context->cursor &&
		       request->sectors == context->lengths[0];
	if (context->pattern == STEP_BACKWARD)
		return sl_request_end(request) == context->cursor;
	return request->sector == context->cursor ||
	       (context->nr_reads < ESTABLISHED_READS &&
		sl_request_end(request) == context->low);
}

static bool is_near(const struct step_context *context,
		    const struct sl_request *request, u32 sparseness)
{
	u64 span = max(context->high, sl_request_end(request)) -
		   min(context->low, request->sector);
	/* A deep queue's requests are all of one size. */
	u32 reach = request->sectors == context->lengths[0] ?
			    step_reorder_sectors(context) :
			    REORDER_SECTORS;

	return context->pattern != STEP_STRIDED &&
	       sl_distance(request->sector, context->cursor) <= reach &&
	       span <= (context->read_sectors + request->sectors) * sparseness;
}

/* The stride from a lone read to this one, if that is plausible; else 0. */
static s64 stride_from(struct step *step, const struct step_context *context,
		       const struct sl_request *request)
{
	s64 stride = request->sector - context->low;

	if (context->life != STEP_LONE || !is_recent(step, context) ||
	    context->lengths[0] != request->sectors ||
	    magnitude(stride) <= request->sectors ||
	    magnitude(stride) > MAX_STRIDE_SECTORS)
		return 0;
	return stride;
}

static enum fit fit_of(struct step *step, const struct step_context *context,
		       const struct sl_request *request, s64 stride)
{
	bool exact = continues(context, request);

	if (context->nr_reads >= ESTABLISHED_READS) {
		if (exact)
			return FIT_EXACT;
		if (context->life == STEP_LIVE &&
		    is_near(context, request, ESTABLISHED_SPARSENESS))
			return FIT_NEAR;
		return FIT_NONE;
	}
	if (exact)
		return FIT_EXACT_YOUNG;
	if (stride && stride == context->stride)
		return FIT_STRIDE;
	if (is_recent(step, context) &&
	    is_near(context, request, YOUNG_SPARSENESS) &&
	    (request->sector < context->low ||
	     sl_request_end(request) > context->high))
		return FIT_NEAR_YOUNG;
	return FIT_NONE;
}

static void try_side(struct step *step, const struct sl_request *request,
		     struct rb_node *node, bool upward,
		     struct candidates *found)
{
	u32 left;

	for (left = NEIGHBOURS; node && left; left--) {
		struct step_context *context =
			rb_entry(node, struct step_context, node);
		s64 stride = stride_from(step, context, request);
		enum fit fit = fit_of(step, context, request, stride);

		if (fit > found->fit) {
			found->best = context;
			found->fit = fit;
		}
		if (stride && (!found->stride ||
			       magnitude(stride) < magnitude(found->stride)))
			found->stride = stride;
		node = upward ? rb_next(node) : rb_prev(node);
	}
}

static struct candidates search(struct step *step,
				const struct sl_request *request)
{
	struct rb_node *node = step->index.rb_node, *below = NULL,
		       *above = NULL;
	struct candidates found = {};

	while (node) {
		if (rb_entry(node, struct step_context, node)->cursor <=
		    request->sector) {
			below = node;
			node = node->rb_right;
		} else {
			above = node;
			node = node->rb_left;
		}
	}
	try_side(step, request, below, false, &found);
	if (found.fit != FIT_EXACT)
		try_side(step, request, above, true, &found);
	return found;
}

/* A long stride costs the disk one short jump, however long it is. */
static void begin_striding(struct step *step, struct step_context *context)
{
	context->pattern = STEP_STRIDED;
	context->pitch_sectors = min(
		magnitude(context->stride),
		context->lengths[0] + sl_seek_sectors(step->policy.disk) / 8);
	context->run_sectors = 2ULL * context->pitch_sectors;
}

/* Returns how far the read carries a dense run; each sector counts once. */
static u64 extend(struct step_context *context,
		  const struct sl_request *request)
{
	sector_t low = min(context->low, request->sector);
	sector_t high = max(context->high, sl_request_end(request));
	u64 down = context->low - low, up = high - context->high;

	if (!up && context->pattern == STEP_FORWARD)
		context->disorder_sectors = max_t(u64,
						  context->disorder_sectors,
						  high - request->sector);
	context->low = low;
	context->high = high;
	context->read_sectors = min(context->read_sectors + request->sectors,
				    high - low);
	context->descents = down && !up ? context->descents + 1 : 0;
	if (context->descents == TURNING_DESCENTS &&
	    context->nr_reads < ESTABLISHED_READS)
		context->pattern = STEP_BACKWARD;
	return context->pattern == STEP_BACKWARD ? down : up;
}

static void advance(struct step *step, struct step_context *context,
		    const struct sl_request *request)
{
	u64 before = context->run_sectors;
	sector_t cursor;

	if (context->life == STEP_ENDED)
		step_context_set_life(step, context, STEP_LIVE);
	if (context->pattern == STEP_STRIDED) {
		context->run_sectors += context->pitch_sectors;
		cursor = request->sector + context->stride;
	} else {
		context->run_sectors += extend(context, request);
		cursor = context->pattern == STEP_FORWARD ? context->high :
							    context->low;
	}
	step_context_move(step, context, cursor);
	if (context->life == STEP_LONE)
		step_context_set_life(step, context, STEP_LIVE);
	else
		step_runs_grow(&step->runs, before, context->run_sectors);
}

struct step_context *step_match(struct step *step,
				const struct sl_request *request)
{
	struct candidates found = search(step, request);
	struct step_context *context = found.best;

	if (!context) {
		context = step_context_new(step, sl_request_end(request));
		if (!context)
			return NULL;
		context->low = request->sector;
		context->high = sl_request_end(request);
		context->read_sectors = request->sectors;
		context->run_sectors = request->sectors;
		/* A third read at this distance confirms it. */
		context->stride = found.stride;
	} else {
		if (found.fit == FIT_STRIDE)
			begin_striding(step, context);
		advance(step, context, request);
	}
	context->serial = ++step->serial;
	return context;
}
