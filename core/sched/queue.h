/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_QUEUE_H
#define SEEKLESS_QUEUE_H

#include <seekless/request.h>

/* In the order in which they are served. */
enum sl_queue_id {
	SL_QUEUE_URGENT_TRANSFERS,
	SL_QUEUE_DEMAND, /* misses, and urgent extents beside them */
	SL_QUEUE_PROMOTED, /* prefetches that a reader waits for */
	SL_QUEUE_SORTED, /* scattered prefetches */
	SL_QUEUE_TURNS, /* long windows, one for each stream in a sweep */
	SL_QUEUE_BACKGROUND, /* the remapper's copying */
	SL_QUEUES,
};

/* One bio holds 256 pages. */
#define SL_MAX_COMMAND_SECTORS (256 * SL_BLOCK_SECTORS)

/**
 * struct sl_queue - reads that wait in ascending order, sweep after sweep
 * @head: the position of the node taken last
 * @sweep: the sweep it was in, which began at @begun_ns
 */
struct sl_queue {
	struct rb_root nodes;
	u64 head;
	u64 sweep;
	u64 begun_ns;
};

static inline struct sl_queue_node *sl_queue_entry(const struct rb_node *node)
{
	return rb_entry_safe(node, struct sl_queue_node, node);
}

static inline struct sl_queue_node *sl_queue_first(const struct sl_queue *queue)
{
	return sl_queue_entry(rb_first(&queue->nodes));
}

static inline bool sl_queue_empty(const struct sl_queue *queue)
{
	return RB_EMPTY_ROOT(&queue->nodes);
}

/* The first node, of any sweep, that lies at or beyond @position. */
struct sl_queue_node *sl_queue_first_from(const struct sl_queue *queue,
					  u64 position);

/* The first sweep that can still serve @position. */
u64 sl_queue_sweep_for(const struct sl_queue *queue, u64 position, u64 now_ns);

/* The node's sweep and position are set. */
void sl_queue_add(struct sl_queue *queue, struct sl_queue_node *node);
void sl_queue_remove(struct sl_queue *queue, struct sl_queue_node *node);

/* Removes a node that is about to be served, and moves the head there. */
void sl_queue_take(struct sl_queue *queue, struct sl_queue_node *node,
		   u64 now_ns);

#endif
