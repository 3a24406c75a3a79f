// SPDX-License-Identifier: GPL-2.0
/*
 * What happens outside a request's own context: proposals, the release of
 * commands, their completion, and the policies' background work.
 */
#include "engine.h"
#include "request.h"
#include "route.h"
#include "slice.h"

unsigned long sl_lock(struct sl_policy *policy) __acquires(policy)
{
	unsigned long flags;

	spin_lock_irqsave(&policy->engine->lock, flags);
	return flags;
}
EXPORT_SYMBOL_GPL(sl_lock);

void sl_unlock(struct sl_policy *policy, unsigned long flags) __releases(policy)
{
	spin_unlock_irqrestore(&policy->engine->lock, flags);
}
EXPORT_SYMBOL_GPL(sl_unlock);

u64 sl_now_ns(const struct sl_policy *policy)
{
	return sl_engine_now_ns(policy->engine);
}
EXPORT_SYMBOL_GPL(sl_now_ns);

static void set_timer(struct sl_engine *engine, u64 when_ns)
{
	engine->timer_ns = when_ns;
	engine->host->ops->set_timer(engine->host, when_ns);
}

static void wish(struct sl_engine *engine, u64 *wish_ns, u64 when_ns)
{
	lockdep_assert_held(&engine->lock);
	if (when_ns >= *wish_ns)
		return;
	*wish_ns = when_ns;
	if (engine->suspended)
		return;
	if (!when_ns)
		sl_engine_wake(engine);
	else if (when_ns < engine->timer_ns)
		set_timer(engine, when_ns);
}

void sl_propose_at(struct sl_policy *policy, u64 when_ns)
{
	wish(policy->engine, &policy->propose_ns, when_ns);
}
EXPORT_SYMBOL_GPL(sl_propose_at);

void sl_work_at(struct sl_policy *policy, u64 when_ns)
{
	wish(policy->engine, &policy->work_ns, when_ns);
}
EXPORT_SYMBOL_GPL(sl_work_at);

/* Returns whether a policy has more to propose. */
static bool take_proposals(struct sl_engine *engine)
{
	struct sl_policy *policy;
	unsigned long flags;
	bool again = false;

	spin_lock_irqsave(&engine->lock, flags);
	engine->run_ns = sl_engine_now_ns(engine);
	sl_for_each_policy(engine, policy) {
		if (engine->suspended || policy->propose_ns > engine->run_ns)
			continue;
		policy->propose_ns = SL_NEVER;
		if (policy->type->propose &&
		    policy->type->propose(policy, engine->run_ns)) {
			policy->propose_ns = 0;
			again = true;
		}
	}
	engine->proposing = again;
	spin_unlock_irqrestore(&engine->lock, flags);
	return again;
}

static bool start_io(struct sl_engine *engine)
{
	struct sl_request *request;
	unsigned long flags;
	struct sl_io *io;

	spin_lock_irqsave(&engine->lock, flags);
	request = sl_request_pop(&engine->startable);
	io = request ? &request->io :
		       sl_queue_next(engine, sl_engine_now_ns(engine));
	spin_unlock_irqrestore(&engine->lock, flags);
	if (!io)
		return false;
	/* Pairs with the barrier in sl_engine_bypassed(). */
	smp_mb();
	engine->host->ops->start_io(engine->host, io);
	return true;
}

static void finish_requests(struct sl_engine *engine)
{
	struct sl_host *host = engine->host;
	struct sl_request *request;
	LIST_HEAD(copyable);
	LIST_HEAD(finished);
	unsigned long flags;

	spin_lock_irqsave(&engine->lock, flags);
	list_splice_tail_init(&engine->copyable, &copyable);
	list_splice_tail_init(&engine->finished, &finished);
	spin_unlock_irqrestore(&engine->lock, flags);

	while ((request = sl_request_pop(&finished)))
		host->ops->finish(host, request, request->error);
	while ((request = sl_request_pop(&copyable))) {
		sl_request_copy(engine, request);
		host->ops->finish(host, request, 0);
	}
}

/* Starts the work that is due, and sets the timer for what is not. */
static void schedule_next(struct sl_engine *engine)
{
	struct sl_policy *policy;
	unsigned long flags;
	u64 now_ns, next_ns;

	spin_lock_irqsave(&engine->lock, flags);
	now_ns = sl_engine_now_ns(engine);
	next_ns = engine->queue.pace.deadline_ns;
	sl_for_each_policy(engine, policy) {
		if (engine->suspended)
			break;
		next_ns = min(next_ns, policy->propose_ns);
		if (policy->work_ns <= now_ns)
			engine->host->ops->start_work(engine->host);
		else
			next_ns = min(next_ns, policy->work_ns);
	}
	/* The timer may have fired early, so the same time is set again. */
	if (next_ns != SL_NEVER || engine->timer_ns != SL_NEVER)
		set_timer(engine, next_ns);
	spin_unlock_irqrestore(&engine->lock, flags);
}

void sl_engine_run(struct sl_engine *engine)
{
	bool again;

	do {
		again = take_proposals(engine);
		while (start_io(engine))
			;
		finish_requests(engine);
		cond_resched();
	} while (again);
	schedule_next(engine);
}

void sl_engine_work(struct sl_engine *engine)
{
	struct sl_policy *policy;

	sl_for_each_policy(engine, policy) {
		unsigned long flags = sl_lock(policy);
		bool due = !engine->suspended &&
			   policy->work_ns <= sl_engine_now_ns(engine);

		if (due)
			policy->work_ns = SL_NEVER;
		sl_unlock(policy, flags);
		if (due && policy->type->work)
			policy->type->work(policy);
	}
}

static void transfer_done(struct sl_engine *engine, struct sl_io *io, int error,
			  u64 now_ns)
{
	struct sl_transfer *transfer = container_of(io, struct sl_transfer, io);

	transfer->error = error;
	if (transfer->pending)
		sl_engine_count_down(engine, transfer->pending);
	else if (transfer->done)
		transfer->done(transfer->policy, transfer, now_ns);
}

void sl_engine_io_done(struct sl_engine *engine, struct sl_io *io, int error)
{
	unsigned long flags;
	u64 now_ns;

	spin_lock_irqsave(&engine->lock, flags);
	now_ns = sl_engine_now_ns(engine);
	sl_queue_completed(engine, io, error, now_ns);
	switch (io->kind) {
	case SL_IO_REQUEST:
		sl_route_piece_done(engine,
				    container_of(io, struct sl_request, io),
				    error, now_ns);
		break;
	case SL_IO_FETCH:
		sl_slice_done(engine, io, error, now_ns);
		break;
	case SL_IO_TRANSFER:
		transfer_done(engine, io, error, now_ns);
		break;
	}
	/* Last, so that I/O started in answer keeps the count above zero. */
	sl_engine_count_down(engine, &engine->queue.nr_unfinished);
	spin_unlock_irqrestore(&engine->lock, flags);
}
