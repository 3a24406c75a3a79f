/* SPDX-License-Identifier: GPL-2.0 */
/*
 * dm-step follows sequential readers and prefetches as far as pays.  It is
 * after "STEP: Sequentiality and Thrashing Detection Based Prefetching" by
 * Liang, Jiang and Zhang.
 *
 * Each read that continues no other gets a context.  A second read makes that
 * a stream, and what the stream has read so far is its run:
 *
 *	          next read            silent for long
 *	  LONE -------------> LIVE -------------------> ENDED
 *	                        ^                         |
 *	                        +------- next read -------+
 *
 *	start of run        run_sectors    fetched_sectors    goal_sectors
 *	|------- read ------|--- cached ---|--- to be offered ---|
 *	                          |<------- the last window ---->|
 *
 *	match.c		finds a read's context
 *	scheme.c	sizes the next window, from the runs seen (runs.c)
 *	gain.c		measures whether windows beat the bare disk at all
 *	baseline.c	the paper's other schemes, to compare with
 *	window.c	opens windows and offers them to the core
 *	expiry.c	ends the streams that have stopped reading
 *
 * The target's lock covers everything here.
 */
#ifndef STEP_H
#define STEP_H

#include <seekless/prefetcher.h>

#include "length.h"
#include "runs.h"

/* A hit ratio of 1. */
#define STEP_ALL_HITS 256

DECLARE_EWMA(hits, 4, 8)

/* How many contexts one call deals with. */
#define STEP_BATCH_CONTEXTS 64

enum step_pattern {
	STEP_FORWARD,
	STEP_BACKWARD,
	STEP_STRIDED,
};

enum step_confidence {
	STEP_NEW,
	STEP_LOW,
	STEP_HIGH,
	STEP_QUEUES,
};

enum step_life {
	STEP_LONE, /* one read so far */
	STEP_LIVE,
	STEP_ENDED, /* silent for long, though it may come back */
};

enum step_scheme {
	STEP_THRASHING_AWARE,
	STEP_CONSERVATIVE,
	STEP_BY_HITS,
	STEP_SEQUENCE_AWARE,
};

enum step_curve {
	STEP_LEARNED,
	STEP_LINEAR,
	STEP_EXPONENTIAL,
	STEP_DEFLECTED,
};

/* What the streams have lately read, and for how long any of them waited. */
struct step_rate {
	u64 sectors;
	u64 ns;
};

/**
 * struct step_gain - see gain.c
 * @bare: the rate without windows
 * @aided: and with them
 * @turns: the streams are taking turns
 * @aided_ns: when a window last served a read
 * @nr_waiting: reads of live streams that have not ended
 * @since_ns: the waiting up to this time has been counted
 */
struct step_gain {
	struct step_rate bare;
	struct step_rate aided;
	bool turns;
	u64 aided_ns;
	u32 nr_waiting;
	u64 since_ns;
};

/**
 * struct step_context - one reader, or one read that may become a reader
 * @node: in the index, by @cursor
 * @queue_link: on the queue of its @confidence, or the free list
 * @live_link: on the live list while it is STEP_LIVE
 * @pending_link: on the pending list while it has a window to offer
 *
 * @cursor: where the next read should start, or end if it goes backward
 * @low: the lowest sector read
 * @high: the sector after the highest
 * @stride: from one read's start to the next; a guess unless STEP_STRIDED
 * @pitch_sectors: what one stride counts for in the lengths below
 * @read_sectors: how much was really read of @low to @high
 * @disorder_sectors: how far behind a forward cursor reads have arrived
 * @descents: reads in a row that went downward
 * @serial: the policy's when it last matched
 *
 * Lengths along the run, whichever way it goes:
 * @run_sectors: how far the reader has come
 * @fetched_sectors: how far prefetching has
 * @goal_sectors: and how far it is to go
 * @window_sectors: the length of the last window, 0 before the first
 * @piece_blocks: how much of the next piece the core has taken, in blocks
 * @hit_sectors: how much of the run came from the cache
 *
 * @intensity_ns: the moving average of what its reads lose to seeks
 * @read_ns: when it last read
 * @alive_ns: when it was last known to read, or to wait for the disk
 * @pause_ns: the longest recent time from a hit to the next read
 * @idle_since_ns: since when data has been arriving unread, or 0
 * @due_ns: when a window that was put off is to be fetched, or 0
 * @nr_waiting: its reads that have not ended
 * @nr_counted: those of them that gain.c counts
 * @issuer: that of its last read
 * @was_hit: the last read did not wait
 * @urgent: the window goes down with the read that missed
 */
struct step_context {
	struct rb_node node;
	struct list_head queue_link;
	struct list_head live_link;
	struct list_head pending_link;
	enum step_confidence confidence;
	enum step_life life;

