// SPDX-License-Identifier: GPL-2.0
/* Linux 7.2 warns of a workqueue that is neither this nor WQ_UNBOUND. */
#include <linux/workqueue.h>

static __maybe_unused unsigned int probe(void)
{
	return WQ_PERCPU;
}
