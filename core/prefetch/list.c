// SPDX-License-Identifier: GPL-2.0
/* The prefetch list: an owner of blocks that are read once, in order. */
#include <core/engine.h>

static struct sl_prefetch_list *to_list(struct sl_owner *owner)
{
	return container_of(owner, struct sl_prefetch_list, owner);
}

/* Keeps the list on the driver's list exactly while it is over its limit. */
static void check_limit(struct sl_prefetch_list *list)
{
	struct sl_engine *engine = sl_engine_of(list->owner.policy);

	if (list->owner.nr_blocks <= list->max_blocks) {
		list_del_init(&list->trim_link);
	} else if (list_empty(&list->trim_link)) {
		list_add_tail(&list->trim_link, &engine->driver.overfull);
		sl_engine_wake(engine);
	}
}

static void list_track(struct sl_owner *owner, struct sl_block *block)
{
	list_add_tail(&block->owner_link, &to_list(owner)->blocks);
	check_limit(to_list(owner));
}

static void list_untrack(struct sl_owner *owner, struct sl_block *block)
{
	list_del(&block->owner_link);
	check_limit(to_list(owner));
}

static struct sl_block *list_pick(struct sl_owner *owner)
{
	return list_last_entry(&to_list(owner)->blocks, struct sl_block,
			       owner_link);
}

static void list_read(struct sl_owner *owner, struct sl_block *block,
		      bool finished)
{
	if (finished)
		sl_untrack(block);
}

static void list_arrived(struct sl_owner *owner, u64 now_ns)
{
	const struct sl_prefetcher_ops *ops = owner->policy->type->prefetcher;

	if (ops->arrived)
		ops->arrived(owner->policy, to_list(owner), now_ns);
}

static const struct sl_owner_ops list_ops = {
	.track = list_track,
	.untrack = list_untrack,
	.pick = list_pick,
	.read = list_read,
	.arrived = list_arrived,
};

void sl_prefetch_list_init(struct sl_policy *policy,
			   struct sl_prefetch_list *list)
{
	sl_owner_init(policy, &list->owner, &list_ops);
	INIT_LIST_HEAD(&list->blocks);
	INIT_LIST_HEAD(&list->trim_link);
	list->max_blocks = U32_MAX;
}
EXPORT_SYMBOL_GPL(sl_prefetch_list_init);

void sl_prefetch_list_limit(struct sl_prefetch_list *list, u32 max_blocks)
{
	sl_assert_locked(list->owner.policy);
	list->max_blocks = max_blocks;
	check_limit(list);
}
EXPORT_SYMBOL_GPL(sl_prefetch_list_limit);
