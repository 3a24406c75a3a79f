// SPDX-License-Identifier: GPL-2.0
/*
 * The fetched blocks that nobody has read yet, and what they are worth.  The
 * oldest is reclaimed first.  One that has been read goes to the core's LRU
 * lists, which know whether reads come again.
 */
#include "near.h"

#define MAX_ACCESSES 65536
#define REPRICE_ACCESSES 64

/* Above the LRU lists' price for blocks that are never read again. */
#define MIN_COST 2

static struct near_unread *to_unread(struct sl_owner *owner)
{
	return container_of(owner, struct near_unread, owner);
}

static void unread_track(struct sl_owner *owner, struct sl_block *block)
{
	struct near_unread *unread = to_unread(owner);

	block->owner_data = ++unread->serial;
	list_add_tail(&block->owner_link, &unread->blocks);
}

static void unread_untrack(struct sl_owner *owner, struct sl_block *block)
{
	list_del(&block->owner_link);
}

static struct sl_block *unread_oldest(struct sl_owner *owner)
{
	return list_first_entry(&to_unread(owner)->blocks, struct sl_block,
				owner_link);
}

static void unread_read(struct sl_owner *owner, struct sl_block *block,
			bool finished)
{
	struct near_unread *unread = to_unread(owner);
	u64 oldest = unread_oldest(owner)->owner_data;

	unread->served = true;
	unread->served_old = block->owner_data - oldest <
			     unread->serial - block->owner_data;
	if (finished)
		sl_release(block);
}

static const struct sl_owner_ops unread_ops = {
	.track = unread_track,
	.untrack = unread_untrack,
	.pick = unread_oldest,
	.read = unread_read,
};

void near_unread_init(struct sl_policy *policy, struct near_unread *unread)
{
	sl_owner_init(policy, &unread->owner, &unread_ops);
	sl_reprice(&unread->owner, MIN_COST);
	INIT_LIST_HEAD(&unread->blocks);
}

/*
 * What each of @nr_blocks is worth, if together they have saved @saved_ns.  The
 * floors keep a few early hits from setting a high price.
 */
static sl_value_t value_of(const struct near_unread *unread, u64 saved_ns,
			   u32 nr_blocks)
{
	u64 saved_us = div_u64(saved_ns, NSEC_PER_USEC);
	u64 accesses = max_t(u32, unread->accesses, SL_SHARE_ACCESSES);

	return div64_u64(saved_us * SL_SHARE_ACCESSES << SL_VALUE_SHIFT,
			 accesses * max(nr_blocks, NEAR_MAX_BLOCKS));
}

bool near_unread_count(struct near_unread *unread, u32 nr_blocks, u64 miss_ns)
{
	struct sl_owner *owner = &unread->owner;
	bool served = unread->served;

	unread->served = false;
	if (served)
		unread->saved_ns += miss_ns;
	if (served && unread->served_old)
		unread->old_saved_ns += miss_ns;
	unread->accesses += nr_blocks;
	if (unread->accesses >= MAX_ACCESSES) {
		unread->accesses /= 2;
		unread->saved_ns /= 2;
		unread->old_saved_ns /= 2;
	}
	if (unread->accesses % REPRICE_ACCESSES < nr_blocks)
		sl_reprice(owner,
			   MIN_COST + value_of(unread, unread->old_saved_ns,
					       owner->nr_blocks / 2));
	return served;
}

/* At least enough to replace the oldest, as the shadows take for granted. */
sl_value_t near_unread_bid(const struct near_unread *unread)
{
	return max(value_of(unread, unread->saved_ns, unread->owner.nr_blocks),
		   unread->owner.cost + 1);
}
