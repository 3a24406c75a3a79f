// SPDX-License-Identifier: GPL-2.0
#include "memory.h"

bool (*shim_allocation_fails)(void);

void *shim_allocate(size_t count, size_t bytes)
{
	if (shim_allocation_fails && shim_allocation_fails())
		return NULL;
	return calloc(count, bytes);
}
