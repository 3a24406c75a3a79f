/* SPDX-License-Identifier: GPL-2.0 */
/* The tracepoints, which do nothing outside the kernel. */
#ifndef SEEKLESS_TRACE_H
#define SEEKLESS_TRACE_H

#ifdef __KERNEL__
#include "kernel/events.h"
#else
#define trace_seekless_request(...) ((void)0)
#define trace_seekless_issue(...) ((void)0)
#define trace_seekless_evict(...) ((void)0)
#define trace_seekless_decision(...) ((void)0)
#endif

#endif
