// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps the score of the rules.  A rule earns what each hit in its shadow would
 * have cost on the disk.  It pays for the time that its fetches would have made
 * readers wait:
 *
 *	|----- before -----|- miss -|----------- after -----------|
 *	 the reader waits            only a read that comes before
 *	 for all of this             this has ended waits for it
 *
 * Earnings go to the kind whose miss fetched the region, since a directory
 * often lies among its files.
 *
 * Only a rule's distance from the best is kept, and that is capped.  So however
 * long a load has lasted, the next one needs little time to change the choice.
 */
#include "chooser.h"

/* A rule takes over once it has done this many seeks better, at the latest. */
#define MAX_REGRET_SEEKS 32

/* One lucky hit is not enough to start. */
#define START_REGRET_NS (16 * NSEC_PER_MSEC)

/* A fetch costs this share of a seek, so that a tie goes to fewer fetches. */
#define FETCH_COST_DIVISOR 64

/* Idle time is not quite free: there may be writes to do, and power to save. */
#define IDLE_COST_DIVISOR 16

/* Others who wait for the disk may gain nothing from the fetch. */
#define CONTENDED_SURCHARGE_DIVISOR 2

#define ALWAYS_BUSY 1024

/*
 * A large region pays only after a while.  If it were charged in full at once,
 * it would look worst just when a job begins, and it helps most.  So this many
 * quarters of a block's transfer are put off until it is read or evicted.
 */
#define DEFERRED_QUARTERS 3

int near_chooser_create(struct near_chooser *chooser)
{
	int error = 0;
	u32 i;

	for (i = 0; i < NEAR_RULES && !error; i++)
		error = near_shadow_create(&chooser->rules[i].shadow,
					   NEAR_MIN_ORDER + i / NEAR_SHAPES,
					   i % NEAR_SHAPES);
	near_chooser_restart(chooser);
	return error;
}

void near_chooser_destroy(struct near_chooser *chooser)
{
	u32 i;

	for (i = 0; i < NEAR_RULES; i++)
		near_shadow_destroy(&chooser->rules[i].shadow);
}

void near_chooser_restart(struct near_chooser *chooser)
{
	u32 i, kind;

	for (kind = 0; kind < NEAR_KINDS; kind++) {
		chooser->best[kind] = NULL;
		chooser->off_regret_ns[kind] = 0;
		for (i = 0; i < NEAR_RULES; i++)
			chooser->rules[i].regret_ns[kind] = START_REGRET_NS;
	}
}

/*
 * A slow miss must not pass for a rest, or a reader that waits for each read
 * would seem to leave the disk time to spare.  Hence two seeks.
 */
void near_chooser_time(struct near_chooser *chooser, const struct sl_disk *disk,
		       const struct sl_request *request, u64 now_ns)
{
	if (!request->contended && now_ns > chooser->busy_until_ns)
		chooser->idle_ns += now_ns - chooser->busy_until_ns;
	chooser->busy_until_ns = now_ns;
	if (request->presence != SL_PRESENT)
		chooser->busy_until_ns += 2ULL * disk->seek_ns +
					  sl_transfer_ns(disk,
							 request->sectors);
}

/* On a stripe, each further chunk takes another arm away from its work. */
static u64 passing_ns(const struct sl_policy *policy, u32 block_ns,
		      u32 nr_blocks)
{
	const struct sl_setup *setup = policy->setup;
	u64 nr_chunks = 0;

	if (setup->members > 1 && setup->chunk_sectors)
		nr_chunks = nr_blocks * SL_BLOCK_SECTORS / setup->chunk_sectors;
	return (u64)nr_blocks * block_ns + nr_chunks * policy->disk->seek_ns;
}

static void charge_fetch(struct near_rule *rule, const struct sl_policy *policy,
			 const struct near_read *read,
			 const struct near_outcome *outcome, u32 block_ns)
{
	u64 before_ns = passing_ns(policy, block_ns, outcome->nr_before);
	u64 after_ns = passing_ns(policy, block_ns, outcome->nr_after);
	u64 cost_ns = before_ns + after_ns;

	if (read->contended) {
		cost_ns += cost_ns / CONTENDED_SURCHARGE_DIVISOR;
	} else {
		rule->backlog_ns = after_ns - after_ns / IDLE_COST_DIVISOR;
		rule->backlog_kind = read->kind;
		cost_ns -= rule->backlog_ns;
	}
	rule->regret_ns[read->kind] += cost_ns + policy->disk->seek_ns /
							 FETCH_COST_DIVISOR;
}

static void defer_unread(struct near_rule *rule, s64 block_ns)
{
	u32 kind;

	for (kind = 0; kind < NEAR_KINDS; kind++)
		rule->regret_ns[kind] -= rule->shadow.nr_unread[kind] *
					 block_ns;
}

void near_chooser_read(struct near_chooser *chooser,
		       const struct sl_policy *policy,
		       const struct near_history *history,
		       const struct near_read *read)
{
	u32 block_ns = sl_transfer_ns(policy->disk, SL_BLOCK_SECTORS) *
		       policy->setup->members;
	s64 deferred_ns;
	u32 i;

	ewma_busy_add(&chooser->busy, chooser->idle_ns < policy->disk->seek_ns ?
					      ALWAYS_BUSY :
					      1);
	deferred_ns = (u64)block_ns * ewma_busy_read(&chooser->busy) *
		      DEFERRED_QUARTERS / (4 * ALWAYS_BUSY);

	for (i = 0; i < NEAR_RULES; i++) {
		struct near_rule *rule = &chooser->rules[i];
		struct near_outcome outcome;

		defer_unread(rule, -deferred_ns);
		outcome = near_shadow_read(&rule->shadow, history, read);
		defer_unread(rule, deferred_ns);
		rule->held = outcome.held;

		rule->backlog_ns -= min(rule->backlog_ns, chooser->idle_ns);
		if (!outcome.hit || outcome.fresh) {
			rule->regret_ns[rule->backlog_kind] += rule->backlog_ns;
			rule->backlog_ns = 0;
		}
		if (outcome.hit)
			rule->regret_ns[outcome.fetcher] -= read->miss_ns;
		else
			charge_fetch(rule, policy, read, &outcome, block_ns);
	}
	chooser->idle_ns = 0;
}

struct near_rule *near_choose(struct near_chooser *chooser,
			      const struct sl_disk *disk, enum near_kind kind)
{
	s64 max_ns = (s64)MAX_REGRET_SEEKS * disk->seek_ns;
	s64 *off_ns = &chooser->off_regret_ns[kind], least_ns = *off_ns;
	struct near_rule *rules = chooser->rules, *best = NULL;
	u32 i;

	for (i = 0; i < NEAR_RULES; i++) {
		if (rules[i].regret_ns[kind] < least_ns) {
			least_ns = rules[i].regret_ns[kind];
			best = &rules[i];
		}
	}
	*off_ns = min(*off_ns - least_ns, max_ns);
	for (i = 0; i < NEAR_RULES; i++)
		rules[i].regret_ns[kind] =
			min(rules[i].regret_ns[kind] - least_ns, max_ns);
	chooser->best[kind] = best;
	return best;
}
