// SPDX-License-Identifier: GPL-2.0
/* Expanded accesses, and the index that finds them by block. */
#include "dm-tip.h"

/* A skip forward of up to this many blocks costs next to nothing. */
#define SHORT_SKIP_BLOCKS 16

static struct kmem_cache *access_slab;

int dm_tip_access_slab_create(void)
{
	access_slab = KMEM_CACHE(dm_tip_access, 0);
	return access_slab ? 0 : -ENOMEM;
}

void dm_tip_access_slab_destroy(void)
{
	kmem_cache_destroy(access_slab);
}

static struct dm_tip_access *to_access(const struct rb_node *node)
{
	return rb_entry_safe(node, struct dm_tip_access, by_block);
}

static bool precedes(const struct dm_tip_access *access, sl_blocknr_t block,
		     u64 stream_id, u64 number)
{
	if (access->block != block)
		return access->block < block;
	if (access->stream->id != stream_id)
		return access->stream->id < stream_id;
	return access->number < number;
}

static bool less(struct rb_node *node, const struct rb_node *other_node)
{
	const struct dm_tip_access *other = to_access(other_node);

	return precedes(to_access(node), other->block, other->stream->id,
			other->number);
}

static struct dm_tip_access *first_from(struct dm_tip *tip, sl_blocknr_t block,
					u64 stream_id, u64 number)
{
	struct rb_node *node = tip->accesses.rb_node, *found = NULL;

	while (node) {
		if (precedes(to_access(node), block, stream_id, number)) {
			node = node->rb_right;
		} else {
			found = node;
			node = node->rb_left;
		}
	}
	return to_access(found);
}

/* The first access to @block or, failing that, to the next hinted block. */
struct dm_tip_access *dm_tip_access_from(struct dm_tip *tip, sl_blocknr_t block)
{
	return first_from(tip, block, 0, 0);
}

/* The stream's first access to @block that is not before @from_number. */
struct dm_tip_access *dm_tip_access_of(struct dm_tip_stream *stream,
				       sl_blocknr_t block, u64 from_number)
{
	struct dm_tip_access *access = first_from(stream->tip, block,
						  stream->id, from_number);

	if (access && access->block == block && access->stream == stream)
		return access;
	return NULL;
}

/* The entry of the index that follows this stream's accesses to the block. */
struct dm_tip_access *dm_tip_next_reader(struct dm_tip_access *access)
{
	struct dm_tip_access *next = to_access(rb_next(&access->by_block));
	struct dm_tip_stream *stream = access->stream;

	if (!next || next->block != access->block || next->stream != stream)
		return next;
	return first_from(stream->tip, access->block, stream->id + 1, 0);
}

/* Appends an access to the stream.  Returns NULL if memory is short. */
struct dm_tip_access *dm_tip_access_add(struct dm_tip_stream *stream,
					sl_blocknr_t block)
{
	struct dm_tip_access *access, *before;

	sl_assert_locked(&stream->tip->policy);
	access = kmem_cache_zalloc(access_slab, GFP_NOWAIT | __GFP_NOWARN);
	if (!access)
		return NULL;
	access->stream = stream;
	access->block = block;
	access->number = ++stream->expanded;
	access->jump = block - stream->tail_block > SHORT_SKIP_BLOCKS;
	stream->tail_block = block;
	stream->jumps += access->jump;
	stream->user->accesses++;
	list_add_tail(&access->link, &stream->accesses);
	rb_add(&access->by_block, &stream->tip->accesses, less);
	if (!stream->frontier)
		stream->frontier = access;

	before = to_access(rb_prev(&access->by_block));
	if (before && before->block == block && before->stream == stream)
		access->repeat = true;
	else
		dm_tip_adopt(access);
	return access;
}

static void count_outcome(struct dm_tip_access *access,
			  enum dm_tip_outcome outcome)
{
	struct dm_tip *tip = access->stream->tip;

	switch (outcome) {
	case DM_TIP_READ:
		tip->matched++;
		break;
	case DM_TIP_SKIPPED:
		tip->skipped++;
		dm_tip_pace_wrong(access, true);
		break;
	case DM_TIP_CANCELLED:
		tip->cancelled++;
		if (access->fetched)
			dm_tip_pace_wrong(access, false);
		break;
	}
}

void dm_tip_access_retire(struct dm_tip_access *access,
			  enum dm_tip_outcome outcome)
{
	struct dm_tip_stream *stream = access->stream;

	sl_assert_locked(&stream->tip->policy);
	count_outcome(access, outcome);
	dm_tip_pass(access);
	list_del_init(&access->link);
	rb_erase(&access->by_block, &stream->tip->accesses);
	stream->retired++;
	stream->jumps -= access->jump;
	stream->user->accesses--;
	dm_tip_reassign(access);
	kmem_cache_free(access_slab, access);
}
