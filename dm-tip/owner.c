// SPDX-License-Identifier: GPL-2.0
/*
 * The blocks that a stream holds.  Each belongs to the stream's first access
 * to it, which owner_data points to, and the farthest is the cheapest.
 */
#include "dm-tip.h"

/* A block that keeps failing or being overwritten is left to the reader. */
#define MAX_FETCHES 3

static struct dm_tip_stream *to_stream(struct sl_owner *owner)
{
	return container_of(owner, struct dm_tip_stream, owner);
}

static struct dm_tip_access *to_access(const struct rb_node *node)
{
	return rb_entry_safe(node, struct dm_tip_access, by_number);
}

static bool nearer(struct rb_node *node, const struct rb_node *other)
{
	return to_access(node)->number < to_access(other)->number;
}

static struct dm_tip_access *farthest(struct dm_tip_stream *stream)
{
	return to_access(rb_last(&stream->held));
}

/* The farthest held access before @number. */
struct dm_tip_access *dm_tip_held_below(struct dm_tip_stream *stream,
					u64 number)
{
	struct rb_node *node = stream->held.rb_node, *found = NULL;

	while (node) {
		if (to_access(node)->number < number) {
			found = node;
			node = node->rb_right;
		} else {
			node = node->rb_left;
		}
	}
	return to_access(found);
}

static sl_value_t eject_cost(const struct dm_tip_access *access)
{
	return dm_tip_eject_cost(&access->stream->model,
				 dm_tip_distance(access));
}

void dm_tip_reprice(struct dm_tip_stream *stream)
{
	struct dm_tip_access *access = farthest(stream);

	sl_reprice(&stream->owner, access ? eject_cost(access) : SL_VALUE_MAX);
}

/* The next access that may need a fetch, or NULL. */
struct dm_tip_access *dm_tip_first_wanted(struct dm_tip_stream *stream)
{
	return to_access(rb_first(&stream->lost)) ?: stream->frontier;
}

/* Prefetching need not look at @access, or not again. */
void dm_tip_pass(struct dm_tip_access *access)
{
	struct dm_tip_stream *stream = access->stream;

	if (access->lost)
		rb_erase(&access->by_number, &stream->lost);
	access->lost = false;
	if (stream->frontier == access)
		stream->frontier = dm_tip_next(access);
}

/* The block of @access is going, so prefetching must come back to it. */
static void lose(struct dm_tip_access *access)
{
	struct dm_tip_stream *stream = access->stream;

	if (access->held || access->lost || access->fetches == MAX_FETCHES ||
	    (stream->frontier && access->number >= stream->frontier->number))
		return;
	access->lost = true;
	rb_add(&access->by_number, &stream->lost, nearer);
}

static void hold(struct dm_tip_access *access, struct sl_block *block)
{
	struct dm_tip_stream *stream = access->stream;

	dm_tip_pass(access);
	block->owner_data = (unsigned long)access;
	access->held = true;
	access->fetched = block->state != SL_BLOCK_VALID && !block->pins;
	if (access->fetched)
		stream->pace.ahead += dm_tip_weight(access);
	rb_add(&access->by_number, &stream->held, nearer);
	stream->user->blocks++;
	dm_tip_reprice(stream);
}

static void unhold(struct dm_tip_access *access)
{
	struct dm_tip_stream *stream = access->stream;

	if (access->fetched)
		stream->pace.ahead -= dm_tip_weight(access);
	access->held = false;
	access->fetched = false;
	rb_erase(&access->by_number, &stream->held);
	stream->user->blocks--;
}

static void track(struct sl_owner *owner, struct sl_block *block)
{
	hold(dm_tip_access_of(to_stream(owner), block->number, 0), block);
}

static void untrack(struct sl_owner *owner, struct sl_block *block)
{
	struct dm_tip_access *access = (void *)(unsigned long)block->owner_data;

	if (access->fetched && block->state != SL_BLOCK_QUEUED &&
	    access->fetches < MAX_FETCHES)
		access->fetches++;
	unhold(access);
	/* A retired access has left its stream's list. */
	if (!list_empty(&access->link))
		lose(access);
	dm_tip_reprice(to_stream(owner));
}

