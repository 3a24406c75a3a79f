// SPDX-License-Identifier: GPL-2.0
#include "machine.h"

static bool earlier(const struct sim_timer *a, const struct sim_timer *b)
{
	return a->when_ns != b->when_ns ? a->when_ns < b->when_ns :
					  a->ticket < b->ticket;
}

static void place(struct sim_clock *clock, struct sim_timer *timer, u32 slot)
{
	clock->heap[slot] = timer;
	timer->slot = slot;
}

/* Moves the hole at @slot up or down until @timer fits into it. */
static void sift(struct sim_clock *clock, struct sim_timer *timer, u32 slot)
{
	struct sim_timer **heap = clock->heap;
	u32 child;

	for (; slot > 1 && earlier(timer, heap[slot / 2]); slot /= 2)
		place(clock, heap[slot / 2], slot);
	for (; (child = slot * 2) <= clock->nr_timers; slot = child) {
		if (child < clock->nr_timers &&
		    earlier(heap[child + 1], heap[child]))
			child++;
		if (!earlier(heap[child], timer))
			break;
		place(clock, heap[child], slot);
	}
	place(clock, timer, slot);
}

void sim_timer_at(struct sim *sim, struct sim_timer *timer, u64 when_ns)
{
	struct sim_clock *clock = &sim->clock;

	if (when_ns == SL_NEVER) {
		sim_timer_cancel(sim, timer);
		return;
	}
	timer->when_ns = max(when_ns, clock->now_ns);
	timer->ticket = clock->tickets++;
	if (!timer->slot) {
		timer->slot = ++clock->nr_timers;
		clock->clients += !timer->background;
	}
	if (timer->slot >= clock->nr_slots) {
		clock->nr_slots = 2 * timer->slot;
		clock->heap = need_memory(reallocarray(
			clock->heap, clock->nr_slots, sizeof(*clock->heap)));
	}
	sift(clock, timer, timer->slot);
}

void sim_timer_cancel(struct sim *sim, struct sim_timer *timer)
{
	struct sim_clock *clock = &sim->clock;
	struct sim_timer *last;

	if (!timer->slot)
		return;
	last = clock->heap[clock->nr_timers--];
	if (last != timer)
		sift(clock, last, timer->slot);
	timer->slot = 0;
	clock->clients -= !timer->background;
}

bool sim_step(struct sim *sim)
{
	struct sim_clock *clock = &sim->clock;
	struct sim_timer *timer;

	if (clock->current)
		sim_die("only main() may run the clock");
	if (!clock->nr_timers)
		return false;
	timer = clock->heap[1];
	sim_timer_cancel(sim, timer);
	clock->now_ns = timer->when_ns;
	timer->fire(sim, timer);
	return true;
}

u64 sim_now_ns(const struct sim *sim)
{
	return sim->clock.now_ns;
}

void sim_run(struct sim *sim)
{
	while (sim->clock.clients)
		if (!sim_step(sim))
			sim_die("a client waits, but nothing is due");
}

bool sim_settle(struct sim *sim, u64 limit_ns)
{
	struct sim_clock *clock = &sim->clock;
	u64 start_ns = clock->now_ns;

	while (clock->nr_timers) {
		if (clock->heap[1]->when_ns - start_ns > limit_ns) {
			clock->now_ns = start_ns + limit_ns;
			return false;
		}
		sim_step(sim);
	}
	return true;
}
