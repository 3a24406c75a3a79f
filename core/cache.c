// SPDX-License-Identifier: GPL-2.0
/* The index of cached blocks, their life and their invalidation. */
#include "engine.h"
#include "ledger.h"

#define BUFFER_GFP (GFP_NOWAIT | __GFP_NOWARN | __GFP_NOMEMALLOC)

struct sl_block *sl_cache_from(struct sl_engine *engine, sl_blocknr_t number)
{
	struct rb_node *node = engine->cache.index.rb_node;
	struct sl_block *above = NULL;

	while (node) {
		struct sl_block *block = rb_entry(node, struct sl_block, node);

		if (block->number == number)
			return block;
		if (block->number > number) {
			above = block;
			node = node->rb_left;
		} else {
			node = node->rb_right;
		}
	}
	return above;
}

struct sl_block *sl_cache_find(struct sl_engine *engine, sl_blocknr_t number)
{
	struct sl_block *block = sl_cache_from(engine, number);

	return block && block->number == number ? block : NULL;
}

struct sl_block *sl_lookup(struct sl_policy *policy, sl_blocknr_t number)
{
	struct sl_block *block = sl_cache_find(policy->engine, number);

	return block && !block->stale ? block : NULL;
}
EXPORT_SYMBOL_GPL(sl_lookup);

u32 sl_cache_capacity(const struct sl_policy *policy)
{
	return policy->engine->cache.capacity;
}
EXPORT_SYMBOL_GPL(sl_cache_capacity);

struct sl_block *sl_buffer_alloc(struct sl_engine *engine)
{
	struct sl_block *buffer = kzalloc(sizeof(*buffer), BUFFER_GFP);

	if (!buffer)
		return NULL;
	buffer->data = engine->host->ops->alloc_data(engine->host);
	if (!buffer->data) {
		kfree(buffer);
		return NULL;
	}
	buffer->number = SL_NO_BLOCK;
	return buffer;
}

void sl_buffer_free(struct sl_engine *engine, struct sl_block *buffer)
{
	engine->host->ops->free_data(engine->host, buffer->data);
	kfree(buffer);
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	return rb_entry(a, struct sl_block, node)->number <
	       rb_entry(b, struct sl_block, node)->number;
}

void sl_cache_insert(struct sl_engine *engine, struct sl_block *buffer,
		     sl_blocknr_t number, u8 fetcher)
{
	*buffer = (struct sl_block){
		.number = number,
		.data = buffer->data,
		.state = SL_BLOCK_QUEUED,
		.fetcher = fetcher,
		.unread = fetcher != SL_NO_FETCHER,
		.recency = SL_RECENCY_ORPHANS,
	};
	rb_add(&buffer->node, &engine->cache.index, comes_before);
	engine->cache.nr_blocks++;
	sl_bypass_count_block(&engine->bypass, number, 1);
}

void sl_cache_remove(struct sl_engine *engine, struct sl_block *block)
{
	sl_untrack(block);
	sl_ledger_write_off(engine, block);
	if (block->state == SL_BLOCK_QUEUED)
		sl_queue_remove(engine, block);
	rb_erase(&block->node, &engine->cache.index);
	engine->cache.nr_blocks--;
	sl_bypass_count_block(&engine->bypass, block->number, -1);
}

void sl_cache_settle(struct sl_engine *engine, struct sl_block *block)
{
	if (block->holder || sl_block_busy(block))
		return;
	if (block->stale || block->state != SL_BLOCK_VALID) {
		sl_cache_remove(engine, block);
		sl_buffer_free(engine, block);
	} else {
		sl_track(&engine->recency[block->recency].estimator, block);
	}
}

/*
 * A request that has pinned the block began before the write ended, so it
 * may have the old data or the new, as on the bare device.
 */
void sl_cache_spoil(struct sl_engine *engine, struct sl_block *block)
{
	block->stale = true;
	sl_untrack(block);
	sl_cache_settle(engine, block);
}

/* Spoils at most @limit blocks; returns where to go on, or SL_NO_BLOCK. */
static sl_blocknr_t invalidate_some(struct sl_engine *engine,
				    sl_blocknr_t first, sl_blocknr_t end,
				    u32 limit)
{
	struct sl_block *block = sl_cache_from(engine, first);

	for (; block && block->number < end; limit--) {
		sl_blocknr_t number = block->number;

		if (!limit)
			return number;
		sl_cache_spoil(engine, block);
		sl_allocator_eased(engine);
		/* Its holder may have released the neighbours in turn. */
		block = sl_cache_from(engine, number + 1);
	}
	return SL_NO_BLOCK;
}

void sl_cache_invalidate(struct sl_engine *engine, sl_blocknr_t first,
			 sl_blocknr_t end)
{
	invalidate_some(engine, first, end, U32_MAX);
}

void sl_cache_drain(struct sl_engine *engine, sl_blocknr_t first,
		    sl_blocknr_t end)
{
	unsigned long flags;

	while (first != SL_NO_BLOCK) {
		spin_lock_irqsave(&engine->lock, flags);
		first = invalidate_some(engine, first, end,
					SL_FREE_BATCH_BLOCKS);
		spin_unlock_irqrestore(&engine->lock, flags);
		cond_resched();
	}
}
