/* SPDX-License-Identifier: GPL-2.0 */
/*
 * dm-alis: copies of what is read again, laid out in the order it is read.
 *
 * policy.c has the operations that the core calls.  From there:
 *
 *   learning    monitor.c -> heat.c, graph.c
 *   a pass      pass.c -> plan.c (runs.c, layout.c) -> copy.c -> store.c
 *   a read      prefetch.c, redirect.c -> directory.c
 *   a write     directory.c, runheat.c
 *   the area    store.c, origin.c, snapshot.c -> ondisk.c
 */
#ifndef ALIS_H
#define ALIS_H

#include <seekless/policy.h>

#include "directory.h"
#include "heat.h"
#include "ondisk.h"

/* The tunables; policy.c has their ranges. */
struct alis_settings {
	u32 alpha;
	u32 paged_percent;
};

/**
 * struct alis - the policy on one target
 *
 * Under the engine's lock:
 * @directory: the copies.  Only the operations that sleep change its shape.
 * @lost: the area has failed, and nothing more is asked of it
 *
 * For the operations that sleep, which never run together:
 * @super: the header and the last commit, from resume() on
 * @trusted: the origin is as it was when this area was last stopped
 * @heat: up to date at the start of each work()
 */
struct alis {
	struct sl_policy policy;
	struct alis_settings settings;

	struct alis_directory directory;
	bool lost;

	struct alis_super super;
	bool trusted;
	struct alis_heat heat;
};

static inline struct alis *to_alis(struct sl_policy *policy)
{
	return container_of(policy, struct alis, policy);
}

#endif
