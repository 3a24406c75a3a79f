// SPDX-License-Identifier: GPL-2.0
/* Turns queued blocks into commands, and completed commands into data. */
#include "command.h"

/* A gap is read if that takes under this share of a sorted jump. */
#define GAP_DIVISOR 3

/* A command being built. */
struct builder {
	struct sl_io *io;
	struct sl_block **tail;
	u64 end;
};

static struct kmem_cache *io_slab;

int sl_command_slab_create(void)
{
	io_slab = KMEM_CACHE(sl_io, 0);
	return io_slab ? 0 : -ENOMEM;
}

void sl_command_slab_destroy(void)
{
	kmem_cache_destroy(io_slab);
}

static void end_block(struct sl_engine *engine, struct sl_block *block,
		      bool failed)
{
	struct sl_request *request;

	for (request = block->waiters; request; request = request->next_waiter)
		list_move_tail(&request->link, &engine->woken);
	if (block->waiters)
		sl_engine_wake_completer(engine);
	block->waiters = NULL;
	block->state = failed ? SL_BLOCK_FAILED : SL_BLOCK_VALID;
	if (failed)
		sl_block_invalidate(engine, block);
	else
		sl_block_put(engine, block);
}

void sl_command_cancel(struct sl_engine *engine, struct sl_block *block)
{
	sl_sched_remove(engine, block);
	block->unread = false;
	end_block(engine, block, true);
}

static void append(struct builder *builder, struct sl_block *buffer)
{
	buffer->io_next = NULL;
	*builder->tail = buffer;
	builder->tail = &buffer->io_next;
	builder->end += SL_BLOCK_SECTORS;
	builder->io->sectors += SL_BLOCK_SECTORS;
}

static bool worth_reading(const struct sl_disk *disk, u64 gap_sectors)
{
	return gap_sectors % SL_BLOCK_SECTORS == 0 &&
	       sl_transfer_ns(disk, gap_sectors) * GAP_DIVISOR <=
		       (disk->seeks ? disk->sorted_ns : 0);
}

/*
 * Extends the command to @position, if reading the gap is cheaper than a jump.
 * Each block of a gap gets a buffer of its own, since a device below may
 * checksum what it has read.
 */
static bool bridge_gap(struct sl_engine *engine, struct builder *builder,
		       u64 position, u32 max_sectors)
{
	u64 gap = position - builder->end;

	if (position < builder->end ||
	    builder->io->sectors + gap + SL_BLOCK_SECTORS > max_sectors ||
	    !worth_reading(&engine->disk, gap) ||
	    (gap && sl_is_avoided(engine, builder->end, gap)))
		return false;
	while (builder->end < position) {
		struct sl_block *buffer = sl_buffer_alloc(engine);

		if (!buffer)
			return false;
		append(builder, buffer);
	}
	return true;
}

static enum sl_io_class class_of(const struct sl_engine *engine,
				 enum sl_queue_id id,
				 const struct sl_block *first)
{
	if (id == SL_QUEUE_DEMAND)
		return sl_dispatch_miss_class(engine, first->overtaken);
	return id == SL_QUEUE_PROMOTED ? SL_IO_PROMOTED : SL_IO_PREFETCH;
}

/*
 * Two reads that missed stay two commands, as on the bare disk.  Merged, they
 * would end together, and the reader's queue would run empty each time.
 */
static bool may_follow(enum sl_queue_id id, const struct sl_block *last,
		       const struct sl_block *next)
{
	return next && next->issuer == last->issuer &&
	       !(id == SL_QUEUE_DEMAND && last->waiters &&
		 next->fetcher == SL_NO_FETCHER);
}

