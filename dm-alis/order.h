/* SPDX-License-Identifier: GPL-2.0 */
/* Sorting the large tables, which only the operations that sleep may do. */
#ifndef ALIS_ORDER_H
#define ALIS_ORDER_H

#include <seekless/base.h>

/* sort() never yields, and a million entries take it a second. */
static inline int alis_order(u64 a, u64 b)
{
	cond_resched();
	return (a > b) - (a < b);
}

#define alis_sort(array, count, compare) \
	sort(array, count, sizeof(*(array)), compare, NULL)

#endif
