/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Learning and planning can take seconds of CPU time, and they share a worker
 * with the code that releases held writes.  So every long loop and every sort
 * calls alis_yield(), which serves those writes between batches of its steps.
 */
#ifndef ALIS_YIELD_H
#define ALIS_YIELD_H

#include <seekless/base.h>

#define ALIS_YIELD_STEPS 1024

/* @serve may do I/O through the first half of the batch buffer. */
struct alis_yield {
	void (*serve)(struct alis_yield *yield);
	u32 steps;
};

static inline void alis_yield(struct alis_yield *yield)
{
	if (++yield->steps % ALIS_YIELD_STEPS)
		return;
	cond_resched();
	yield->serve(yield);
}

static inline int alis_order(u64 a, u64 b)
{
	return (a > b) - (a < b);
}

struct alis_sorter {
	struct alis_yield *yield;
	int (*compare)(const void *a, const void *b);
};

static inline int alis_compare(const void *a, const void *b, const void *priv)
{
	const struct alis_sorter *sorter = priv;

	alis_yield(sorter->yield);
	return sorter->compare(a, b);
}

#define alis_sort(yield, array, count, compare)                    \
	sort_r(array, count, sizeof(*(array)), alis_compare, NULL, \
	       &((struct alis_sorter){ yield, compare }))

#endif
