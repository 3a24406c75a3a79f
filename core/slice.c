// SPDX-License-Identifier: GPL-2.0
/* Turns queued blocks into commands, and completed commands into data. */
#include "slice.h"
#include "engine.h"
#include "ledger.h"
#include "pace.h"
#include "request.h"

/* One bio holds 256 pages. */
#define MIN_SLICE_SECTORS 128
#define MAX_SLICE_SECTORS (256 * SL_BLOCK_SECTORS)
#define SLICES_IN_FLIGHT 3

/* A gap is read if that takes under this share of a sorted jump. */
#define GAP_DIVISOR 3

/* A command being built. */
struct slice {
	struct sl_io *io;
	struct sl_block **tail;
	u64 end;
	u32 nr_wanted;
};

u32 sl_slice_sectors(const struct sl_engine *engine)
{
	u64 sectors = (u64)engine->meter.disk.sectors_per_ms *
		      engine->tunables.prefetch_ms;

	return clamp_t(u64, div_u64(sectors, SLICES_IN_FLIGHT),
		       MIN_SLICE_SECTORS, MAX_SLICE_SECTORS);
}

static void append(struct slice *slice, struct sl_block *buffer)
{
	buffer->io_next = NULL;
	*slice->tail = buffer;
	slice->tail = &buffer->io_next;
	slice->end += SL_BLOCK_SECTORS;
	slice->io->sectors += SL_BLOCK_SECTORS;
}

static bool worth_reading(const struct sl_disk *disk, u64 gap_sectors)
{
	return gap_sectors % SL_BLOCK_SECTORS == 0 &&
	       sl_transfer_ns(disk, gap_sectors) * GAP_DIVISOR <=
		       (disk->seeks ? disk->sorted_ns : 0);
}

/*
 * Extends the slice to @position, if that pays.  Each block of a gap gets a
 * buffer of its own, since a device below may checksum what it has read.
 */
static bool reach(struct sl_engine *engine, struct slice *slice, u64 position,
		  u32 max_sectors)
{
	u64 gap = position - slice->end;

	if (position < slice->end ||
	    slice->io->sectors + gap + SL_BLOCK_SECTORS > max_sectors ||
	    !worth_reading(&engine->meter.disk, gap))
		return false;
	while (slice->end < position) {
		struct sl_block *buffer = sl_buffer_alloc(engine);

		if (!buffer)
			return false;
		append(slice, buffer);
	}
	return true;
}

/* Notes what each block will have cost if nobody reads it. */
static void price(struct sl_engine *engine, const struct slice *slice,
		  u64 now_ns)
{
	const struct sl_disk *disk = &engine->meter.disk;
	const struct sl_io *io = slice->io;
	u64 cost_ns = sl_transfer_ns(disk, io->sectors);
	struct sl_block *block;

	if (io->class != SL_IO_DEMAND &&
	    sl_position(&io->place) != engine->meter.issued_end)
		cost_ns += io->sorted && !sl_pace_contended(engine, now_ns) ?
				   disk->sorted_ns :
				   disk->seek_ns;
	cost_ns = div_u64(cost_ns, slice->nr_wanted);
	for (block = io->blocks; block; block = block->io_next)
		block->cost_ns = cost_ns;
}

static enum sl_io_class class_of(const struct sl_engine *engine,
				 enum sl_lane_id lane,
				 const struct sl_block *first)
{
	if (lane == SL_LANE_DEMAND)
		return sl_pace_miss_class(engine,
					  first->recency == SL_RECENCY_HINTED);
	return lane == SL_LANE_PROMOTED ? SL_IO_PROMOTED : SL_IO_PREFETCH;
}

struct sl_io *sl_slice_cut(struct sl_engine *engine, enum sl_lane_id id,
			   u64 now_ns)
{
	struct sl_lane *lane = &engine->queue.lanes[id];
	struct sl_block *block = sl_queued_block(sl_lane_first(lane));
	struct sl_io *io = kzalloc(sizeof(*io), GFP_NOWAIT | __GFP_NOWARN);
	u32 max_sectors = id == SL_LANE_DEMAND ? MAX_SLICE_SECTORS :
						 sl_slice_sectors(engine);
	struct slice slice = { .io = io, .end = block->queued.position };

	if (!io) {
		sl_slice_cancel(engine, block, now_ns);
		return NULL;
	}
	io->kind = SL_IO_FETCH;
	io->class = class_of(engine, id, block);
	io->op = SL_READ;
	io->place = sl_place_at(slice.end);
	io->sorted = id == SL_LANE_SORTED;
	slice.tail = &io->blocks;
	do {
		struct sl_lane_node *next =
			sl_lane_entry(rb_next(&block->queued.node));

		sl_lane_take(lane, &block->queued, now_ns);
		engine->queue.nr_queued--;
		block->state = SL_BLOCK_READING;
		sl_ledger_fetched(engine, block);
		append(&slice, block);
		slice.nr_wanted++;
		block = sl_queued_block(next);
	} while (block &&
		 reach(engine, &slice, block->queued.position, max_sectors));
	price(engine, &slice, now_ns);
	return io;
}

/* Returns whether a request waits for the block, which may now be freed. */
static bool conclude(struct sl_engine *engine, struct sl_block *block,
		     bool failed)
{
	bool awaited = block->awaited;

	block->awaited = false;
	block->state = failed ? SL_BLOCK_FAILED : SL_BLOCK_VALID;
	if (failed) {
		sl_cache_spoil(engine, block);
		return awaited;
	}
	sl_cache_settle(engine, block);
	return awaited;
}

void sl_slice_cancel(struct sl_engine *engine, struct sl_block *block,
		     u64 now_ns)
{
	sl_queue_remove(engine, block);
	block->unread = false;
	if (conclude(engine, block, true))
		sl_request_wake_waiting(engine, now_ns);
}

void sl_slice_done(struct sl_engine *engine, struct sl_io *io, int error,
		   u64 now_ns)
{
	struct sl_block *block, *next;
	bool awaited = false;

	if (error && !engine->counters.fetch_errors++)
		sl_engine_log(
			engine, SL_LOG_WARNING,
			"a prefetch failed (%d); readers retry by themselves",
			error);
	for (block = io->blocks; block; block = next) {
		next = block->io_next;
		if (block->number == SL_NO_BLOCK)
			sl_buffer_free(engine, block);
		else
			awaited |= conclude(engine, block, error);
	}
	kfree(io);
	if (awaited)
		sl_request_wake_waiting(engine, now_ns);
	sl_allocator_eased(engine);
}
