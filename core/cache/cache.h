/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cache holds clean 4 KiB blocks, keyed by their address on the origin.
 *
 *	          dispatched          completed
 *	QUEUED --------------> READING ---------> VALID
 *	   |                      |                 |
 *	   +---- cancelled -------+--> FAILED       | overwritten or reclaimed
 *	                                 |          v
 *	                                 +------> freed
 *
 * A block is kept by the reads that have pinned it, by the command that reads
 * into it, and by its owner: a prefetcher's, or else one of the core's LRU
 * lists.  Whoever lets go calls sl_block_put().  When a buffer is needed, the
 * owner that values its cheapest block least loses that block (allocator.c).
 *
 * Coherence: a write makes the blocks that it overlaps stale when it arrives,
 * and again before it is acknowledged, which catches a fetch that overtook it.
 * A stale block serves only the reads that had pinned it already.  Those began
 * before the write ended, so they may see old data on the bare disk too.
 * A valid block that is overwritten only in part loses just those sectors.
 * Written data enters the cache after that, as VALID blocks (keep.c).
 *
 * The core's own fields of struct sl_block:
 *
 *	queue, queued	where it waits for the disk, while QUEUED
 *	io_next		the next buffer of the same command, while READING
 *	fetcher		the index of the policy that asked for it
 *	unread		that policy has been neither credited nor charged yet
 *	overtaken	the read that queued it had overtaken its own prefetches
 *	issuer		whose cgroup and priority its fetch gets
 *	absent		a bit for each sector that it lacks.  With any set, it is
 *			VALID, and hidden from the prefetchers.
 *	cost_ns		the disk time that went into it
 *	lru		the LRU list that gets it when it has no other owner
 *	read_at		the count of accesses when it was last read
 *	data		the host's buffer
 *	next		block number + 1, while one request pins or writes both
 *	waiters		the reads that wait for it, chained by next_waiter
 *	node		in the index
 */
#ifndef SEEKLESS_CORE_CACHE_H
#define SEEKLESS_CORE_CACHE_H

#include <seekless/cache.h>

struct sl_engine;

#define SL_NO_BLOCK U64_MAX

/* How many blocks a long job deals with before it drops the lock. */
#define SL_BATCH_BLOCKS 64

/* The worth of a block whose list has shown no hits.  Orphans go before it. */
#define SL_UNPROVEN_VALUE 1

/* The fetcher of a block that a request asked for. */
#define SL_NO_FETCHER U8_MAX

/* Hits that needed no prefetch, and the disk time that they would have taken. */
struct sl_savings {
	u64 hits;
	u64 saved_ns;
};

struct sl_cache_counters {
	struct sl_savings reread;
	struct sl_savings written;
	u64 written_blocks;
};

/**
 * struct sl_cache - the blocks and their owners
 * @index: the blocks, by number.  A busy block stays in it even when it is
 *	stale, so a number never names two blocks, and a request can find the
 *	ones that it pinned again.
 * @kept_writes: the writes in flight whose data is to be cached, by sector
 * @nr_write_buffers: buffers of writes in flight; they count against @capacity
 * @trial_blocks: how many more may be kept before the ghosts have shown hits
 * @ranking: the owners that have blocks, cheapest first
 * @sample_below: blocks that hash below this have ghosts
 * @sampled_reads: reads of such blocks, which the ghosts' credit is out of
 * @scarce_until_ns: the kernel has been short of memory lately
 * @outbid: some prefetcher waits for buffers to become cheaper
 */
struct sl_cache {
	struct rb_root index;
	u32 nr_blocks;
	u32 capacity;
	struct rb_root kept_writes;
	u32 nr_write_buffers;
	u32 trial_blocks;
	struct rb_root ranking;
	u64 sample_below;
	u32 sampled_reads;
	u64 scarce_until_ns;
	bool outbid;
	bool logged_shortage;
	struct sl_cache_counters counters;
};

/* A bit for each sector of block @number that the request covers. */
static inline u8 sl_sectors_in(const struct sl_request *request,
			       sl_blocknr_t number)
{
	sector_t start = sl_block_sector(number);
	u32 first = max(request->sector, start) - start;
	u32 end = min_t(sector_t, sl_request_end(request) - start,
			SL_BLOCK_SECTORS);

	return (1U << end) - (1U << first);
}

/* owner.c: takes a block from its owner, if it has one.  The caller puts it. */
void sl_untrack(struct sl_block *block);

/* Buffers may have become cheaper: lets the outbid prefetchers try again. */
void sl_retry_outbid(struct sl_engine *engine);

/* share.c: closes the periods that have ended by access number @accesses. */
u32 sl_share_refresh(struct sl_share *share, u64 accesses);

/* cache.c */
int sl_cache_slab_create(void);
void sl_cache_slab_destroy(void);

/* The block with this number, or else the next.  Both find stale blocks too. */
struct sl_block *sl_cache_from(struct sl_engine *engine, sl_blocknr_t number);
struct sl_block *sl_cache_find(struct sl_engine *engine, sl_blocknr_t number);

static inline struct sl_block *sl_cache_next(const struct sl_block *block)
{
	return rb_entry_safe(rb_next(&block->node), struct sl_block, node);
}

/* A buffer is a block that is not in the index. */
struct sl_block *sl_buffer_alloc(struct sl_engine *engine);
void sl_buffer_free(struct sl_engine *engine, struct sl_block *buffer);

/* The caller goes on to queue the new block with sl_sched_add(). */
void sl_cache_insert(struct sl_engine *engine, struct sl_block *buffer,
		     sl_blocknr_t number, u8 fetcher);

/* Turns an idle block back into a buffer. */
void sl_cache_remove(struct sl_engine *engine, struct sl_block *block);

/* If nothing keeps the block now, frees it or gives it to its LRU list. */
void sl_block_put(struct sl_engine *engine, struct sl_block *block);

/* Makes a block unavailable to all reads that have not pinned it yet. */
void sl_block_invalidate(struct sl_engine *engine, struct sl_block *block);

/* Invalidates the request's sectors in the blocks that it covers only in part. */
void sl_cache_invalidate_ends(struct sl_engine *engine,
			      const struct sl_request *request);

/*
 * Invalidates one batch of the blocks from @first to before @end.  Returns
 * where to go on, or SL_NO_BLOCK if none is left.
 */
sl_blocknr_t sl_cache_invalidate_some(struct sl_engine *engine,
				      sl_blocknr_t first, sl_blocknr_t end);

/*
 * Invalidates all of them; a block that enters the cache meanwhile may stay.
 * Takes the lock, and may sleep.
 */
void sl_cache_invalidate(struct sl_engine *engine, sl_blocknr_t first,
			 sl_blocknr_t end);

/* allocator.c: a spare buffer, or that of a block worth less than @bid. */
struct sl_block *sl_allocate(struct sl_engine *engine, sl_value_t bid);

/* Whether the cache may grow, and nobody else seems to want the memory. */
bool sl_memory_is_spare(const struct sl_engine *engine, u64 now_ns);

/* Frees the cheapest idle block, if there is one. */
bool sl_reclaim_one(struct sl_engine *engine);

/* Likewise, but only if nothing shows that it will be read. */
void sl_reclaim_unproven(struct sl_engine *engine);

#endif
