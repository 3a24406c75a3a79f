/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cache as a policy sees it: blocks, what they are worth, and how to ask
 * for more.  Everything here needs the engine's lock.
 */
#ifndef SEEKLESS_CACHE_H
#define SEEKLESS_CACHE_H

#include <seekless/request.h>

struct sl_estimator;
struct sl_policy;

/*
 * The one currency: service time saved by holding one block for one access,
 * in microseconds shifted left by SL_VALUE_SHIFT, times the holder's share
 * of every SL_SHARE_ACCESSES accesses.  An access is one block being read.
 */
typedef u64 sl_value_t;

#define SL_VALUE_SHIFT 10
#define SL_VALUE_MAX U64_MAX
#define SL_SHARE_ACCESSES 1024

enum sl_block_state {
	SL_BLOCK_QUEUED,
	SL_BLOCK_READING,
	SL_BLOCK_VALID,
	SL_BLOCK_FAILED,
};

/**
 * struct sl_block - one cached block of the origin
 * @data: the host's buffer
 * @holder: the one estimator that tracks it, if any
 * @holder_link: the holder's to use
 * @holder_data: likewise
 * @next: block @number + 1, while one request pins both
 * @io_next: the buffer that follows in the same fetch
 * @pins: requests that will copy from it
 * @stale: overwritten while busy; it goes as soon as it is idle
 */
struct sl_block {
	sl_blocknr_t number;
	void *data;
	struct sl_estimator *holder;
	struct list_head holder_link;
	u64 holder_data;
	struct sl_block *next;
	struct sl_block *io_next;
	u32 pins;
	enum sl_block_state state : 8;
	bool stale;

	/* private: the core's */
	u8 lane;
	u8 fetcher;
	u8 recency;
	bool unread;
	bool awaited;
	u32 cost_ns;
	u32 read_at;
	struct rb_node node;
	struct sl_lane_node queued;
};

/* A busy block cannot be evicted. */
static inline bool sl_block_busy(const struct sl_block *block)
{
	return block->pins || block->state == SL_BLOCK_READING;
}

/**
 * struct sl_estimator_ops - how the allocator deals with a holder of blocks
 * @track: the block is now this estimator's
 * @untrack: it no longer is: evicted, overwritten, released or taken over
 * @pick: names the cheapest block.  If that is busy or NULL, the allocator
 *	turns to the next estimator.
 * @read: optional; a request reads the block, to its end if @finished
 *
 * @track and @untrack call sl_reprice() if the cheapest block has changed.
 * None of them may fetch.
 */
struct sl_estimator_ops {
	void (*track)(struct sl_estimator *estimator, struct sl_block *block);
	void (*untrack)(struct sl_estimator *estimator, struct sl_block *block);
	struct sl_block *(*pick)(struct sl_estimator *estimator);
	void (*read)(struct sl_estimator *estimator, struct sl_block *block,
		     bool finished);
};

/**
 * struct sl_estimator - tracks some blocks and prices the cheapest
 * @cost: of losing that block; change it with sl_reprice()
 * @nr_blocks: must be 0 before the estimator is freed
 */
struct sl_estimator {
	const struct sl_estimator_ops *ops;
	struct sl_engine *engine;
	sl_value_t cost;
	u32 nr_blocks;
	struct rb_node rank;
};

void sl_estimator_init(struct sl_policy *policy, struct sl_estimator *estimator,
		       const struct sl_estimator_ops *ops);
void sl_reprice(struct sl_estimator *estimator, sl_value_t cost);

/* Returns NULL if the block is absent or stale.  It may be on its way. */
struct sl_block *sl_lookup(struct sl_policy *policy, sl_blocknr_t number);

/* Moves @block to @estimator from whichever tracked it. */
void sl_track(struct sl_estimator *estimator, struct sl_block *block);

/*
 * Gives up a tracked block, which may be freed at once.  One that is still
 * queued is never read; one that nobody has read counts as wasted.
 */
void sl_release(struct sl_block *block);

/**
 * struct sl_holding - an estimator for blocks that are read once, in order
 *
 * All are worth what sl_reprice() last said, the one fetched last is evicted
 * first, and each leaves by itself when it has been read to its end.
 */
struct sl_holding {
	struct sl_estimator estimator;
	struct list_head blocks;
};

void sl_holding_init(struct sl_policy *policy, struct sl_holding *holding);

/* Releases the oldest blocks until at most @keep_blocks are left. */
void sl_holding_trim(struct sl_holding *holding, u32 keep_blocks);

/* A stream's place in the round of long reads.  Zero it to start. */
struct sl_turn {
	u64 sweep;
	bool begun;
};

/* What is fetched from now on waits until the other streams had a turn. */
static inline void sl_next_turn(struct sl_turn *turn)
{
	turn->begun = false;
}

/**
 * struct sl_fetch - a proposal to read blocks into the cache
 * @bid: a buffer is taken only from a holder that values it less
 * @holder: tracks the new blocks, and those present that no policy holds.
 *	Its cost must be at least @bid, or it will lose its own blocks.
 * @from: where block @first lies, the rest following; NULL asks route()
 * @turn: NULL joins the sorted sweep, where a block jumps the queue when a
 *	reader waits for it.  With a turn it waits for that turn regardless.
 * @urgent: goes down at once, merged with a demand fill beside it
 */
struct sl_fetch {
	sl_blocknr_t first;
	u32 nr_blocks;
	sl_value_t bid;
	struct sl_estimator *holder;
	const struct sl_place *from;
	struct sl_turn *turn;
	bool urgent;
};

/*
 * Only from propose().  Returns how many blocks, from the first, need no
 * further attention.  If a bid failed that is fewer than were asked for, and
 * propose() is called again once buffers have become cheaper.
 */
u32 sl_fetch(struct sl_policy *policy, const struct sl_fetch *fetch);

/* The most blocks that the cache may hold. */
u32 sl_cache_capacity(const struct sl_policy *policy);

/* What a bid must exceed at present; 0 while there are spare buffers. */
sl_value_t sl_buffer_cost(const struct sl_policy *policy);

/* A moving average of how many accesses in SL_SHARE_ACCESSES were one's own. */
struct sl_share {
	u64 period;
	u32 accesses;
	u32 average;
};

void sl_share_init(struct sl_policy *policy, struct sl_share *share, u32 start);
void sl_share_earn(struct sl_policy *policy, struct sl_share *share,
		   u32 accesses);

/* Never 0, or its owner could not bid. */
u32 sl_share_read(struct sl_policy *policy, struct sl_share *share);

/* What each of @nr_blocks is worth, if together they save one seek. */
sl_value_t sl_window_value(struct sl_policy *policy, struct sl_share *share,
			   u32 nr_blocks);

#endif
