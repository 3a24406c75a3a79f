// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include <lib/trace/alloc.h>
#include <lib/trace/heap.h>

#include "schedule.h"

/* No request is issued this many places ahead of one that is not. */
#define WINDOW 64

/**
 * struct entry - a request, until its place in the ring is needed again
 * @first_child: the requests that wait for this one, chained by @next_child.
 *	Requests are numbered from 1, so 0 ends the chain.
 */
struct entry {
	struct trace_request request;
	enum {
		WAITING,
		IN_FLIGHT,
		COMPLETE
	} state;
	u64 think_ns;
	u64 issued_ns;
	u64 done_ns;
	u64 first_child;
	u64 next_child;
};

/**
 * struct schedule - the state
 * @next: the number that the next request from the trace gets
 * @first_waiting: where the window begins
 * @first_incomplete: where the ring begins
 * @due: waiting requests whose time is known
 * @traced_ends: requests that, in the trace, had yet to complete
 * @parents: for each device, the last request that had
 * @lag_ns: how late the last request was, against the trace
 * @full_ns: when the depth was last used up
 */
struct schedule {
	struct schedule_options options;
	struct trace_cursor cursor;
	FILE *log;
	struct score score;
	u64 next;
	u64 first_waiting;
	u64 first_incomplete;
	u32 in_flight;
	struct heap due;
	struct heap traced_ends;
	u64 *parents;
	s64 lag_ns;
	u64 full_ns;
	u64 waiting_since_ns;
	struct entry ring[SCHEDULE_TICKETS];
};

static struct entry *entry_of(struct schedule *schedule, u64 number)
{
	return &schedule->ring[number % SCHEDULE_TICKETS];
}

static bool is_in_ring(const struct schedule *schedule, u64 number)
{
	return number && schedule->next - number < SCHEDULE_TICKETS;
}

static u64 sped_up(const struct schedule *schedule, u64 ns)
{
	return schedule->options.speed == 1 ? ns : ns / schedule->options.speed;
}

/* Hsu's fit of the percentage of a think time that the processor is busy. */
static u64 without_computing(u64 think_ns)
{
	double percent = 1 / (0.0857 * think_ns / NSEC_PER_SEC + 0.0105);

	return llround(think_ns * (1 - percent / 100));
}

/* Each device has its own chain of parents, as in merged traces. */
static u64 find_parent(struct schedule *schedule,
		       const struct trace_request *request)
{
	struct heap *ends = &schedule->traced_ends;
	u64 parent;

	while (ends->count && ends->items[0].key <= request->time_ns) {
		u64 number = heap_pop(ends).value;

		if (is_in_ring(schedule, number))
			schedule->parents[entry_of(schedule, number)
						  ->request.device] = number;
	}
	if (request->response_ns != TRACE_NO_RESPONSE &&
	    ends->count < SCHEDULE_TICKETS)
		heap_push(ends, request->time_ns + request->response_ns,
			  schedule->next);
	parent = schedule->parents[request->device];
	return is_in_ring(schedule, parent) ? parent : 0;
}

static void follow(struct schedule *schedule, struct entry *child,
		   struct entry *parent)
{
	u64 think_ns = child->request.time_ns - parent->request.time_ns -
		       parent->request.response_ns;

	if (schedule->options.fast_cpu)
		think_ns = without_computing(think_ns);
	child->think_ns = sped_up(schedule, think_ns);
	if (parent->state == COMPLETE) {
		heap_push(&schedule->due, parent->done_ns + child->think_ns,
			  schedule->next);
		return;
	}
	child->next_child = parent->first_child;
	parent->first_child = schedule->next;
}

static void admit(struct schedule *schedule,
		  const struct trace_request *request)
{
	enum timing timing = schedule->options.timing;
	struct entry *entry = entry_of(schedule, schedule->next);
	s64 due_ns = timing == TIMING_CLOSED ?
			     0 :
			     sped_up(schedule, request->time_ns);
	u64 parent = 0;

	*entry = (struct entry){ .request = *request };
	if (timing == TIMING_DEPENDENT) {
		parent = find_parent(schedule, request);
		due_ns = max(due_ns + schedule->lag_ns, 0LL);
	}
	if (parent)
		follow(schedule, entry, entry_of(schedule, parent));
	else
		heap_push(&schedule->due, due_ns, schedule->next);
	schedule->next++;
}

