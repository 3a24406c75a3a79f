// SPDX-License-Identifier: GPL-2.0
/* An LRU list of ghosts, cut into segments that count their hits. */
#include "ghosts.h"

void sl_ghosts_reset(struct sl_ghosts *ghosts, u32 nr_segments,
		     u32 segment_ghosts)
{
	u32 i;

	memset(ghosts, 0, offsetof(struct sl_ghosts, pool));
	ghosts->nr_segments = nr_segments;
	ghosts->segment_ghosts = segment_ghosts;
	for (i = 0; i < nr_segments; i++)
		INIT_LIST_HEAD(&ghosts->segments[i].ghosts);
}

static struct sl_ghost *to_ghost(const struct rb_node *node)
{
	return rb_entry(node, struct sl_ghost, node);
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	return to_ghost(a)->number < to_ghost(b)->number;
}

static struct sl_ghost *find(struct sl_ghosts *ghosts, sl_blocknr_t number)
{
	struct rb_node *node = ghosts->index.rb_node;

	while (node && to_ghost(node)->number != number)
		node = number < to_ghost(node)->number ? node->rb_left :
							 node->rb_right;
	return node ? to_ghost(node) : NULL;
}

static struct sl_ghost *oldest(struct sl_ghosts *ghosts, u32 segment)
{
	return list_last_entry(&ghosts->segments[segment].ghosts,
			       struct sl_ghost, link);
}

static void leave(struct sl_ghosts *ghosts, struct sl_ghost *ghost)
{
	list_del(&ghost->link);
	ghosts->segments[ghost->segment].nr_ghosts--;
}

static struct sl_ghost *new_ghost(struct sl_ghosts *ghosts, sl_blocknr_t number)
{
	struct sl_ghost *ghost;

	if (ghosts->nr_ghosts < ghosts->nr_segments * ghosts->segment_ghosts) {
		ghost = &ghosts->pool[ghosts->nr_ghosts++];
	} else {
		ghost = oldest(ghosts, ghosts->nr_segments - 1);
		leave(ghosts, ghost);
		rb_erase(&ghost->node, &ghosts->index);
	}
	ghost->number = number;
	rb_add(&ghost->node, &ghosts->index, comes_before);
	return ghost;
}

/* Each full segment pushes its oldest ghost into the next, until one has room. */
static void enter(struct sl_ghosts *ghosts, struct sl_ghost *ghost)
{
	u32 i;

	for (i = 0;; i++) {
		struct sl_segment *segment = &ghosts->segments[i];

		ghost->segment = i;
		list_add(&ghost->link, &segment->ghosts);
		if (++segment->nr_ghosts <= ghosts->segment_ghosts)
			return;
		ghost = oldest(ghosts, i);
		leave(ghosts, ghost);
	}
}

void sl_ghosts_access(struct sl_ghosts *ghosts, sl_blocknr_t number)
{
	struct sl_ghost *ghost = find(ghosts, number);
	u32 i;

	if (ghost) {
		ghosts->segments[ghost->segment].hits++;
		leave(ghosts, ghost);
	} else {
		ghost = new_ghost(ghosts, number);
	}
	enter(ghosts, ghost);

	if (++ghosts->accesses < 2 * SL_MAX_GHOSTS)
		return;
	ghosts->accesses /= 2;
	for (i = 0; i < ghosts->nr_segments; i++)
		ghosts->segments[i].hits /= 2;
}

bool sl_ghosts_has(struct sl_ghosts *ghosts, sl_blocknr_t number)
{
	return find(ghosts, number);
}

u32 sl_ghosts_hits(const struct sl_ghosts *ghosts)
{
	u32 i, hits = 0;

	for (i = 0; i < ghosts->nr_segments; i++)
		hits += ghosts->segments[i].hits;
	return hits;
}

void sl_ghosts_values(const struct sl_ghosts *ghosts, u32 segment_blocks,
		      u32 miss_us, sl_value_t *values)
{
	u32 i = ghosts->nr_segments;
	u64 best = 0;

	/* The maximum lets a small list grow toward a distant working set. */
	while (i--) {
		best = max_t(u64, best, ghosts->segments[i].hits);
		values[i] = div_u64(best * miss_us << SL_VALUE_SHIFT,
				    segment_blocks);
	}
}