static struct sl_block *pick(struct sl_owner *owner)
{
	struct dm_tip_stream *stream = to_stream(owner);
	struct dm_tip_access *access = farthest(stream);

	return access ? sl_lookup(&stream->tip->policy, access->block) : NULL;
}

const struct sl_owner_ops dm_tip_owner_ops = {
	.track = track,
	.untrack = untrack,
	.pick = pick,
};

/* Whether the stream's user is below the cap on buffers. */
bool dm_tip_may_hold(struct dm_tip_stream *stream)
{
	u32 capacity = sl_cache_capacity(&stream->tip->policy);

	return stream->user->privileged ||
	       stream->user->blocks < dm_tip_user_part(stream, capacity);
}

static struct sl_owner *cheapest_of_user(struct dm_tip_stream *stream)
{
	struct sl_owner *cheapest = &stream->owner;
	struct dm_tip_stream *other;

	list_for_each_entry(other, &stream->tip->streams, link)
		if (other->user == stream->user && other->owner.nr_blocks &&
		    other->owner.cost < cheapest->cost)
			cheapest = &other->owner;
	return cheapest;
}

/* At the cap, a block worth @bid can still replace a cheaper one. */
bool dm_tip_make_room(struct dm_tip_stream *stream, sl_value_t bid)
{
	struct sl_owner *cheapest;
	struct sl_block *block;

	if (dm_tip_may_hold(stream))
		return true;
	cheapest = cheapest_of_user(stream);
	block = pick(cheapest);
	if (!block || sl_block_busy(block) || cheapest->cost >= bid)
		return false;
	sl_release(block);
	return dm_tip_may_hold(stream);
}

/* The access that values @block most, of those whose user may hold it. */
struct dm_tip_access *dm_tip_best_owner(struct dm_tip *tip, sl_blocknr_t block,
					sl_value_t *value)
{
	struct dm_tip_access *access, *best = NULL;

	dm_tip_for_each_reader(access, tip, block) {
		if (dm_tip_may_hold(access->stream) &&
		    (!best || eject_cost(access) > *value)) {
			best = access;
			*value = eject_cost(access);
		}
	}
	return best;
}

/* Takes the block of a new access if it is cached and no stream has it. */
void dm_tip_adopt(struct dm_tip_access *access)
{
	struct dm_tip_stream *stream = access->stream;
	struct sl_block *block = sl_lookup(&stream->tip->policy, access->block);

	access->repeat = !!block;
	if (!block || block->state != SL_BLOCK_VALID ||
	    (block->owner && block->owner->ops == &dm_tip_owner_ops) ||
	    !dm_tip_may_hold(stream))
		return;
	sl_track(&stream->owner, block);
}

static void lose_everywhere(struct dm_tip *tip, sl_blocknr_t block)
{
	struct dm_tip_access *access;

	dm_tip_for_each_reader(access, tip, block)
		lose(access);
}

/* Passes a retired access's block to whichever access needs it next. */
void dm_tip_reassign(struct dm_tip_access *retired)
{
	struct dm_tip_stream *stream = retired->stream;
	struct dm_tip *tip = stream->tip;
	struct dm_tip_access *next;
	struct sl_block *block;
	sl_value_t value;

	if (!retired->held) {
		next = dm_tip_access_of(stream, retired->block, 0);
		if (next)
			lose(next);
		return;
	}
	block = sl_lookup(&tip->policy, retired->block);
	/* The block still counts, but is no reason to refuse its own user. */
	stream->user->blocks--;
	next = dm_tip_best_owner(tip, retired->block, &value);
	stream->user->blocks++;
	if (!next) {
		sl_release(block);
	} else if (next->stream == stream) {
		unhold(retired);
		hold(next, block);
	} else {
		sl_track(&next->stream->owner, block);
	}
}

bool dm_tip_veto_reclaim(struct sl_policy *policy, struct sl_block *block,
			 sl_value_t cost)
{
	struct dm_tip *tip = to_dm_tip(policy);
	struct dm_tip_access *best;
	sl_value_t value = 0;

	best = dm_tip_best_owner(tip, block->number, &value);
	if (best && value > cost && !best->held) {
		sl_track(&best->stream->owner, block);
		return true;
	}
	lose_everywhere(tip, block->number);
	return false;
}
