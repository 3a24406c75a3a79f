/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Allocation for the commands that only compute: they have nothing to undo,
 * so without memory they say so and exit.
 */
#ifndef TRACE_ALLOC_H
#define TRACE_ALLOC_H

#include <stdlib.h>

#include <lib/text/report.h>

static inline void *allocate_array(size_t count, size_t bytes)
{
	return need_memory(calloc(count ?: 1, bytes));
}

/* Sets @pointer to @count zeroed elements. */
#define ALLOCATE(pointer, count) \
	((pointer) = allocate_array(count, sizeof(*(pointer))))

/* Makes room for element @index of an array that grows one at a time. */
#define GROW(array, index) \
	((array) = grow_array(array, index, sizeof(*(array))))

static inline void *grow_array(void *array, size_t index, size_t bytes)
{
	if (index & (index - 1))
		return array;
	return need_memory(reallocarray(array, index ? 2 * index : 1, bytes));
}

#endif
