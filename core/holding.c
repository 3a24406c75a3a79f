// SPDX-License-Identifier: GPL-2.0
/* An estimator for blocks that will be read once, in the order fetched. */
#include "allocator.h"

static struct sl_holding *to_holding(struct sl_estimator *estimator)
{
	return container_of(estimator, struct sl_holding, estimator);
}

static void holding_track(struct sl_estimator *estimator,
			  struct sl_block *block)
{
	list_add_tail(&block->holder_link, &to_holding(estimator)->blocks);
}

static void holding_untrack(struct sl_estimator *estimator,
			    struct sl_block *block)
{
	list_del(&block->holder_link);
}

static struct sl_block *holding_pick(struct sl_estimator *estimator)
{
	return list_last_entry(&to_holding(estimator)->blocks, struct sl_block,
			       holder_link);
}

static void holding_read(struct sl_estimator *estimator, struct sl_block *block,
			 bool finished)
{
	if (finished)
		sl_untrack(block);
}

static const struct sl_estimator_ops holding_ops = {
	.track = holding_track,
	.untrack = holding_untrack,
	.pick = holding_pick,
	.read = holding_read,
};

void sl_holding_init(struct sl_policy *policy, struct sl_holding *holding)
{
	sl_estimator_init(policy, &holding->estimator, &holding_ops);
	INIT_LIST_HEAD(&holding->blocks);
}
EXPORT_SYMBOL_GPL(sl_holding_init);

void sl_holding_trim(struct sl_holding *holding, u32 keep_blocks)
{
	while (holding->estimator.nr_blocks > keep_blocks)
		sl_release(list_first_entry(&holding->blocks, struct sl_block,
					    holder_link));
}
EXPORT_SYMBOL_GPL(sl_holding_trim);
