/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The interface of a prefetcher.  A prefetcher watches reads and offers
 * extents of the origin, each with a value.  It only predicts: the core's
 * prefetch driver finds the buffers, decides where the data is read from, and
 * stops a prefetcher that wastes time.  So a fault here costs time, not data.
 *
 *	a read arrives            the worker
 *	--------------            ----------
 *	read()
 *	  sl_prefetch_at() -----> review()      until it returns false
 *	                          next() <--+   until it returns SL_OFFER_NONE
 *	                          taken() --+
 *
 * Every operation runs with the lock held and must be short: no loop over all
 * streams, hints or blocks.  The driver drops the lock between calls.
 */
#ifndef SEEKLESS_PREFETCHER_H
#define SEEKLESS_PREFETCHER_H

#include <seekless/cache.h>
#include <seekless/policy.h>

/* A stream's place in the round robin of long reads.  Zero it to start. */
struct sl_turn {
	u64 sweep;
	bool begun;
};

/* What is fetched from now on waits until the other streams had their turn. */
static inline void sl_next_turn(struct sl_turn *turn)
{
	turn->begun = false;
}

/**
 * struct sl_extent - an offer of blocks to read into the cache
 * @value: of each block.  A buffer is taken only from an owner that values it
 *	less.
 * @owner: gets the new blocks, and those in the cache that no prefetcher owns.
 *	Its cost must be at least @value, or it will lose its own blocks.
 * @proven_sectors: how much this reader has already read as predicted; see
 *	sl_prefetch_limit()
 * @copy_sector: if not 0, read the copy that starts there in the area, if the
 *	remapper confirms it
 * @issuer: that of the reader's requests.  The fetch gets its cgroup and its
 *	I/O priority.
 * @turn: the blocks wait for this turn, even when their own stream needs
 *	them.  With NULL they join the sorted sweep, which a block leaves as
 *	soon as a reader waits for it.
 * @urgent: goes down at once, merged with a read that missed beside it
 */
struct sl_extent {
	sl_blocknr_t first;
	u32 nr_blocks;
	sl_value_t value;
	struct sl_owner *owner;
	u64 proven_sectors;
	sector_t copy_sector;
	struct sl_turn *turn;
	u8 issuer;
	bool urgent;
};

enum sl_offer {
	SL_OFFER_NONE, /* nothing more until the next sl_prefetch_at() */
	SL_OFFER_EXTENT,
	SL_OFFER_AGAIN, /* it did a batch of other work; ask again */
};

/**
 * struct sl_prefetch_list - owns blocks that will be read once, in order
 * @owner: all its blocks are worth what sl_reprice() last said.  The one
 *	fetched last is reclaimed first, and each leaves when it has been read.
 * @blocks: the oldest first
 * @max_blocks: the driver releases the oldest beyond this many
 * @trim_link: on the driver's list while there are too many
 */
struct sl_prefetch_list {
	struct sl_owner owner;
	struct list_head blocks;
	u32 max_blocks;
	struct list_head trim_link;
};

/* A new list has no limit. */
void sl_prefetch_list_init(struct sl_policy *policy,
			   struct sl_prefetch_list *list);
void sl_prefetch_list_limit(struct sl_prefetch_list *list, u32 max_blocks);

static inline struct sl_block *sl_prefetch_list_oldest(
	struct sl_prefetch_list *list)
{
	return list_first_entry_or_null(&list->blocks, struct sl_block,
					owner_link);
}

/**
 * struct sl_prefetcher_ops - @read, @next and @taken are required
 * @told: programs disclose what it offers, and it limits each program by
 *	itself.  The driver's back-off would let one program stop all others.
 * @read: a read has arrived.  The blocks that it found are pinned.
 * @read_done: a read whose watcher it is has its data
 * @review: housekeeping before the offers.  Returns true to be called again.
 * @next: fills in the zeroed @extent with the next blocks worth having.  It
 *	must offer them again if @taken does not follow.
 * @taken: answers the last offer.  The first @nr_blocks of @extent need no more
 *	attention.  If that is not all, the rest may be offered again, unless
 *	@refused: buffers cost more, or the prefetcher is over its limit.  The
 *	driver asks again by itself once buffers have become cheaper.
 * @arrived: the disk has delivered some blocks of @list
 * @veto_reclaim: a block that its owner values at @cost is about to be
 *	reclaimed.  Returns true after taking it over, if it is worth more here.
 * @reset: the cache was dropped.  Returns true to be called again.
 */
struct sl_prefetcher_ops {
	bool told;
	void (*read)(struct sl_policy *policy, struct sl_request *request,
		     u64 now_ns);
	void (*read_done)(struct sl_policy *policy, struct sl_request *request,
			  u64 now_ns);
	bool (*review)(struct sl_policy *policy, u64 now_ns);
	enum sl_offer (*next)(struct sl_policy *policy,
			      struct sl_extent *extent);
	void (*taken)(struct sl_policy *policy, const struct sl_extent *extent,
		      u32 nr_blocks, bool refused);
	void (*arrived)(struct sl_policy *policy, struct sl_prefetch_list *list,
			u64 now_ns);
	bool (*veto_reclaim)(struct sl_policy *policy, struct sl_block *block,
			     sl_value_t cost);
	bool (*reset)(struct sl_policy *policy);
};

/*
 * Asks for a round of offers at @when_ns, where 0 means now.  If it is called
 * again before the round, the earlier time wins.  A suspend cancels it.  Ask
 * only when there is something to do, so that an idle target never wakes.
 */
void sl_prefetch_at(struct sl_policy *policy, u64 when_ns);

/*
 * The back-off: how many sectors may be prefetched for a reader that has read
 * @proven_sectors as predicted.  There is no limit while the policy is in
 * budget, and 0 is allowed if the disk does not seek, or if even the blocks that
 * were read have cost more than they saved.
 */
u64 sl_prefetch_limit(struct sl_policy *policy, u64 proven_sectors);

/* Reads that the prefetcher must see are coming, so none may bypass it. */
void sl_expect_reads(struct sl_policy *policy);

#endif
