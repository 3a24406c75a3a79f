/* SPDX-License-Identifier: GPL-2.0 */
/*
 * dm-alis: copies of what is read again, laid out in the order it is read.
 *
 * policy.c has the operations that the core calls.  From there:
 *
 *   learning    monitor.c -> heat.c, graph.c
 *   a pass      pass.c -> plan.c (runs.c, layout.c), copy.c, runheat.c
 *   a read      prefetch.c, redirect.c -> directory.c
 *   a write     directory.c, gate.c, runheat.c
 *   the area    store.c, origin.c, snapshot.c -> ondisk.c
 *   rotation    paged.c
 */
#ifndef ALIS_H
#define ALIS_H

#include <seekless/policy.h>

#include "area/copy.h"
#include "area/directory.h"
#include "area/quiesce.h"
#include "area/redirect.h"
#include "area/runheat.h"
#include "area/store.h"
#include "learn/graph.h"
#include "learn/monitor.h"
#include "pass.h"
#include "plan/plan.h"
#include "prefetch.h"
#include "rotational/rotational.h"

enum alis_scheme {
	ALIS_COMBINED,
	ALIS_HEAT_ONLY,
	ALIS_RUNS_ONLY,
};

enum alis_writes {
	ALIS_WRITE_HOME,
	ALIS_WRITE_RUNHEAT,
};

/* The tunables; policy.c has their ranges.  Each may change at any time. */
struct alis_settings {
	u32 scheme;
	u32 layout;
	u32 extent_mb;
	u32 alpha;
	u32 beta;
	u32 tau;
	u32 theta;
	u32 interval_s;
	u32 scan_kb;
	u32 context_percent;
	u32 window_kb;
	u32 idle_s;
	u32 idle_iops;

	/* Except these. */
	u32 writes;
	u32 memory_mb;
	u32 paged_percent;

	struct paged_settings paged;
};

/**
 * struct alis - the policy on one target
 *
 * Under the engine's lock, unless a member's own comment says otherwise:
 * @directory: the copies.  Only the operations that sleep change its shape.
 * @retiring: the directory being replaced, while validity is carried over
 * @lost: the area has failed, and nothing more is asked of it
 *
 * For the operations that sleep, which never run together:
 * @super: the header and the last commit, from resume() on
 * @in_step: memory holds all that the last commit's snapshot does
 * @trusted: the origin is as it was when this area was last stopped
 * @unseal_owed: the area may say "clean" although the origin has been written
 * @heat: up to date at the start of each work()
 */
struct alis {
	struct sl_policy policy;
	struct alis_settings settings;

	struct alis_directory directory;
	struct alis_directory *retiring;
	struct alis_monitor monitor;
	struct alis_prefetch prefetch;
	struct alis_redirect redirect;
	struct alis_gate gate;
	struct alis_owners owners;
	struct alis_pass pass;
	struct paged paged;
	bool lost;

	struct alis_super super;
	bool in_step;
	bool trusted;
	bool unseal_owed;
	struct alis_heat heat;
	struct alis_graph graph;
	struct alis_planner planner;
	struct alis_batch batch;
};

extern struct sl_policy_type alis_policy_type;

static inline struct alis *to_alis(struct sl_policy *policy)
{
	return container_of(policy, struct alis, policy);
}

static inline bool alis_runheat(const struct alis *alis)
{
	return alis->settings.writes == ALIS_WRITE_RUNHEAT;
}

/* A last, partial block is never copied. */
static inline sl_blocknr_t alis_origin_blocks(const struct alis *alis)
{
	return sl_block_at(alis->policy.setup->sectors);
}

/* Gives the area up until the next resume.  Needs the lock. */
void alis_lose_area(struct alis *alis, const char *reason);

#endif
