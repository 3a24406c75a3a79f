// SPDX-License-Identifier: GPL-2.0
/* A one-way elevator. */
#include "lane.h"

/* A stream that keeps just ahead of the head cannot hold a sweep for ever. */
#define SWEEP_ADMITS_NS (500 * NSEC_PER_MSEC)

u64 sl_lane_sweep_for(const struct sl_lane *lane, u64 position, u64 now_ns)
{
	return lane->sweep + (position < lane->head ||
			      now_ns - lane->begun_ns > SWEEP_ADMITS_NS);
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	const struct sl_lane_node *x = rb_entry(a, struct sl_lane_node, node);
	const struct sl_lane_node *y = rb_entry(b, struct sl_lane_node, node);

	if (x->sweep != y->sweep)
		return x->sweep < y->sweep;
	return x->position < y->position;
}

static struct sl_lane_node *first_not_before(const struct sl_lane *lane,
					     const struct sl_lane_node *key)
{
	struct rb_node *node = lane->nodes.rb_node, *found = NULL;

	while (node) {
		if (comes_before(node, &key->node)) {
			node = node->rb_right;
		} else {
			found = node;
			node = node->rb_left;
		}
	}
	return sl_lane_entry(found);
}

struct sl_lane_node *sl_lane_first_from(const struct sl_lane *lane,
					u64 position)
{
	struct sl_lane_node key = { .position = position };
	struct sl_lane_node *node;

	while ((node = first_not_before(lane, &key)) &&
	       node->position < position)
		key.sweep = node->sweep;
	return node;
}

void sl_lane_add(struct sl_lane *lane, struct sl_lane_node *node)
{
	rb_add(&node->node, &lane->nodes, comes_before);
}

void sl_lane_remove(struct sl_lane *lane, struct sl_lane_node *node)
{
	rb_erase(&node->node, &lane->nodes);
}

void sl_lane_take(struct sl_lane *lane, struct sl_lane_node *node, u64 now_ns)
{
	sl_lane_remove(lane, node);
	lane->head = node->position;
	if (node->sweep > lane->sweep) {
		lane->sweep = node->sweep;
		lane->begun_ns = now_ns;
	}
}
