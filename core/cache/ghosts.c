// SPDX-License-Identifier: GPL-2.0
/* An LRU list of ghosts, cut into segments that add up what their hits save. */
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
	INIT_LIST_HEAD(&ghosts->unused);
	for (i = 0; i < nr_segments * segment_ghosts; i++)
		list_add_tail(&ghosts->pool[i].link, &ghosts->unused);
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

static void forget(struct sl_ghosts *ghosts, struct sl_ghost *ghost)
{
	leave(ghosts, ghost);
	rb_erase(&ghost->node, &ghosts->index);
	list_add(&ghost->link, &ghosts->unused);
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

void sl_ghosts_add(struct sl_ghosts *ghosts, sl_blocknr_t number)
{
	struct sl_ghost *ghost;

	if (list_empty(&ghosts->unused))
		forget(ghosts, oldest(ghosts, ghosts->nr_segments - 1));
	ghost = list_first_entry(&ghosts->unused, struct sl_ghost, link);
	list_del(&ghost->link);
	ghost->number = number;
	rb_add(&ghost->node, &ghosts->index, comes_before);
	enter(ghosts, ghost);
}

bool sl_ghosts_take(struct sl_ghosts *ghosts, sl_blocknr_t number, u32 saved_us)
{
	struct sl_ghost *ghost = find(ghosts, number);

	if (!ghost)
		return false;
	ghosts->segments[ghost->segment].saved_us += saved_us;
	forget(ghosts, ghost);
	return true;
}

void sl_ghosts_halve(struct sl_ghosts *ghosts)
{
	u32 i;

	for (i = 0; i < ghosts->nr_segments; i++)
		ghosts->segments[i].saved_us /= 2;
}

void sl_ghosts_values(const struct sl_ghosts *ghosts, u32 segment_blocks,
		      sl_value_t *values)
{
	u32 i = ghosts->nr_segments;
	u64 best_us = 0;

	/* The maximum lets a small list grow toward a distant working set. */
	while (i--) {
		best_us = max_t(u64, best_us, ghosts->segments[i].saved_us);
		values[i] = div_u64(best_us << SL_VALUE_SHIFT, segment_blocks);
	}
}
