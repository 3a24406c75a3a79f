/* SPDX-License-Identifier: GPL-2.0 */
/* Watches the system calls with which a command and its children read. */
#ifndef HINTS_TRACER_H
#define HINTS_TRACER_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

/**
 * struct traced_read - one read, as it was asked for
 * @offset: or -1 for the descriptor's position
 * @mapped: it is a mapping, of which any part may be read
 */
struct traced_read {
	pid_t task;
	int fd;
	int64_t offset;
	uint64_t length;
	bool mapped;
};

/* Called while the task is stopped, before the read is made. */
typedef void tracer_fn(void *context, const struct traced_read *read);

/* Returns false, having said why, if the command could not be traced. */
bool tracer_run(char **argv, tracer_fn *seen, void *context, int *exit_status);

#endif