/* Cancels the first block and returns NULL, if that cannot be fetched now. */
static struct sl_io *build_fetch(struct sl_engine *engine, enum sl_queue_id id,
				 u64 now_ns)
{
	struct sl_queue *queue = &engine->sched.queues[id];
	struct sl_block *block = sl_queued_block(sl_queue_first(queue));
	struct sl_io *io = NULL;
	u32 max_sectors = id == SL_QUEUE_DEMAND ? SL_MAX_COMMAND_SECTORS :
						  sl_sched_max_sectors(engine);
	struct builder builder = { .end = block->queued.position };

	if (id == SL_QUEUE_DEMAND ||
	    sl_issuer_may_prefetch(engine, block->issuer, now_ns))
		io = kmem_cache_zalloc(io_slab, GFP_NOWAIT | __GFP_NOWARN);
	if (!io) {
		sl_command_cancel(engine, block);
		return NULL;
	}
	io->kind = SL_IO_FETCH;
	io->class = class_of(engine, id, block);
	io->op = SL_READ;
	io->place = sl_place_at(builder.end);
	io->issuer = block->issuer;
	io->sorted = id == SL_QUEUE_SORTED;
	builder.io = io;
	builder.tail = &io->blocks;
	do {
		struct sl_queue_node *next =
			sl_queue_entry(rb_next(&block->queued.node));

		sl_queue_take(queue, &block->queued, now_ns);
		engine->sched.nr_queued--;
		block->state = SL_BLOCK_READING;
		sl_account_fetched(engine, block);
		append(&builder, block);
		block = may_follow(id, block, sl_queued_block(next)) ?
				sl_queued_block(next) :
				NULL;
	} while (block && bridge_gap(engine, &builder, block->queued.position,
				     max_sectors));
	return io;
}

static struct sl_io *take_transfer(struct sl_engine *engine,
				   enum sl_queue_id id, u64 now_ns)
{
	struct sl_queue *queue = &engine->sched.queues[id];
	struct sl_queue_node *node = sl_queue_first(queue);

	sl_queue_take(queue, node, now_ns);
	engine->sched.nr_queued--;
	return &container_of(node, struct sl_transfer, queued)->io;
}

struct sl_io *sl_command_next(struct sl_engine *engine)
	__must_hold(&engine->lock)
{
	for (;; sl_engine_relax(engine)) {
		u64 now_ns = sl_engine_now_ns(engine);
		enum sl_queue_id id = sl_dispatch_choose(engine, now_ns);
		struct sl_io *io;

		if (id == SL_QUEUES)
			return NULL;
		if (id == SL_QUEUE_URGENT_TRANSFERS ||
		    id == SL_QUEUE_BACKGROUND)
			io = take_transfer(engine, id, now_ns);
		else
			io = build_fetch(engine, id, now_ns);
		if (io) {
			sl_sched_issued(engine, io, now_ns);
			return io;
		}
	}
}

/*
 * Shares the command's service time out among its blocks.  A miss that a
 * prefetch has joined would have paid for the jump anyway, and a command that
 * stalled did not have the disk meanwhile.
 */
static void charge_blocks(struct sl_engine *engine, const struct sl_io *io,
			  u64 service_ns)
{
	struct sl_block *block;
	u32 nr_blocks = 0, block_ns;

	for (block = io->blocks; block; block = block->io_next) {
		if (block->number == SL_NO_BLOCK)
			continue;
		nr_blocks++;
		if (block->fetcher == SL_NO_FETCHER || io->ignored)
			service_ns =
				min(service_ns,
				    sl_transfer_ns(&engine->disk, io->sectors));
	}
	block_ns = div_u64(service_ns, nr_blocks);
	for (block = io->blocks; block; block = block->io_next)
		if (block->number != SL_NO_BLOCK)
			sl_account_charge(engine, block, block_ns);
}

/* A fetch of just what one read missed shows what the bare disk charges. */
static void sample_miss(struct sl_engine *engine, const struct sl_io *io,
			u64 service_ns)
{
	const struct sl_block *block = io->blocks;

	if (io->error || io->ignored || io->place.device != SL_ORIGIN ||
	    io->class != SL_IO_DEMAND)
		return;
	while (block->io_next)
		block = block->io_next;
	if (block->waiters && block->waiters->presence == SL_ABSENT &&
	    sl_block_sector(sl_request_blocks(block->waiters)) == io->sectors)
		sl_bare_sample(engine, block->waiters, service_ns);
}

void sl_command_done(struct sl_engine *engine, struct sl_io *io, u64 service_ns,
		     u64 now_ns)
{
	struct sl_owner *owner = io->blocks->owner;
	struct sl_block *block, *next;

	if (io->error && !engine->counters.fetch_errors++)
		sl_engine_log(
			engine, SL_LOG_WARNING,
			"a prefetch failed (%d); readers retry by themselves",
			io->error);
	sample_miss(engine, io, service_ns);
	charge_blocks(engine, io, service_ns);
	if (owner && owner->ops->arrived)
		owner->ops->arrived(owner, now_ns);
	for (block = io->blocks; block; block = next) {
		next = block->io_next;
		if (block->number == SL_NO_BLOCK)
			sl_buffer_free(engine, block);
		else
			end_block(engine, block, io->error);
	}
	kmem_cache_free(io_slab, io);
	sl_retry_outbid(engine);
}
