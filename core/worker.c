// SPDX-License-Identifier: GPL-2.0
/*
 * The worker takes the prefetchers' offers and submits the commands that the
 * scheduler releases.  The policies' background work runs apart from it.
 */
#include "engine.h"
#include "route.h"
#include "sched/command.h"

/* Returns false if no request was held, or they must go on waiting. */
static bool release_held(struct sl_engine *engine)
{
	u64 now_ns = sl_engine_now_ns(engine);

	if (list_empty(&engine->held) || sl_slices_hold_demand(engine, now_ns))
		return false;
	sl_route_request(engine, sl_request_pop(&engine->held), false, now_ns);
	return true;
}

static struct sl_io *next_command(struct sl_engine *engine)
{
	struct sl_request *request;
	struct sl_io *io;

	spin_lock(&engine->lock);
	for (;; sl_engine_relax(engine)) {
		request = sl_request_pop(&engine->startable);
		io = request ? &request->io : sl_command_next(engine);
		if (io || !release_held(engine))
			break;
	}
	spin_unlock(&engine->lock);
	return io;
}

static void prepare_transfer(struct sl_io *io)
{
	struct sl_transfer *transfer = container_of(io, struct sl_transfer, io);

	if (transfer->prepare)
		transfer->prepare(transfer->policy, transfer);
}

static void submit_commands(struct sl_engine *engine)
{
	struct blk_plug plug;
	struct sl_io *io;

	blk_start_plug(&plug);
	while ((io = next_command(engine))) {
		if (io->kind == SL_IO_TRANSFER)
			prepare_transfer(io);
		/* Pairs with the barrier in sl_bypass_must_invalidate(). */
		smp_mb();
		engine->host->ops->start_io(engine->host, io);
	}
	blk_finish_plug(&plug);
}

/* Starts the work that is due, and sets the timer for what is not. */
static void schedule_next(struct sl_engine *engine)
{
	struct sl_policy *policy;
	u64 now_ns, next_ns;

	spin_lock(&engine->lock);
	now_ns = sl_engine_now_ns(engine);
	next_ns = engine->sched.dispatch.deadline_ns;
	sl_for_each_policy(engine, policy) {
		const struct sl_policy_state *state = sl_state_of(policy);

		if (engine->suspended)
			break;
		next_ns = min(next_ns, state->prefetch_ns);
		if (state->work_ns <= now_ns)
			engine->host->ops->start_work(engine->host);
		else
			next_ns = min(next_ns, state->work_ns);
	}
	/* The timer may have fired early, so the same time is set again. */
	if (next_ns != SL_NEVER || engine->timer_ns != SL_NEVER)
		sl_engine_set_timer(engine, next_ns);
	spin_unlock(&engine->lock);
}

void sl_engine_run(struct sl_engine *engine)
{
	bool again;

	do {
		again = sl_driver_run(engine);
		submit_commands(engine);
		cond_resched();
	} while (again);
	schedule_next(engine);
}

void sl_engine_work(struct sl_engine *engine)
{
	struct sl_policy *policy;

	sl_for_each_policy(engine, policy) {
		struct sl_policy_state *state = sl_state_of(policy);
		bool due;

		spin_lock(&engine->lock);
		due = !engine->suspended &&
		      state->work_ns <= sl_engine_now_ns(engine);
		if (due)
			state->work_ns = SL_NEVER;
		spin_unlock(&engine->lock);
		if (due && policy->type->work)
			policy->type->work(policy);
	}
}
