/* SPDX-License-Identifier: GPL-2.0 */
/*
 * dm-near reads the region round a miss, since the next reads often lie close
 * by, and a seek takes as long as reading a megabyte or two.
 *
 * No one size suits all loads, and on a random load every size loses.  So each
 * read is played under a dozen rules, each with a shadow of the cache that it
 * would have filled.  That costs no I/O.  A real miss follows the rule that has
 * lately done best, which may be to fetch nothing.
 *
 *	policy.c	takes each read through the following
 *	history.c	the blocks that have been read, and are not fetched again
 *	shadow.c	what one rule would hold
 *	chooser.c	what each rule would have saved and cost
 *	fetch.c		offers the chosen region to the core
 *	unread.c	owns and prices its blocks until they are read
 *
 * The target's lock covers everything here.
 */
#ifndef NEAR_H
#define NEAR_H

#include <seekless/prefetcher.h>

#include "chooser.h"

/* With more misses than this waiting for the worker, the rest fetch nothing. */
#define NEAR_MAX_FETCHES 64

/**
 * struct near_unread - the blocks of one kind that nobody has read yet
 * @owner: its cost is what the older half of them has lately been worth
 * @blocks: the oldest first.  Their owner_data is the @serial at their fetch.
 * @serial: counts blocks
 * @saved_ns: what they have saved, over the last @accesses
 * @old_saved_ns: the part of that which came from the older half
 * @accesses: all blocks read; the three are halved now and then
 * @served: the read that is arriving has found one of them
 * @served_old: in the older half
 */
struct near_unread {
	struct sl_owner owner;
	struct list_head blocks;
	u64 serial;
	u64 saved_ns;
	u64 old_saved_ns;
	u32 accesses;
	bool served;
	bool served_old;
};

/**
 * struct near_fetch - a region that is being offered
 * @unread: gets its blocks
 * @before: what is left to offer before the miss
 * @after: and after it
 * @command_end: the blocks from here on go down in a later command
 * @issuer: that of the miss
 */
struct near_fetch {
	struct near_unread *unread;
	struct near_range before;
	struct near_range after;
	sl_blocknr_t command_end;
	u8 issuer;
};

/**
 * struct near - the policy on one target
 * @fetches: a stack, the latest miss on top
 * @nr_cleared: how many shadows a reset has dealt with so far
 * @nr_regions: for the status
 */
struct near {
	struct sl_policy policy;
	struct near_history *history;
	struct near_chooser chooser;
	struct near_unread unread[NEAR_KINDS];
	struct near_fetch fetches[NEAR_MAX_FETCHES];
	u32 nr_fetches;
	u32 nr_cleared;
	u64 nr_regions;
};

static inline struct near *to_near(struct sl_policy *policy)
{
	return container_of(policy, struct near, policy);
}

/* unread.c */
void near_unread_init(struct sl_policy *policy, struct near_unread *unread);

/* Counts a read of anyone's blocks.  Returns whether it found some of these. */
bool near_unread_count(struct near_unread *unread, u32 nr_blocks, u64 miss_ns);

/* What a new block is worth. */
sl_value_t near_unread_bid(const struct near_unread *unread);

/* fetch.c */
void near_fetch(struct near *near, struct near_unread *unread,
		struct sl_request *miss, struct near_range region);
enum sl_offer near_next(struct sl_policy *policy, struct sl_extent *extent);
void near_taken(struct sl_policy *policy, const struct sl_extent *extent,
		u32 nr_blocks, bool refused);

#endif
