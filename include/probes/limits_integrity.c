// SPDX-License-Identifier: GPL-2.0
/* From 6.11 the integrity profile is one of the queue's limits. */
#include <linux/blkdev.h>

static __maybe_unused void *probe(struct queue_limits *limits)
{
	return &limits->integrity;
}
