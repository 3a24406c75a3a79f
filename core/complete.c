// SPDX-License-Identifier: GPL-2.0
/*
 * Completions.  The interrupt notes the time and puts the command on a list.
 * The completer does the rest: it updates the model and the cache, copies to
 * the reads that waited, and gives requests back to the host.  A write is given
 * back only after all that it overlaps has been invalidated.
 */
#include "cache/keep.h"
#include "engine.h"
#include "request.h"
#include "route.h"
#include "sched/command.h"

void sl_engine_io_done(struct sl_engine *engine, struct sl_io *io, int error)
{
	unsigned long flags;

	io->error = error;
	/* Once the lock is dropped, the target may be destroyed. */
	spin_lock_irqsave(&engine->done_lock, flags);
	io->done_ns = sl_engine_now_ns(engine);
	list_add_tail(&io->done_link, &engine->done);
	engine->host->ops->wake_completer(engine->host);
	spin_unlock_irqrestore(&engine->done_lock, flags);
}

void sl_engine_passed(struct sl_engine *engine, struct sl_request *request,
		      int error)
{
	request->passed = true;
	sl_engine_io_done(engine, &request->io, error);
}

bool sl_engine_bypassed(struct sl_engine *engine, struct sl_request *request,
			int error)
{
	if (!sl_bypass_must_invalidate(engine, request))
		return false;
	request->bypassed = true;
	request->watcher = NULL;
	request->blocks = NULL;
	request->keeping = false;
	request->io.kind = SL_IO_REQUEST;
	sl_engine_io_done(engine, &request->io, error);
	return true;
}

static void request_done(struct sl_engine *engine, struct sl_request *request,
			 u64 service_ns, u64 now_ns)
{
	const struct sl_io *io = &request->io;

	if (request->op == SL_READ && !io->error && !io->ignored &&
	    io->place.device == SL_ORIGIN && io->sectors == request->sectors)
		sl_bare_sample(engine, request, service_ns);
	if (!request->passed) {
		sl_route_piece_done(engine, request, io->error, now_ns);
		return;
	}
	if (!sl_io_refused(io, io->error) &&
	    (request->op == SL_READ || request->op == SL_WRITE))
		sl_bypass_observe(engine, io->done_ns - io->issued_ns);
	sl_route_finish(engine, request, io->error, now_ns);
}

static void transfer_done(struct sl_engine *engine, struct sl_io *io)
{
	struct sl_transfer *transfer = container_of(io, struct sl_transfer, io);

	transfer->error = io->error;
	if (transfer->pending)
		sl_engine_count_down(engine, transfer->pending);
	else if (transfer->done)
		transfer->done(transfer->policy, transfer, io->done_ns);
}

static void command_done(struct sl_engine *engine, struct sl_io *io)
{
	struct sl_request *request = container_of(io, struct sl_request, io);
	u64 now_ns = sl_engine_now_ns(engine), service_ns;

	/* The scheduler never saw a write that bypassed the engine. */
	if (io->kind == SL_IO_REQUEST && request->bypassed) {
		sl_route_finish(engine, request, io->error, now_ns);
		return;
	}
	service_ns = sl_sched_completed(engine, io);
	switch (io->kind) {
	case SL_IO_REQUEST:
		request_done(engine, request, service_ns, now_ns);
		break;
	case SL_IO_FETCH:
		sl_command_done(engine, io, service_ns, now_ns);
		break;
	case SL_IO_TRANSFER:
		transfer_done(engine, io);
		break;
	}
	/* Last, so that I/O started in answer keeps the count above zero. */
	sl_engine_count_down(engine, &engine->sched.nr_unfinished);
}

static struct sl_io *take_done(struct sl_engine *engine)
{
	unsigned long flags;
	struct sl_io *io;

	spin_lock_irqsave(&engine->done_lock, flags);
	io = list_first_entry_or_null(&engine->done, struct sl_io, done_link);
	if (io)
		list_del(&io->done_link);
	spin_unlock_irqrestore(&engine->done_lock, flags);
	return io;
}

/* After a failed flush, the drive may lack written data that the cache has. */
static bool lost_writes(const struct sl_request *request)
{
	return request->op == SL_FLUSH && request->error &&
	       request->error != -EAGAIN;
}

/* Drops the lock meanwhile. */
static void give_back(struct sl_engine *engine, struct sl_request *request,
		      bool from_cache) __must_hold(&engine->lock)
{
	spin_unlock(&engine->lock);
	if (from_cache)
		sl_request_copy(engine, request);
	else if (sl_changes_data(request))
		sl_cache_invalidate(engine, request->stale_from,
				    sl_block_at(sl_request_end(request)));
	else if (lost_writes(request))
		sl_cache_invalidate(engine, 0, SL_NO_BLOCK);
	if (request->op == SL_WRITE && request->blocks)
		sl_keep_finish(engine, request);
	engine->host->ops->finish(engine->host, request, request->error);
	spin_lock(&engine->lock);
}

/* Does one piece of work, and returns false if there was none. */
static bool complete_one(struct sl_engine *engine) __must_hold(&engine->lock)
{
	struct sl_io *io = take_done(engine);
	struct sl_request *request;

	if (io)
		command_done(engine, io);
	request = sl_request_pop(&engine->finished);
	if (request) {
		give_back(engine, request, false);
		return true;
	}
	request = sl_request_pop(&engine->woken);
	if (request && sl_request_woken(engine, request))
		give_back(engine, request, true);
	return io || request;
}

void sl_engine_complete(struct sl_engine *engine)
{
	spin_lock(&engine->lock);
	engine->completing = true;
	while (complete_one(engine))
		sl_engine_relax(engine);
	engine->completing = false;
	spin_unlock(&engine->lock);
}
