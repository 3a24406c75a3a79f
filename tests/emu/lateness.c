// SPDX-License-Identifier: GPL-2.0
/*
 * Measures how long interrupts stay off, on a kernel without the irqsoff
 * tracer.  A timer fires every PERIOD_NS and notes how late it is.  On one CPU,
 * no stretch with interrupts off is longer than worst_ns plus that period.
 */
#include <linux/hrtimer.h>
#include <linux/module.h>

#include "compat.h"

#define PERIOD_NS (20 * NSEC_PER_USEC)

static unsigned long worst_ns;
module_param(worst_ns, ulong, 0444);
MODULE_PARM_DESC(worst_ns, "The latest that the timer has been");

static struct hrtimer timer;

static enum hrtimer_restart note_lateness(struct hrtimer *fired)
{
	unsigned long late_ns = ktime_get() - hrtimer_get_expires(fired);

	WRITE_ONCE(worst_ns, max(worst_ns, late_ns));
	hrtimer_forward_now(fired, PERIOD_NS);
	return HRTIMER_RESTART;
}

static int __init lateness_init(void)
{
	hrtimer_setup(&timer, note_lateness, CLOCK_MONOTONIC, HRTIMER_MODE_REL);
	hrtimer_start(&timer, PERIOD_NS, HRTIMER_MODE_REL);
	return 0;
}
module_init(lateness_init);

static void __exit lateness_exit(void)
{
	hrtimer_cancel(&timer);
}
module_exit(lateness_exit);

MODULE_DESCRIPTION("Measures the longest stretch with interrupts off");
MODULE_LICENSE("GPL");
