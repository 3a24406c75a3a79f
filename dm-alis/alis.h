/* SPDX-License-Identifier: GPL-2.0 */
/*
 * dm-alis: copies of what is read again, laid out in the order it is read.
 *
 *   policy.c     the operations that the core calls; tunables and status
 *   route.c      where each request goes
 *   prefetch.c   reading the area ahead of a reader
 *   pass.c       the background job that renews the area
 *
 * Only these four see struct alis.  Each folder has a structure of its own, and
 * includes only what lies to its right:
 *
 *   plan/ -------> learn/ --> area/
 *   rotational/ -/
 */
#ifndef ALIS_H
#define ALIS_H

#include "pass.h"
#include "plan/plan.h"
#include "prefetch.h"
#include "rotational/rotational.h"
#include "route.h"

/* The tunables that belong to no folder; policy.c has the ranges of all. */
struct alis_settings {
	u32 context_percent;
	u32 window_kb;
	u32 idle_s;
	u32 idle_iops;
	u32 memory_mb;
};

struct alis {
	struct sl_policy policy;
	struct alis_settings settings;
	struct alis_yield yield;

	struct alis_area area;
	struct alis_learner learner;
	struct alis_planner planner;
	struct rot rot;

	struct alis_prefetch prefetch;
	struct alis_redirect redirect;
	struct alis_pass pass;
};

static inline struct alis *to_alis(struct sl_policy *policy)
{
	return container_of(policy, struct alis, policy);
}

#endif
