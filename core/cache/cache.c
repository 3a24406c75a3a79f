// SPDX-License-Identifier: GPL-2.0
/* The index of cached blocks, their life cycle and their invalidation. */
#include <core/engine.h>

#define BUFFER_GFP (GFP_NOWAIT | __GFP_NOWARN | __GFP_NOMEMALLOC)

static struct kmem_cache *block_slab;

int sl_cache_slab_create(void)
{
	block_slab = KMEM_CACHE(sl_block, 0);
	return block_slab ? 0 : -ENOMEM;
}

void sl_cache_slab_destroy(void)
{
	kmem_cache_destroy(block_slab);
}

struct sl_block *sl_cache_from(struct sl_engine *engine, sl_blocknr_t number)
{
	struct rb_node *node = engine->cache.index.rb_node;
	struct sl_block *above = NULL;

	lockdep_assert_held(&engine->lock);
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
	struct sl_block *block = sl_cache_find(sl_engine_of(policy), number);

	return block && !block->stale && !block->absent ? block : NULL;
}
EXPORT_SYMBOL_GPL(sl_lookup);

u32 sl_cache_capacity(const struct sl_policy *policy)
{
	return sl_engine_of(policy)->cache.capacity;
}
EXPORT_SYMBOL_GPL(sl_cache_capacity);

struct sl_block *sl_buffer_alloc(struct sl_engine *engine)
{
	struct sl_block *buffer = kmem_cache_zalloc(block_slab, BUFFER_GFP);

	if (!buffer)
		return NULL;
	buffer->data = engine->host->ops->alloc_data(engine->host);
	if (!buffer->data) {
		kmem_cache_free(block_slab, buffer);
		return NULL;
	}
	buffer->number = SL_NO_BLOCK;
	return buffer;
}

void sl_buffer_free(struct sl_engine *engine, struct sl_block *buffer)
{
	engine->host->ops->free_data(engine->host, buffer->data);
	kmem_cache_free(block_slab, buffer);
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	return rb_entry(a, struct sl_block, node)->number <
	       rb_entry(b, struct sl_block, node)->number;
}

void sl_cache_insert(struct sl_engine *engine, struct sl_block *buffer,
		     sl_blocknr_t number, u8 fetcher)
{
	lockdep_assert_held(&engine->lock);
	*buffer = (struct sl_block){
		.number = number,
		.data = buffer->data,
		.state = SL_BLOCK_QUEUED,
		.fetcher = fetcher,
		.unread = fetcher != SL_NO_FETCHER,
		.lru = SL_LRU_ORPHANS,
	};
	rb_add(&buffer->node, &engine->cache.index, comes_before);
	engine->cache.nr_blocks++;
	sl_bypass_count_block(&engine->bypass, number, 1);
}

void sl_cache_remove(struct sl_engine *engine, struct sl_block *block)
{
	sl_untrack(block);
	sl_account_dropped(engine, block);
	if (block->state == SL_BLOCK_QUEUED)
		sl_sched_remove(engine, block);
	rb_erase(&block->node, &engine->cache.index);
	engine->cache.nr_blocks--;
	sl_bypass_count_block(&engine->bypass, block->number, -1);
}

void sl_block_put(struct sl_engine *engine, struct sl_block *block)
{
	lockdep_assert_held(&engine->lock);
	if (block->owner || sl_block_busy(block))
		return;
	if (block->stale || block->state != SL_BLOCK_VALID) {
		sl_cache_remove(engine, block);
		sl_buffer_free(engine, block);
	} else {
		sl_track(&engine->lru[block->lru].owner, block);
	}
}

void sl_release(struct sl_block *block)
{
	struct sl_engine *engine = sl_engine_of(block->owner->policy);

	sl_untrack(block);
	sl_account_dropped(engine, block);
	sl_block_put(engine, block);
	sl_retry_outbid(engine);
}
EXPORT_SYMBOL_GPL(sl_release);

void sl_block_invalidate(struct sl_engine *engine, struct sl_block *block)
{
	block->stale = true;
	sl_untrack(block);
	sl_block_put(engine, block);
}

static void invalidate_part(struct sl_engine *engine,
			    const struct sl_request *request,
			    sl_blocknr_t number)
{
	u8 sectors = sl_sectors_in(request, number);
	struct sl_block *block;

	if (sectors == U8_MAX)
		return;
	block = sl_cache_find(engine, number);
	if (!block)
		return;
	if (block->state != SL_BLOCK_VALID ||
	    (block->absent | sectors) == U8_MAX) {
		sl_block_invalidate(engine, block);
	} else {
		block->absent |= sectors;
		if (!block->owner || !block->owner->policy)
			return;
		sl_untrack(block);
		sl_block_put(engine, block);
	}
	sl_retry_outbid(engine);
}

void sl_cache_invalidate_ends(struct sl_engine *engine,
			      const struct sl_request *request)
{
	sl_blocknr_t first = sl_block_at(request->sector);
	sl_blocknr_t last = sl_block_at(sl_request_end(request) - 1);

	invalidate_part(engine, request, first);
	if (last != first)
		invalidate_part(engine, request, last);
}

sl_blocknr_t sl_cache_invalidate_some(struct sl_engine *engine,
				      sl_blocknr_t first, sl_blocknr_t end)
{
	struct sl_block *block = sl_cache_from(engine, first);
	u32 left = SL_BATCH_BLOCKS;

	for (; block && block->number < end; left--) {
		sl_blocknr_t number = block->number;

		if (!left)
			return number;
		sl_block_invalidate(engine, block);
		sl_retry_outbid(engine);
		/* Its owner may have released the neighbours in turn. */
		block = sl_cache_from(engine, number + 1);
	}
	return SL_NO_BLOCK;
}

void sl_cache_invalidate(struct sl_engine *engine, sl_blocknr_t first,
			 sl_blocknr_t end)
{
	while (first != SL_NO_BLOCK) {
		spin_lock(&engine->lock);
		first = sl_cache_invalidate_some(engine, first, end);
		spin_unlock(&engine->lock);
		cond_resched();
	}
}
