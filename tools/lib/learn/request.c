// SPDX-License-Identifier: GPL-2.0
#include <lib/stats/lru.h>
#include <lib/trace/alloc.h>

#include "vectors.h"

/* An address that lies deeper than half of this may count as new. */
#define LRU_ADDRESSES BIT(19)

const char *const request_feature_names[SERVICE_FEATURES] = {
	"count_1ms",  "count_10ms", "count_100ms", "count_1s",	 "count_10s",
	"count_100s", "lbn",	    "lbn_diff_1",  "lbn_diff_2", "lbn_diff_3",
	"is_write",   "size",	    "lru_stack",   "seq",	 "gap",
};

/* Trails the walk, so that no window's requests need to be kept. */
struct window {
	struct trace_cursor cursor;
	struct trace_request oldest;
	u64 oldest_position;
};

/**
 * struct request_walk - the state
 * @ahead: the request after the current one, if @has_ahead
 * @behind: those before it, the nearest first
 * @busy_until_ns: when the last of those completed
 */
struct request_walk {
	struct trace_cursor cursor;
	struct trace_request ahead;
	bool has_ahead;
	struct trace_request behind[LBN_DIFFS];
	u64 position;
	u64 busy_until_ns;
	struct lru *lru;
	u32 nr_windows;
	struct window windows[COUNT_WINDOWS];
};

struct request_walk *request_walk_start(const struct trace *trace,
					bool with_counts)
{
	struct request_walk *walk;

	ALLOCATE(walk, 1);
	trace_start(&walk->cursor, trace);
	walk->has_ahead = trace_next_transfer(&walk->cursor, &walk->ahead);
	walk->lru = lru_create(LRU_ADDRESSES);
	walk->nr_windows = with_counts ? COUNT_WINDOWS : 0;
	for (u32 i = 0; i < walk->nr_windows; i++) {
		struct window *window = &walk->windows[i];

		trace_start(&window->cursor, trace);
		trace_next_transfer(&window->cursor, &window->oldest);
	}
	return walk;
}

void request_walk_stop(struct request_walk *walk)
{
	for (u32 i = 0; i < walk->nr_windows; i++)
		trace_stop(&walk->windows[i].cursor);
	lru_destroy(walk->lru);
	trace_stop(&walk->cursor);
	free(walk);
}

static void count_arrivals(struct request_walk *walk, u64 now_ns,
			   double *counts)
{
	u64 length_ns = NSEC_PER_MSEC;

	for (u32 i = 0; i < walk->nr_windows; i++, length_ns *= 10) {
		struct window *window = &walk->windows[i];

		for (; window->oldest.time_ns + length_ns < now_ns;
		     window->oldest_position++)
			trace_next_transfer(&window->cursor, &window->oldest);
		counts[i] = walk->position - window->oldest_position;
	}
}

/* A stride that the last or the next request shares counts as sequential. */
static bool is_sequential(const struct request_walk *walk, u64 sector)
{
	u64 stride = sector - walk->behind[0].sector;

	if (walk->position >= 2 &&
	    stride == walk->behind[0].sector - walk->behind[1].sector)
		return true;
	return walk->position >= 1 && walk->has_ahead &&
	       stride == walk->ahead.sector - sector;
}

static bool is_alone(struct request_walk *walk,
		     const struct trace_request *request)
{
	u64 end_ns = request->time_ns + request->response_ns;
	bool alone = request->time_ns >= walk->busy_until_ns &&
		     (!walk->has_ahead || end_ns <= walk->ahead.time_ns);

	if (request->response_ns == TRACE_NO_RESPONSE)
		return false;
	walk->busy_until_ns = max(walk->busy_until_ns, end_ns);
	return alone;
}

bool request_walk_next(struct request_walk *walk, struct request_vector *vector)
{
	const struct trace_request *request = &vector->request;
	double *of = vector->of;
	u32 depth;

	if (!walk->has_ahead)
		return false;
	*vector = (struct request_vector){
		.request = walk->ahead,
		.position = walk->position,
	};
	walk->has_ahead = trace_next_transfer(&walk->cursor, &walk->ahead);
	trace_progress(&walk->cursor, "describing requests");
	vector->alone = is_alone(walk, request);

	count_arrivals(walk, request->time_ns, &of[REQUEST_COUNT]);
	of[REQUEST_LBN] = request->sector;
	for (u32 i = 0; i < LBN_DIFFS && i < walk->position; i++)
		of[REQUEST_LBN_DIFF + i] = of[REQUEST_LBN] -
					   walk->behind[i].sector;
	of[REQUEST_IS_WRITE] = request->op == SL_WRITE;
	of[REQUEST_SIZE] = request->sectors;
	depth = lru_touch(walk->lru, request->sector, 0);
	of[REQUEST_LRU_STACK] = depth == LRU_FIRST_USE ? LRU_STACK_FIRST_USE :
							 depth;
	of[REQUEST_SEQ] = is_sequential(walk, request->sector);
	if (walk->position++)
		of[REQUEST_GAP] = of[REQUEST_LBN] -
				  trace_request_end(walk->behind);

	memmove(walk->behind + 1, walk->behind,
		sizeof(walk->behind) - sizeof(*walk->behind));
	walk->behind[0] = *request;
	return true;
}
