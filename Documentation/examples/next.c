// SPDX-License-Identifier: GPL-2.0
/* An example of a prefetcher: after each miss, it reads the next 256 KiB. */
#include <seekless/prefetcher.h>

#define AHEAD_BLOCKS 64

/* The blocks from @first to before @end have yet to be offered. */
struct next {
	struct sl_policy policy;
	struct sl_prefetch_list list;
	struct sl_share share;
	sl_blocknr_t first;
	sl_blocknr_t end;
};

static struct next *to_next(struct sl_policy *policy)
{
	return container_of(policy, struct next, policy);
}

static int next_create(struct sl_policy *policy, const char **reason)
{
	sl_prefetch_list_init(policy, &to_next(policy)->list);
	sl_share_init(policy, &to_next(policy)->share, SL_SHARE_ACCESSES / 2);
	return 0;
}

static void next_read(struct sl_policy *policy, struct sl_request *request,
		      u64 now_ns)
{
	struct next *next = to_next(policy);

	if (request->claimed)
		return;
	sl_share_earn(policy, &next->share, sl_block_after(request->sectors));
	if (request->presence != SL_ABSENT)
		return;
	next->first = sl_block_after(sl_request_end(request));
	next->end = next->first + AHEAD_BLOCKS;
	/* What stays unread is released in time, and counts as wasted. */
	sl_prefetch_list_limit(&next->list, 8 * AHEAD_BLOCKS);
	sl_reprice(&next->list.owner,
		   sl_window_value(policy, &next->share, AHEAD_BLOCKS));
	sl_prefetch_at(policy, 0);
}

static enum sl_offer next_offer(struct sl_policy *policy,
				struct sl_extent *extent)
{
	struct next *next = to_next(policy);

	extent->first = next->first;
	extent->nr_blocks = next->end - next->first;
	extent->owner = &next->list.owner;
	extent->value = next->list.owner.cost;
	return extent->nr_blocks ? SL_OFFER_EXTENT : SL_OFFER_NONE;
}

static void next_taken(struct sl_policy *policy, const struct sl_extent *extent,
		       u32 nr_blocks, bool refused)
{
	struct next *next = to_next(policy);

	next->first = refused ? next->end : next->first + nr_blocks;
}

static const struct sl_prefetcher_ops next_prefetcher = {
	.read = next_read,
	.next = next_offer,
	.taken = next_taken,
};

static const struct sl_policy_type next_policy = {
	.name = "next",
	.order = 100,
	.size = sizeof(struct next),
	.owner = THIS_MODULE,
	.prefetcher = &next_prefetcher,
	.create = next_create,
};
module_sl_policy(next_policy);

MODULE_DESCRIPTION("Seekless policy that reads on after a miss");
MODULE_ALIAS("dm-seekless-next");
MODULE_LICENSE("GPL");