static void fill_window(struct schedule *schedule)
{
	struct trace_request request;

	while (schedule->first_waiting < schedule->next &&
	       entry_of(schedule, schedule->first_waiting)->state != WAITING)
		schedule->first_waiting++;
	while (schedule->first_incomplete < schedule->next &&
	       entry_of(schedule, schedule->first_incomplete)->state ==
		       COMPLETE)
		schedule->first_incomplete++;
	while (schedule->next - schedule->first_waiting < WINDOW &&
	       schedule->next - schedule->first_incomplete < SCHEDULE_TICKETS &&
	       trace_next(&schedule->cursor, &request))
		admit(schedule, &request);
}

struct schedule *schedule_create(const struct trace *trace,
				 const struct schedule_options *options,
				 FILE *log)
{
	struct schedule *schedule;

	ALLOCATE(schedule, 1);
	ALLOCATE(schedule->due.items, WINDOW);
	ALLOCATE(schedule->traced_ends.items, SCHEDULE_TICKETS);
	ALLOCATE(schedule->parents, trace->nr_devices);
	schedule->options = *options;
	schedule->log = log;
	schedule->next = 1;
	schedule->first_waiting = 1;
	schedule->first_incomplete = 1;
	if (log)
		trace_write_header(log, true);
	trace_start(&schedule->cursor, trace);
	fill_window(schedule);
	return schedule;
}

void schedule_destroy(struct schedule *schedule)
{
	trace_stop(&schedule->cursor);
	free(schedule->parents);
	free(schedule->traced_ends.items);
	free(schedule->due.items);
	free(schedule);
}

u64 schedule_due_ns(const struct schedule *schedule)
{
	if (!schedule->due.count ||
	    schedule->in_flight == schedule->options.depth)
		return SL_NEVER;
	return schedule->due.items[0].key;
}

struct trace_request *schedule_issue(struct schedule *schedule, u64 now_ns,
				     u32 *ticket)
{
	struct heap_item item;
	struct entry *entry;

	if (schedule_due_ns(schedule) > now_ns)
		return NULL;
	item = heap_pop(&schedule->due);
	entry = entry_of(schedule, item.value);
	entry->state = IN_FLIGHT;
	entry->issued_ns = now_ns;
	schedule->score.held_back += item.key < schedule->full_ns;
	schedule->lag_ns = now_ns - sped_up(schedule, entry->request.time_ns);
	if (!schedule->in_flight++)
		schedule->waiting_since_ns = now_ns;
	fill_window(schedule);
	*ticket = entry - schedule->ring;
	return &entry->request;
}

static void release(struct schedule *schedule, struct entry *entry, u64 now_ns)
{
	entry->state = COMPLETE;
	entry->done_ns = now_ns;
	for (u64 number = entry->first_child; number;) {
		const struct entry *child = entry_of(schedule, number);

		heap_push(&schedule->due, now_ns + child->think_ns, number);
		number = child->next_child;
	}
	schedule->in_flight--;
	fill_window(schedule);
}

void schedule_complete(struct schedule *schedule, u32 ticket, u64 now_ns)
{
	struct entry *entry = &schedule->ring[ticket];
	struct trace_request replayed = entry->request;
	struct score *score = &schedule->score;

	replayed.time_ns = entry->issued_ns;
	replayed.response_ns = now_ns - entry->issued_ns;
	if (schedule->log)
		trace_write_request(schedule->log, &replayed, true);
	if (trace_is_transfer(&replayed)) {
		histogram_add(&score->response_ns, replayed.response_ns);
		score->bytes += (u64)replayed.sectors * TRACE_SECTOR_BYTES;
	}
	if (replayed.op == SL_READ)
		histogram_add(&score->read_response_ns, replayed.response_ns);
	score->requests++;
	score->elapsed_ns = now_ns;
	score->waiting_ns += now_ns - schedule->waiting_since_ns;
	schedule->waiting_since_ns = now_ns;
	if (schedule->in_flight == schedule->options.depth)
		schedule->full_ns = now_ns;
	release(schedule, entry, now_ns);
}

void schedule_skip(struct schedule *schedule, u32 ticket)
{
	struct entry *entry = &schedule->ring[ticket];

	schedule->score.skipped++;
	release(schedule, entry, entry->issued_ns);
}

bool schedule_is_done(const struct schedule *schedule)
{
	return schedule->first_incomplete == schedule->next;
}

const struct score *schedule_score(const struct schedule *schedule)
{
	return &schedule->score;
}
