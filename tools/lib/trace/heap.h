/* SPDX-License-Identifier: GPL-2.0 */
/* A binary min-heap of fixed capacity, ordered by key and then by value. */
#ifndef TRACE_HEAP_H
#define TRACE_HEAP_H

#include <seekless/base.h>

struct heap_item {
	u64 key;
	u64 value;
};

/* The least is items[0].  The user provides the room. */
struct heap {
	struct heap_item *items;
	u32 count;
};

static inline bool heap_less(struct heap_item a, struct heap_item b)
{
	return a.key != b.key ? a.key < b.key : a.value < b.value;
}

static inline void heap_push(struct heap *heap, u64 key, u64 value)
{
	struct heap_item item = { key, value };
	u32 hole = heap->count++;

	while (hole && heap_less(item, heap->items[(hole - 1) / 2])) {
		heap->items[hole] = heap->items[(hole - 1) / 2];
		hole = (hole - 1) / 2;
	}
	heap->items[hole] = item;
}

static inline struct heap_item heap_pop(struct heap *heap)
{
	struct heap_item *items = heap->items;
	struct heap_item least = items[0], last = items[--heap->count];
	u32 hole = 0, child;

	while ((child = 2 * hole + 1) < heap->count) {
		if (child + 1 < heap->count &&
		    heap_less(items[child + 1], items[child]))
			child++;
		if (!heap_less(items[child], last))
			break;
		items[hole] = items[child];
		hole = child;
	}
	items[hole] = last;
	return least;
}

#endif
