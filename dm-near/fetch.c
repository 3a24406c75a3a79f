// SPDX-License-Identifier: GPL-2.0
/*
 * Offers the region round a miss.  All of it is urgent, because it is cheap
 * only while the head is there.
 *
 * What lies before the miss goes down in one command with it: afterwards it
 * would cost a whole revolution.  What lies after it follows in short commands
 * of its own, so that the reader has its answer first, and its next read waits
 * for little more than it needs.  While others wait for the disk, the drive
 * could leave between two commands, so then the region is not split.
 */
#include "near.h"

#define COMMAND_BLOCKS 64

/* How many blocks one call looks at. */
#define BATCH_BLOCKS 64

static bool is_empty(struct near_range range)
{
	return range.first >= range.end;
}

void near_fetch(struct near *near, struct near_unread *unread,
		struct sl_request *miss, struct near_range region)
{
	sl_blocknr_t miss_end = sl_block_after(sl_request_end(miss));
	const struct near_fetch fetch = {
		.unread = unread,
		.before = { region.first, sl_block_at(miss->sector) },
		.after = { miss_end, region.end },
		.command_end = miss->contended ? region.end : miss_end,
		.issuer = miss->issuer,
	};

	if ((is_empty(fetch.before) && is_empty(fetch.after)) ||
	    near->nr_fetches == NEAR_MAX_FETCHES ||
	    !sl_prefetch_limit(&near->policy, 0))
		return;
	miss->fill = true;
	near->fetches[near->nr_fetches++] = fetch;
	near->nr_regions++;
	sl_prefetch_at(&near->policy, 0);
}

static bool is_wanted(struct near *near, sl_blocknr_t number)
{
	return !near_history_has(near->history, number) &&
	       !sl_lookup(&near->policy, number);
}

static struct near_range *next_range(struct near_fetch *fetch)
{
	return is_empty(fetch->before) ? &fetch->after : &fetch->before;
}

/* Drops the unwanted blocks from the front of @range, and offers the next. */
static void offer_run(struct near *near, struct near_range *range,
		      sl_blocknr_t limit, struct sl_extent *extent)
{
	sl_blocknr_t end = min(range->first + BATCH_BLOCKS, limit), number;

	while (range->first < end && !is_wanted(near, range->first))
		range->first++;
	for (number = range->first; number < end; number++)
		if (!is_wanted(near, number))
			break;
	extent->first = range->first;
	extent->nr_blocks = number - range->first;
}

enum sl_offer near_next(struct sl_policy *policy, struct sl_extent *extent)
{
	struct near *near = to_near(policy);
	struct near_fetch *fetch;
	struct near_range *range;

	sl_assert_locked(policy);
	if (!near->nr_fetches)
		return SL_OFFER_NONE;
	fetch = &near->fetches[near->nr_fetches - 1];
	range = next_range(fetch);
	/* The earlier misses must not go down without their regions. */
	if (near->nr_fetches > 1)
		fetch->command_end = fetch->after.end;
	/* The worker submits what is queued, before it comes back for more. */
	if (!is_empty(*range) && range->first >= fetch->command_end) {
		fetch->command_end = range->first + COMMAND_BLOCKS;
		sl_prefetch_at(policy, 0);
		return SL_OFFER_NONE;
	}
	offer_run(near, range, min(range->end, fetch->command_end), extent);
	extent->owner = &fetch->unread->owner;
	extent->value = near_unread_bid(fetch->unread);
	extent->issuer = fetch->issuer;
	extent->urgent = true;
	return SL_OFFER_EXTENT;
}

void near_taken(struct sl_policy *policy, const struct sl_extent *extent,
		u32 nr_blocks, bool refused)
{
	struct near *near = to_near(policy);
	struct near_fetch *fetch = &near->fetches[near->nr_fetches - 1];

	if (nr_blocks)
		next_range(fetch)->first += nr_blocks;
	if (refused || is_empty(*next_range(fetch)))
		near->nr_fetches--;
}
