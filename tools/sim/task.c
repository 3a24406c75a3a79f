// SPDX-License-Identifier: GPL-2.0
/*
 * Sleeping.  A task has a stack of its own and yields it; anything on main()'s
 * stack runs the clock from where it stands.
 */
#include <sanitizer/common_interface_defs.h>
#include <ucontext.h>

#include "machine.h"

#define STACK_BYTES (256 * 1024)

/* These are null unless the address sanitizer is linked in. */
#pragma weak __sanitizer_start_switch_fiber
#pragma weak __sanitizer_finish_switch_fiber

struct context {
	ucontext_t registers;
	const void *stack;
	size_t stack_bytes;
	void *sanitizer;
};

struct sim_task {
	struct list_head link;
	struct sim_timer resume;
	struct context own;
	struct context caller;
	void (*main)(struct sim *sim, void *context);
	void *context;
	bool client;
};

/* makecontext() cannot pass a pointer. */
static __thread struct sim *resuming;

static void arrive(struct context *here, struct context *left)
{
	if (__sanitizer_finish_switch_fiber)
		__sanitizer_finish_switch_fiber(here->sanitizer, &left->stack,
						&left->stack_bytes);
}

/* Not swapcontext(), about which the address sanitizer prints a warning. */
static void switch_stack(struct context *from, struct context *to)
{
	/* Volatile, because getcontext() returns a second time. */
	volatile bool back = false;

	getcontext(&from->registers);
	if (!back) {
		back = true;
		if (__sanitizer_start_switch_fiber)
			__sanitizer_start_switch_fiber(&from->sanitizer,
						       to->stack,
						       to->stack_bytes);
		setcontext(&to->registers);
	}
	arrive(from, to);
}

static void task_loop(void)
{
	struct sim *sim = resuming;
	struct sim_task *task = sim->clock.current;

	arrive(&task->own, &task->caller);
	for (;;) {
		task->main(sim, task->context);
		sim->clock.clients -= task->client;
		list_move(&task->link, &sim->clock.idle_tasks);
		switch_stack(&task->own, &task->caller);
	}
}

static void resume_task(struct sim *sim, struct sim_timer *timer)
{
	struct sim_task *task = container_of(timer, struct sim_task, resume);

	resuming = sim;
	sim->clock.current = task;
	switch_stack(&task->caller, &task->own);
	sim->clock.current = NULL;
}

static void add_idle_task(struct sim *sim)
{
	struct sim_task *task =
		need_memory(malloc(sizeof(*task) + STACK_BYTES));

	*task = (struct sim_task){
		.resume = { .fire = resume_task, .background = true },
		.own = { .stack = task + 1, .stack_bytes = STACK_BYTES },
	};
	getcontext(&task->own.registers);
	task->own.registers.uc_stack.ss_sp = task + 1;
	task->own.registers.uc_stack.ss_size = STACK_BYTES;
	makecontext(&task->own.registers, task_loop, 0);
	list_add(&task->link, &sim->clock.idle_tasks);
}

static void start_task(struct sim *sim, void (*main)(struct sim *, void *),
		       void *context, bool client)
{
	struct sim_clock *clock = &sim->clock;
	struct sim_task *task;

	if (list_empty(&clock->idle_tasks))
		add_idle_task(sim);
	task = list_first_entry(&clock->idle_tasks, struct sim_task, link);
	list_move(&task->link, &clock->busy_tasks);
	task->main = main;
	task->context = context;
	task->client = client;
	clock->clients += client;
	sim_timer_at(sim, &task->resume, clock->now_ns);
}

void sim_spawn(struct sim *sim, void (*main)(struct sim *, void *),
	       void *context)
{
	start_task(sim, main, context, true);
}

void sim_spawn_background(struct sim *sim, void (*main)(struct sim *, void *),
			  void *context)
{
	start_task(sim, main, context, false);
}

void sim_free_tasks(struct sim *sim)
{
	struct sim_task *task, *later;

	list_splice_tail_init(&sim->clock.busy_tasks, &sim->clock.idle_tasks);
	list_for_each_entry_safe(task, later, &sim->clock.idle_tasks, link)
		free(task);
}

void sim_block(struct sim *sim, struct sim_sleeper *sleeper)
{
	struct sim_task *task = sim->clock.current;

	sleeper->task = task;
	while (!sleeper->woken) {
		if (task)
			switch_stack(&task->own, &task->caller);
		else if (!sim_step(sim))
			sim_die("deadlock: main() waits, but nothing is due");
	}
}

void sim_wake(struct sim *sim, struct sim_sleeper *sleeper)
{
	sleeper->woken = true;
	if (sleeper->task)
		sim_timer_at(sim, &sleeper->task->resume, sim_now_ns(sim));
}

static void end_sleep(struct sim *sim, struct sim_timer *timer)
{
	sim_wake(sim, timer->context);
}

void sim_sleep(struct sim *sim, u64 ns)
{
	struct sim_sleeper sleeper = { 0 };
	struct sim_timer alarm = {
		.fire = end_sleep,
		.context = &sleeper,
		.background = true,
	};

	sim_timer_at(sim, &alarm, sim_now_ns(sim) + ns);
	sim_block(sim, &sleeper);
}

struct watcher {
	struct list_head link;
	struct sim_sleeper sleeper;
};

void sim_wait(struct sim *sim, const u32 *pending)
{
	while (*pending) {
		struct watcher watcher = { 0 };

		list_add_tail(&watcher.link, &sim->clock.watchers);
		sim_block(sim, &watcher.sleeper);
	}
}

void sim_notify(struct sim *sim)
{
	struct watcher *watcher, *later;

	list_for_each_entry_safe(watcher, later, &sim->clock.watchers, link) {
		list_del(&watcher->link);
		sim_wake(sim, &watcher->sleeper);
	}
}
