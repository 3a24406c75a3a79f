// SPDX-License-Identifier: GPL-2.0
/* A one-way elevator. */
#include "queue.h"

/* A stream that keeps just ahead of the head cannot hold a sweep for ever. */
#define SWEEP_ADMITS_NS (500 * NSEC_PER_MSEC)

u64 sl_queue_sweep_for(const struct sl_queue *queue, u64 position, u64 now_ns)
{
	return queue->sweep + (position < queue->head ||
			       now_ns - queue->begun_ns > SWEEP_ADMITS_NS);
}

static bool comes_before(struct rb_node *a, const struct rb_node *b)
{
	const struct sl_queue_node *x = rb_entry(a, struct sl_queue_node, node);
	const struct sl_queue_node *y = rb_entry(b, struct sl_queue_node, node);

	if (x->sweep != y->sweep)
		return x->sweep < y->sweep;
	return x->position < y->position;
}

static struct sl_queue_node *first_not_before(const struct sl_queue *queue,
					      const struct sl_queue_node *key)
{
	struct rb_node *node = queue->nodes.rb_node, *found = NULL;

	while (node) {
		if (comes_before(node, &key->node)) {
			node = node->rb_right;
		} else {
			found = node;
			node = node->rb_left;
		}
	}
	return sl_queue_entry(found);
}

struct sl_queue_node *sl_queue_first_from(const struct sl_queue *queue,
					  u64 position)
{
	struct sl_queue_node key = { .position = position };
	struct sl_queue_node *node;

	while ((node = first_not_before(queue, &key)) &&
	       node->position < position)
		key.sweep = node->sweep;
	return node;
}

void sl_queue_add(struct sl_queue *queue, struct sl_queue_node *node)
{
	rb_add(&node->node, &queue->nodes, comes_before);
}

void sl_queue_remove(struct sl_queue *queue, struct sl_queue_node *node)
{
	rb_erase(&node->node, &queue->nodes);
}

void sl_queue_take(struct sl_queue *queue, struct sl_queue_node *node,
		   u64 now_ns)
{
	sl_queue_remove(queue, node);
	queue->head = node->position;
	if (node->sweep > queue->sweep) {
		queue->sweep = node->sweep;
		queue->begun_ns = now_ns;
	}
}
