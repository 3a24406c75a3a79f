/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_LANE_H
#define SEEKLESS_LANE_H

#include <seekless/request.h>

/**
 * struct sl_lane - reads that wait in ascending order, sweep after sweep
 * @head: the position of the node taken last
 * @sweep: the sweep it was in, which began at @begun_ns
 */
struct sl_lane {
	struct rb_root nodes;
	u64 head;
	u64 sweep;
	u64 begun_ns;
};

static inline struct sl_lane_node *sl_lane_entry(const struct rb_node *node)
{
	return rb_entry_safe(node, struct sl_lane_node, node);
}

static inline struct sl_lane_node *sl_lane_first(const struct sl_lane *lane)
{
	return sl_lane_entry(rb_first(&lane->nodes));
}

static inline bool sl_lane_empty(const struct sl_lane *lane)
{
	return RB_EMPTY_ROOT(&lane->nodes);
}

/* The first node, of any sweep, that lies at or beyond @position. */
struct sl_lane_node *sl_lane_first_from(const struct sl_lane *lane,
					u64 position);

/* The first sweep that can still serve @position. */
u64 sl_lane_sweep_for(const struct sl_lane *lane, u64 position, u64 now_ns);

/* The node's sweep and position are set. */
void sl_lane_add(struct sl_lane *lane, struct sl_lane_node *node);
void sl_lane_remove(struct sl_lane *lane, struct sl_lane_node *node);

/* Removes a node that is about to be served, and moves the head there. */
void sl_lane_take(struct sl_lane *lane, struct sl_lane_node *node, u64 now_ns);

#endif
