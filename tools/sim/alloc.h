/* SPDX-License-Identifier: GPL-2.0 */
/* In userspace, running out of memory ends the program. */
#ifndef SEEKLESS_SIM_ALLOC_H
#define SEEKLESS_SIM_ALLOC_H

#include <stdio.h>
#include <stdlib.h>

/* Returns its argument, or ends the program if that is NULL. */
static inline void *need_memory(void *allocation)
{
	if (allocation)
		return allocation;
	fputs("seekless: out of memory\n", stderr);
	exit(EXIT_FAILURE);
}

#endif