	enum step_pattern pattern;
	sector_t cursor;
	sector_t low;
	sector_t high;
	s64 stride;
	u32 pitch_sectors;
	u64 read_sectors;
	u32 disorder_sectors;
	u32 descents;
	u32 serial;

	u64 run_sectors;
	u64 fetched_sectors;
	u64 goal_sectors;
	u64 window_sectors;
	u32 piece_blocks;
	u64 hit_sectors;

	u32 nr_reads;
	u32 lengths[STEP_HISTORY];
	u32 intervals_us[STEP_HISTORY];
	struct ewma_hits hits;
	u32 intensity_ns;
	u64 read_ns;
	u64 alive_ns;
	u64 pause_ns;
	u64 idle_since_ns;
	u64 due_ns;
	u32 nr_waiting;
	u32 nr_counted;
	u8 issuer;
	bool was_hit;
	bool urgent;

	struct sl_prefetch_list list;
	struct sl_turn turn;
};

/**
 * struct step - the policy on one target
 * @contexts: all @max_contexts of them, allocated at the start
 * @queues: by confidence, the least recently used first
 * @serial: counts reads
 * @review_ns: when the live contexts are next checked for expiry
 * @nr_unreviewed: how many at the front of @live that check has yet to see
 */
struct step {
	struct sl_policy policy;

	u32 scheme;
	u32 curve;
	u32 curve_percent;
	u32 curvature;
	u32 hits_percent;
	u32 efficiency;
	u32 round_ms;
	u32 max_contexts;

	struct step_context *contexts;
	struct list_head free;
	struct list_head queues[STEP_QUEUES];
	struct list_head live;
	struct list_head pending;
	struct rb_root index;
	u32 nr_live;
	u32 nr_discarded;

	struct step_gain gain;
	struct step_runs runs;
	struct sl_share share;
	u32 serial;
	u64 review_ns;
	u32 nr_unreviewed;
	u64 nr_windows;
};

static inline struct step *to_step(struct sl_policy *policy)
{
	return container_of(policy, struct step, policy);
}

static inline u32 step_hit_ratio(const struct step_context *context)
{
	struct ewma_hits hits = context->hits;

	return ewma_hits_read(&hits);
}

/* The expected length of the next request, counted along the run. */
static inline u32 step_request_sectors(const struct step_context *context)
{
	if (context->pattern == STEP_STRIDED)
		return context->pitch_sectors;
	return step_next_request(context->lengths,
				 min_t(u32, context->nr_reads, STEP_HISTORY));
}

/* context.c: the pool, the index and the three queues. */
int step_contexts_create(struct step *step);
bool step_contexts_clear(struct step *step);

/* Returns NULL if every context is in use and none can be given up yet. */
struct step_context *step_context_new(struct step *step, sector_t cursor);
void step_context_move(struct step *step, struct step_context *context,
		       sector_t cursor);
void step_context_rank(struct step *step, struct step_context *context);
void step_context_set_life(struct step *step, struct step_context *context,
			   enum step_life life);

/* match.c: finds or starts the read's context, and advances its run. */
struct step_context *step_match(struct step *step,
				const struct sl_request *request);

/* How far from its cursor a stream's reads may arrive out of order. */
u32 step_reorder_sectors(const struct step_context *context);

/* scheme.c: the length of the next window; 0 for none. */
u64 step_window_sectors(struct step *step, const struct step_context *context);

/* What a stream that has earned confidence may read ahead while it is alone. */
u64 step_confident_sectors(struct step *step,
			   const struct step_context *context);

/* gain.c: a read of a live stream begins, and ends. */
void step_gain_wait(struct step_gain *gain, u64 now_ns);
void step_gain_done(struct step *step, const struct sl_request *request,
		    u64 now_ns);

/* Whether the streams get more if they take turns of this length. */
bool step_turns_gain(struct step *step, u64 window_sectors);

/* baseline.c: the next window's length, if another scheme or curve is chosen. */
u64 step_baseline_scheme(struct step *step, const struct step_context *context);
u64 step_baseline_curve(struct step *step, const struct step_context *context);

/* window.c */
void step_window_consider(struct step *step, struct step_context *context,
			  struct sl_request *request, u64 now_ns);
void step_window_open(struct step *step, struct step_context *context);
enum sl_offer step_next(struct sl_policy *policy, struct sl_extent *extent);
void step_taken(struct sl_policy *policy, const struct sl_extent *extent,
		u32 nr_blocks, bool refused);

/* Forgets what was to be fetched: prefetching starts again at the reader. */
static inline void step_window_reset(struct step_context *context)
{
	context->fetched_sectors = context->run_sectors;
	context->goal_sectors = context->run_sectors;
	context->piece_blocks = 0;
}

/* expiry.c */
void step_review_by(struct step *step, u64 when_ns);
bool step_review(struct sl_policy *policy, u64 now_ns);
void step_arrived(struct sl_policy *policy, struct sl_prefetch_list *list,
		  u64 now_ns);

#endif
