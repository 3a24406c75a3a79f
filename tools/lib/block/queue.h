/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The settings in a device's "queue" folder in sysfs.  The kernel resets most
 * of them with each new table, and a new device does not inherit them.
 */
#ifndef BLOCK_QUEUE_H
#define BLOCK_QUEUE_H

#include <sys/types.h>

/*
 * The scheduler, nr_requests, io_timeout and the like are not here: only a
 * disk has them, and they stay in force there.
 */
enum queue_setting {
	QUEUE_MAX_SECTORS_KB,
	QUEUE_DISCARD_MAX_BYTES,
	QUEUE_ROTATIONAL,
	QUEUE_STABLE_WRITES,
	QUEUE_WRITE_CACHE,
	QUEUE_IOSTATS,
	QUEUE_ADD_RANDOM,
	/* Comes last, since setting a limit may recompute it. */
	QUEUE_READ_AHEAD_KB,
	QUEUE_SETTINGS
};

struct queue_settings {
	char values[QUEUE_SETTINGS][24];
};

/* Each takes a disk or a partition. */
void queue_settings_read(dev_t dev, struct queue_settings *settings);
void queue_settings_write(dev_t dev, const struct queue_settings *settings);

/* Makes queue_settings_write() leave @setting alone. */
static inline void queue_settings_skip(struct queue_settings *settings,
				       enum queue_setting setting)
{
	*settings->values[setting] = '\0';
}

#endif
