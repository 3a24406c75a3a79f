/* SPDX-License-Identifier: GPL-2.0 */
/* Virtual time, and code that sleeps in it; private to this folder. */
#ifndef SIM_CLOCK_H
#define SIM_CLOCK_H

#include "sim.h"

struct sim_task;

/**
 * struct sim_clock - the pending timers, as a binary heap from slot 1 on
 * @clients: requests, foreground timers and tasks that sim_run() waits for
 * @current: the task that is running, or NULL on main()'s stack
 * @watchers: those who sleep in sim_wait()
 */
struct sim_clock {
	u64 now_ns;
	u64 tickets;
	struct sim_timer **heap;
	u32 nr_timers;
	u32 nr_slots;
	u32 clients;
	struct sim_task *current;
	struct list_head busy_tasks;
	struct list_head idle_tasks;
	struct list_head watchers;
};

/* Fires the next timer; false if there is none. */
bool sim_step(struct sim *sim);

/* One sleep: zero it, pass it to sim_block(), and have sim_wake() end that. */
struct sim_sleeper {
	struct sim_task *task;
	bool woken;
};

void sim_block(struct sim *sim, struct sim_sleeper *sleeper);
void sim_wake(struct sim *sim, struct sim_sleeper *sleeper);

/* Sleeps until *@pending is 0.  As in the kernel, only a notice wakes it. */
void sim_wait(struct sim *sim, const u32 *pending);
void sim_notify(struct sim *sim);

/* Like sim_spawn(), but sim_run() does not wait for it. */
void sim_spawn_background(struct sim *sim,
			  void (*main)(struct sim *sim, void *context),
			  void *context);
void sim_free_tasks(struct sim *sim);

#endif
