/* SPDX-License-Identifier: GPL-2.0 */
/* Newer kernels' calls for older ones.  Kbuild defines the HAVE_ macros. */
#ifndef EMU_COMPAT_H
#define EMU_COMPAT_H

#include <linux/hrtimer.h>
#include <linux/workqueue.h>

#ifndef HAVE_WQ_PERCPU
#define WQ_PERCPU 0
#endif

#ifndef HAVE_HRTIMER_SETUP
static inline void
hrtimer_setup(struct hrtimer *timer,
	      enum hrtimer_restart (*function)(struct hrtimer *),
	      clockid_t clock, enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

#endif
