// SPDX-License-Identifier: GPL-2.0
/* The contexts: their pool, their index and their three LRU queues. */
#include "step.h"

#define PROMOTE_READS 4
#define PROMOTE_RATIO (STEP_ALL_HITS * 3 / 4)
#define DEMOTE_RATIO (STEP_ALL_HITS / 2)

/* How many one purge takes from each queue. */
static const u32 purge_weights[STEP_QUEUES] = {
	[STEP_NEW] = 20,
	[STEP_LOW] = 8,
	[STEP_HIGH] = 4,
};

int step_contexts_create(struct step *step)
{
	u32 i;

	step->contexts = kvcalloc(step->max_contexts, sizeof(*step->contexts),
				  GFP_KERNEL);
	if (!step->contexts)
		return -ENOMEM;
	INIT_LIST_HEAD(&step->free);
	INIT_LIST_HEAD(&step->live);
	INIT_LIST_HEAD(&step->pending);
	for (i = 0; i < STEP_QUEUES; i++)
		INIT_LIST_HEAD(&step->queues[i]);
	for (i = 0; i < step->max_contexts; i++)
		list_add_tail(&step->contexts[i].queue_link, &step->free);
	return 0;
}

void step_context_set_life(struct step *step, struct step_context *context,
			   enum step_life life)
{
	if (context->life == life)
		return;
	if (life == STEP_LIVE) {
		if (context->life == STEP_ENDED)
			step_runs_resume(&step->runs, context->run_sectors);
		else
			step_runs_begin(&step->runs);
		list_add_tail(&context->live_link, &step->live);
		step->nr_live++;
	} else if (context->life == STEP_LIVE) {
		step_runs_end(&step->runs, context->run_sectors);
		list_del(&context->live_link);
		step->nr_live--;
	}
	context->life = life;
	sl_prefetch_list_limit(&context->list,
			       life == STEP_ENDED ? 0 : U32_MAX);
}

/*
 * A context can be reused only when its reads have ended and the core has
 * released its blocks.  Until then it stays in its queue, where a later purge finds it.
 */
static void discard(struct step *step, struct step_context *context)
{
	step_context_set_life(step, context, STEP_ENDED);
	step_window_reset(context);
	list_del_init(&context->pending_link);
	if (context->list.owner.nr_blocks || context->nr_waiting)
		return;
	rb_erase(&context->node, &step->index);
	list_move(&context->queue_link, &step->free);
	step->nr_discarded++;
}

/* Discards the oldest of a queue, sparing the live if @spare_live. */
static void purge_queue(struct step *step, enum step_confidence queue,
			u32 count, bool spare_live)
{
	struct step_context *context, *next;

	list_for_each_entry_safe(context, next, &step->queues[queue],
				 queue_link) {
		if (!count--)
			break;
		if (!spare_live || context->life != STEP_LIVE)
			discard(step, context);
	}
}

/* A flood of random reads must not push out the streams beside it. */
static void purge(struct step *step, bool spare_live)
{
	enum step_confidence queue;

	for (queue = 0; queue < STEP_QUEUES; queue++)
		purge_queue(step, queue, purge_weights[queue], spare_live);
}

/* Discards a batch of contexts.  Returns true if there may be more. */
bool step_contexts_clear(struct step *step)
{
	u32 before = step->nr_discarded;
	enum step_confidence queue;

	for (queue = 0; queue < STEP_QUEUES; queue++)
		purge_queue(step, queue, STEP_BATCH_CONTEXTS, false);
	return step->nr_discarded - before >= STEP_BATCH_CONTEXTS;
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	return rb_entry(a, struct step_context, node)->cursor <
	       rb_entry(b, struct step_context, node)->cursor;
}

struct step_context *step_context_new(struct step *step, sector_t cursor)
{
	struct step_context *context;

	if (list_empty(&step->free))
		purge(step, true);
	if (list_empty(&step->free))
		purge(step, false);
	if (list_empty(&step->free))
		return NULL;
	context = list_first_entry(&step->free, struct step_context,
				   queue_link);
	list_del(&context->queue_link);
	*context = (struct step_context){ .cursor = cursor };
	ewma_hits_add(&context->hits, STEP_ALL_HITS / 2);
	INIT_LIST_HEAD(&context->pending_link);
	sl_prefetch_list_init(&step->policy, &context->list);
	list_add_tail(&context->queue_link, &step->queues[STEP_NEW]);
	rb_add(&context->node, &step->index, comes_before);
	return context;
}

void step_context_move(struct step *step, struct step_context *context,
		       sector_t cursor)
{
	rb_erase(&context->node, &step->index);
	context->cursor = cursor;
	rb_add(&context->node, &step->index, comes_before);
}

void step_context_rank(struct step *step, struct step_context *context)
{
	if (step_hit_ratio(context) < DEMOTE_RATIO)
		context->confidence = STEP_LOW;
	else if (context->nr_reads >= PROMOTE_READS &&
		 step_hit_ratio(context) >= PROMOTE_RATIO)
		context->confidence = STEP_HIGH;
	list_move_tail(&context->queue_link,
		       &step->queues[context->confidence]);
}
