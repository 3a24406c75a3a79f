// SPDX-License-Identifier: GPL-2.0
/* An LRU queue of ghosts, cut into segments that count their hits. */
#include "profile.h"

void sl_profile_reset(struct sl_profile *profile, u32 nr_segments,
		      u32 segment_ghosts)
{
	u32 i;

	memset(profile, 0, offsetof(struct sl_profile, ghosts));
	profile->nr_segments = nr_segments;
	profile->segment_ghosts = segment_ghosts;
	for (i = 0; i < nr_segments; i++)
		INIT_LIST_HEAD(&profile->segments[i].ghosts);
}

static struct sl_ghost *to_ghost(const struct rb_node *node)
{
	return rb_entry(node, struct sl_ghost, node);
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	return to_ghost(a)->number < to_ghost(b)->number;
}

static struct sl_ghost *find(struct sl_profile *profile, sl_blocknr_t number)
{
	struct rb_node *node = profile->index.rb_node;

	while (node && to_ghost(node)->number != number)
		node = number < to_ghost(node)->number ? node->rb_left :
							 node->rb_right;
	return node ? to_ghost(node) : NULL;
}

static struct sl_ghost *oldest(struct sl_profile *profile, u32 segment)
{
	return list_last_entry(&profile->segments[segment].ghosts,
			       struct sl_ghost, link);
}

static void leave(struct sl_profile *profile, struct sl_ghost *ghost)
{
	list_del(&ghost->link);
	profile->segments[ghost->segment].nr_ghosts--;
}

static struct sl_ghost *new_ghost(struct sl_profile *profile,
				  sl_blocknr_t number)
{
	struct sl_ghost *ghost;

	if (profile->nr_ghosts <
	    profile->nr_segments * profile->segment_ghosts) {
		ghost = &profile->ghosts[profile->nr_ghosts++];
	} else {
		ghost = oldest(profile, profile->nr_segments - 1);
		leave(profile, ghost);
		rb_erase(&ghost->node, &profile->index);
	}
	ghost->number = number;
	rb_add(&ghost->node, &profile->index, comes_before);
	return ghost;
}

/* Each full segment pushes its oldest into the next, as far as the gap. */
static void enter(struct sl_profile *profile, struct sl_ghost *ghost)
{
	u32 i;

	for (i = 0;; i++) {
		struct sl_segment *segment = &profile->segments[i];

		ghost->segment = i;
		list_add(&ghost->link, &segment->ghosts);
		if (++segment->nr_ghosts <= profile->segment_ghosts)
			return;
		ghost = oldest(profile, i);
		leave(profile, ghost);
	}
}

void sl_profile_access(struct sl_profile *profile, sl_blocknr_t number)
{
	struct sl_ghost *ghost = find(profile, number);
	u32 i;

	if (ghost) {
		profile->segments[ghost->segment].hits++;
		leave(profile, ghost);
	} else {
		ghost = new_ghost(profile, number);
	}
	enter(profile, ghost);

	if (++profile->accesses < 2 * SL_PROFILE_GHOSTS)
		return;
	profile->accesses /= 2;
	for (i = 0; i < profile->nr_segments; i++)
		profile->segments[i].hits /= 2;
}

bool sl_profile_has(struct sl_profile *profile, sl_blocknr_t number)
{
	return find(profile, number);
}

u32 sl_profile_hits(const struct sl_profile *profile)
{
	u32 i, hits = 0;

	for (i = 0; i < profile->nr_segments; i++)
		hits += profile->segments[i].hits;
	return hits;
}

void sl_profile_values(const struct sl_profile *profile, u32 segment_blocks,
		       u32 miss_us, sl_value_t *values)
{
	u32 i = profile->nr_segments;
	u64 best = 0;

	/* The maximum lets a small queue grow toward a distant working set. */
	while (i--) {
		best = max_t(u64, best, profile->segments[i].hits);
		values[i] = div_u64(best * miss_us << SL_VALUE_SHIFT,
				    segment_blocks);
	}
}
