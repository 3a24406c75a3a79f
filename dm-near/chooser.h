/* SPDX-License-Identifier: GPL-2.0 */
#ifndef NEAR_CHOOSER_H
#define NEAR_CHOOSER_H

#include <seekless/policy.h>

#include "shadow.h"

/* The smallest region is 64 KiB. */
#define NEAR_MIN_ORDER 4
#define NEAR_RULES ((NEAR_MAX_ORDER - NEAR_MIN_ORDER + 1) * NEAR_SHAPES)

/**
 * struct near_rule - one way to read round a miss, and how it would have done
 * @shadow: its size and shape, and what it would hold
 * @held: what it would hold of the latest read's region
 * @regret_ns: for each kind, how much more it would have cost than the best
 * @backlog_ns: how long its latest fetch would still keep the disk busy
 * @backlog_kind: whose fetch that was
 */
struct near_rule {
	struct near_shadow shadow;
	struct near_range held;
	s64 regret_ns[NEAR_KINDS];
	u64 backlog_ns;
	enum near_kind backlog_kind;
};

DECLARE_EWMA(busy, 8, 64)

/**
 * struct near_chooser - all the rules, and the best for each kind
 * @best: NULL if it is best to fetch nothing
 * @off_regret_ns: the regret of fetching nothing
 * @idle_ns: how long the disk has rested since the rules last saw a read
 * @busy_until_ns: when the latest read will surely have ended
 * @busy: the share of reads that came without a rest before them
 */
struct near_chooser {
	struct near_rule rules[NEAR_RULES];
	struct near_rule *best[NEAR_KINDS];
	s64 off_regret_ns[NEAR_KINDS];
	u64 idle_ns;
	u64 busy_until_ns;
	struct ewma_busy busy;
};

/* Destroy it even if this fails. */
int near_chooser_create(struct near_chooser *chooser);
void near_chooser_destroy(struct near_chooser *chooser);

/* Forgets how the rules have done, but not what their shadows hold. */
void near_chooser_restart(struct near_chooser *chooser);

/* Every read comes here, those that the rules do not see too. */
void near_chooser_time(struct near_chooser *chooser, const struct sl_disk *disk,
		       const struct sl_request *request, u64 now_ns);

/* Plays a read under every rule. */
void near_chooser_read(struct near_chooser *chooser,
		       const struct sl_policy *policy,
		       const struct near_history *history,
		       const struct near_read *read);

/* Returns the rule with the least regret, or NULL. */
struct near_rule *near_choose(struct near_chooser *chooser,
			      const struct sl_disk *disk, enum near_kind kind);

#endif
