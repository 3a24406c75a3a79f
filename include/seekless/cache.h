/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The cache as a prefetcher sees it: blocks, who owns them, and what they are
 * worth.  Everything here needs the lock.
 */
#ifndef SEEKLESS_CACHE_H
#define SEEKLESS_CACHE_H

#include <seekless/request.h>

struct sl_owner;
struct sl_policy;

/*
 * The cache's one currency: the disk time that one buffer saves for each
 * access that it is held.  An access is one block being read.  The unit is a
 * microsecond, shifted left by SL_VALUE_SHIFT, times the owner's share of
 * every SL_SHARE_ACCESSES accesses.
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
 * @number: its address
 * @owner: the one that tracks it, if any
 * @owner_link: for the owner's own use
 * @owner_data: likewise
 * @pins: requests that will copy from it
 * @state: how far it has come from the disk
 * @stale: it was overwritten while busy, and is freed as soon as it is idle
 */
struct sl_block {
	sl_blocknr_t number;
	struct sl_owner *owner;
	struct list_head owner_link;
	u64 owner_data;
	u32 pins;
	enum sl_block_state state : 8;
	bool stale;

	/* private: described in core/cache/cache.h */
	u8 queue;
	u8 fetcher;
	u8 lru;
	bool unread;
	bool overtaken;
	u8 issuer;
	u8 absent;
	u32 cost_ns;
	u32 read_at;
	void *data;
	struct sl_block *next;
	struct sl_request *waiters;
	struct rb_node node;
	union {
		struct sl_queue_node queued;
		struct sl_block *io_next;
	};
};

/* A busy block cannot be reclaimed. */
static inline bool sl_block_busy(const struct sl_block *block)
{
	return block->pins || block->state == SL_BLOCK_READING;
}

/**
 * struct sl_owner_ops - how the cache deals with an owner of blocks
 * @track: the block is now this owner's
 * @untrack: it no longer is: reclaimed, overwritten, released or taken over
 * @pick: names the cheapest block.  If that is busy or NULL, the allocator
 *	turns to the next owner.
 * @read: optional; a request reads the block, to its end if @finished
 * @arrived: optional; a command that began with one of its blocks has ended
 *
 * @track and @untrack call sl_reprice() if the cheapest block has changed.
 */
struct sl_owner_ops {
	void (*track)(struct sl_owner *owner, struct sl_block *block);
	void (*untrack)(struct sl_owner *owner, struct sl_block *block);
	struct sl_block *(*pick)(struct sl_owner *owner);
	void (*read)(struct sl_owner *owner, struct sl_block *block,
		     bool finished);
	void (*arrived)(struct sl_owner *owner, u64 now_ns);
};

/**
 * struct sl_owner - tracks some blocks, and prices the cheapest of them
 * @ops: its operations
 * @policy: whose it is, or NULL for the core's LRU lists
 * @cost: of losing the cheapest block; change it with sl_reprice()
 * @nr_blocks: must be 0 before the owner is freed
 * @ranking: the target's owners that have blocks, cheapest first
 * @rank: its place there
 */
struct sl_owner {
	const struct sl_owner_ops *ops;
	struct sl_policy *policy;
	sl_value_t cost;
	u32 nr_blocks;
	struct rb_root *ranking;
	struct rb_node rank;
};

void sl_owner_init(struct sl_policy *policy, struct sl_owner *owner,
		   const struct sl_owner_ops *ops);
void sl_reprice(struct sl_owner *owner, sl_value_t cost);

/* NULL unless the whole block is there and current.  It may be in flight. */
struct sl_block *sl_lookup(struct sl_policy *policy, sl_blocknr_t number);

/* Whether a read is waiting for the block, or being copied from it. */
static inline bool sl_being_read(struct sl_policy *policy, sl_blocknr_t number)
{
	const struct sl_block *block = sl_lookup(policy, number);

	return block && block->pins;
}

/* Moves @block to @owner from whichever owner it had. */
void sl_track(struct sl_owner *owner, struct sl_block *block);

/*
 * Gives up a policy's block, which may be freed at once.  One that is still
 * queued is never read from the disk; one that nobody has read is a waste.
 */
void sl_release(struct sl_block *block);

/* The most blocks that the cache may hold. */
u32 sl_cache_capacity(const struct sl_policy *policy);

/* A moving average of how many accesses in SL_SHARE_ACCESSES were one's own. */
struct sl_share {
	u64 period;
	u32 accesses;
	u32 average;
};

void sl_share_init(struct sl_policy *policy, struct sl_share *share, u32 start);

/* Never 0, so that its user can always bid. */
u32 sl_share_read(struct sl_policy *policy, struct sl_share *share);

static inline void sl_share_earn(struct sl_policy *policy,
				 struct sl_share *share, u32 accesses)
{
	sl_share_read(policy, share);
	share->accesses += accesses;
}

/* What each of @nr_blocks is worth, if together they save one seek. */
sl_value_t sl_window_value(struct sl_policy *policy, struct sl_share *share,
			   u32 nr_blocks);

#endif
