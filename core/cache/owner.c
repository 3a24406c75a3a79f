// SPDX-License-Identifier: GPL-2.0
/* Who owns each block, and the ranking of the owners by their cheapest. */
#include <core/engine.h>

void sl_owner_init(struct sl_policy *policy, struct sl_owner *owner,
		   const struct sl_owner_ops *ops)
{
	*owner = (struct sl_owner){
		.ops = ops,
		.policy = policy,
		.ranking = &sl_engine_of(policy)->cache.ranking,
	};
}
EXPORT_SYMBOL_GPL(sl_owner_init);

static bool cheaper(struct rb_node *a, const struct rb_node *b)
{
	return rb_entry(a, struct sl_owner, rank)->cost <
	       rb_entry(b, struct sl_owner, rank)->cost;
}

void sl_reprice(struct sl_owner *owner, sl_value_t cost)
{
	if (owner->cost == cost)
		return;
	owner->cost = cost;
	if (!owner->nr_blocks)
		return;
	rb_erase(&owner->rank, owner->ranking);
	rb_add(&owner->rank, owner->ranking, cheaper);
}
EXPORT_SYMBOL_GPL(sl_reprice);

void sl_untrack(struct sl_block *block)
{
	struct sl_owner *owner = block->owner;

	if (!owner)
		return;
	block->owner = NULL;
	if (!--owner->nr_blocks)
		rb_erase(&owner->rank, owner->ranking);
	owner->ops->untrack(owner, block);
}

void sl_track(struct sl_owner *owner, struct sl_block *block)
{
	/* Nobody may own a stale block, or it would never be freed. */
	if (block->stale)
		return;
	sl_untrack(block);
	block->owner = owner;
	if (!owner->nr_blocks++)
		rb_add(&owner->rank, owner->ranking, cheaper);
	owner->ops->track(owner, block);
}
EXPORT_SYMBOL_GPL(sl_track);

void sl_retry_outbid(struct sl_engine *engine)
{
	struct sl_policy *policy;

	lockdep_assert_held(&engine->lock);
	if (!engine->cache.outbid)
		return;
	engine->cache.outbid = false;
	sl_for_each_policy(engine, policy) {
		if (sl_state_of(policy)->outbid)
			sl_prefetch_at(policy, 0);
		sl_state_of(policy)->outbid = false;
	}
}
