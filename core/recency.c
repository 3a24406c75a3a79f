// SPDX-License-Identifier: GPL-2.0
/*
 * The blocks that no policy holds.  The page cache above has most of them
 * too, so they are worth only what the ghosts show that they save.  Ghosts
 * are kept for a hashed sample of blocks, which fixes their number whatever
 * the size of the cache.
 */
#include "engine.h"
#include "share.h"

/* Reads are cached for their own sake if one in so many would hit. */
#define PAYING_HIT_RATIO 32
#define MIN_PAYING_HITS 4
#define MISS_WEIGHT 16

static struct sl_recency *to_recency(struct sl_estimator *estimator)
{
	return container_of(estimator, struct sl_recency, estimator);
}

/* The worth of the oldest block in a queue of @nr_blocks. */
static sl_value_t value_at(const struct sl_recency *queue, u32 nr_blocks)
{
	u32 segment = (max_t(u32, nr_blocks, 1) - 1) / queue->segment_blocks;

	return queue->values[min_t(u32, segment, SL_PROFILE_SEGMENTS - 1)];
}

static void reprice(struct sl_recency *queue)
{
	sl_reprice(&queue->estimator,
		   value_at(queue, queue->estimator.nr_blocks));
}

static void recency_track(struct sl_estimator *estimator,
			  struct sl_block *block)
{
	list_add_tail(&block->holder_link, &to_recency(estimator)->blocks);
	reprice(to_recency(estimator));
}

static void recency_untrack(struct sl_estimator *estimator,
			    struct sl_block *block)
{
	list_del(&block->holder_link);
	reprice(to_recency(estimator));
}

static struct sl_block *recency_pick(struct sl_estimator *estimator)
{
	return list_first_entry(&to_recency(estimator)->blocks, struct sl_block,
				holder_link);
}

/* The block comes back, at the recent end, when it is unpinned. */
static void recency_read(struct sl_estimator *estimator, struct sl_block *block,
			 bool finished)
{
	sl_untrack(block);
}

static const struct sl_estimator_ops recency_ops = {
	.track = recency_track,
	.untrack = recency_untrack,
	.pick = recency_pick,
	.read = recency_read,
};

bool sl_recency_holds(const struct sl_block *block)
{
	return block->holder && block->holder->ops == &recency_ops;
}

void sl_recency_init(struct sl_engine *engine)
{
	u32 i;

	for (i = 0; i < SL_RECENCY_QUEUES; i++) {
		struct sl_recency *queue = &engine->recency[i];

		queue->estimator.ops = &recency_ops;
		queue->estimator.engine = engine;
		INIT_LIST_HEAD(&queue->blocks);
	}
}

static void revalue(struct sl_recency *queue, u32 share)
{
	const struct sl_profile *profile = &queue->profile;
	u32 hits = sl_profile_hits(profile);
	u32 i;

	queue->pays = hits >= MIN_PAYING_HITS &&
		      hits * PAYING_HIT_RATIO >= profile->accesses;
	sl_profile_values(profile, queue->segment_blocks,
			  queue->miss_ns / (u32)NSEC_PER_USEC, queue->values);
	/* The 1 makes orphans go first. */
	for (i = 0; i < SL_PROFILE_SEGMENTS; i++)
		queue->values[i] = div_u64(queue->values[i] * share,
					   profile->accesses) +
				   1;
	reprice(queue);
}

void sl_recency_reset(struct sl_engine *engine)
{
	u32 segment_blocks = DIV_ROUND_UP(engine->cache.capacity,
					  SL_PROFILE_SEGMENTS);
	u32 segment_ghosts = min_t(u32, segment_blocks,
				   SL_PROFILE_GHOSTS / SL_PROFILE_SEGMENTS);
	u32 i;

	for (i = 0; i < SL_RECENCY_QUEUES; i++) {
		struct sl_recency *queue = &engine->recency[i];

		queue->segment_blocks = segment_blocks;
		queue->sample_below = div_u64((u64)segment_ghosts << 32,
					      segment_blocks);
		queue->pays = false;
		memset(queue->values, 0, sizeof(queue->values));
		sl_profile_reset(&queue->profile, SL_PROFILE_SEGMENTS,
				 segment_ghosts);
		reprice(queue);
	}
}

void sl_recency_access(struct sl_recency *queue, sl_blocknr_t first,
		       u32 nr_blocks, u64 miss_ns)
{
	u32 share = sl_share_refresh(&queue->share,
				     queue->estimator.engine->accesses);
	bool sampled = false;
	u32 i;

	queue->share.accesses += nr_blocks;
	queue->miss_ns += div_u64(miss_ns, nr_blocks * MISS_WEIGHT) -
			  queue->miss_ns / MISS_WEIGHT;
	for (i = 0; i < nr_blocks; i++) {
		if (hash_64(first + i, 32) >= queue->sample_below)
			continue;
		sl_profile_access(&queue->profile, first + i);
		sampled = true;
	}
	if (sampled)
		revalue(queue, share);
}

void sl_recency_reread(struct sl_recency *queue, sl_blocknr_t first,
		       u32 nr_blocks, u64 miss_ns)
{
	u32 i;

	for (i = 0; queue->profile.nr_ghosts && i < nr_blocks; i++)
		if (sl_profile_has(&queue->profile, first + i))
			sl_recency_access(queue, first + i, 1,
					  div_u64(miss_ns, nr_blocks));
}

bool sl_recency_rescue(struct sl_engine *engine, struct sl_block *block,
		       sl_value_t cost)
{
	struct sl_recency *queue = &engine->recency[block->recency];
	u32 age = (u32)engine->accesses - block->read_at;

	if (sl_recency_holds(block) || age >= engine->cache.capacity ||
	    value_at(queue, queue->estimator.nr_blocks + 1) <= cost)
		return false;
	sl_track(&queue->estimator, block);
	return true;
}
