// SPDX-License-Identifier: GPL-2.0
/* What dm-near does with each read, and its life cycle and status. */
#include "near.h"

/* A longer read pays for its own seek. */
#define MAX_READ_BLOCKS 256

/*
 * On the bare disk, the drive's own cache serves many reads that lie close
 * together.  It serves fewer once most of them no longer reach it.  So what a
 * rule's miss would cost lies between the bare disk's figure and a whole seek.
 */
static u64 miss_cost_ns(const struct sl_disk *disk,
			const struct sl_request *request)
{
	bool seeks = request->contended || request->sector != disk->bare_head;
	u64 uncached_ns = sl_transfer_ns(disk, request->sectors) +
			  (seeks ? disk->seek_ns : 0);

	return (request->bare_ns + uncached_ns) / 2;
}

/* What the other kind holds is taken, but never more than half. */
static u32 room_blocks(const struct near *near, enum near_kind kind)
{
	u32 capacity = sl_cache_capacity(&near->policy);

	return capacity -
	       min(near->unread[!kind].owner.nr_blocks, capacity / 2);
}

/*
 * Returns true for a miss on a block that has been read before.  Then the cache
 * above has lost it, and probably its neighbours, so they are wanted again.
 */
static bool remember(struct near_history *history,
		     const struct sl_request *request)
{
	sl_blocknr_t first = sl_block_at(request->sector);
	bool again = request->presence < SL_IN_FLIGHT &&
		     near_history_has(history, first);

	if (again)
		near_history_forget(history, first);
	near_history_add(history, first, sl_block_at(sl_request_end(request)));
	return again;
}

static void near_read(struct sl_policy *policy, struct sl_request *request,
		      u64 now_ns)
{
	struct near *near = to_near(policy);
	struct near_read read = {
		.blocks = { sl_block_at(request->sector),
			    sl_block_after(sl_request_end(request)) },
		.kind = request->meta ? NEAR_META : NEAR_DATA,
		.contended = request->contended,
		.miss_ns = miss_cost_ns(policy->disk, request),
	};
	u32 kind, nr_blocks = near_range_blocks(read.blocks);
	bool missed = request->presence < SL_IN_FLIGHT, served = false;
	struct near_rule *rule;

	sl_assert_locked(policy);
	for (kind = 0; kind < NEAR_KINDS; kind++)
		served |= near_unread_count(&near->unread[kind], nr_blocks,
					    read.miss_ns);
	if (!policy->disk->seeks || !request->sectors)
		return;
	near_chooser_time(&near->chooser, policy->disk, request, now_ns);
	if (nr_blocks > MAX_READ_BLOCKS)
		return;
	read.again = remember(near->history, request);

	/* No rule gets credit for what the cache or another policy achieves. */
	if (request->claimed || request->overtook || !(missed || served))
		return;
	read.room_blocks = room_blocks(near, read.kind);
	near_chooser_read(&near->chooser, policy, near->history, &read);
	rule = near_choose(&near->chooser, policy->disk, read.kind);
	/* A widened miss is not timed, and dm-step waits until some have been. */
	if (missed && rule && !(request->untimed && request->contended))
		near_fetch(near, &near->unread[read.kind], request, rule->held);
}

static bool near_reset(struct sl_policy *policy)
{
	struct near *near = to_near(policy);

	if (near->nr_cleared < NEAR_RULES) {
		near_shadow_clear(
			&near->chooser.rules[near->nr_cleared++].shadow);
		return true;
	}
	memset(near->history, 0, sizeof(*near->history));
	near_chooser_restart(&near->chooser);
	near->nr_cleared = 0;
	near->nr_fetches = 0;
	return false;
}

static u32 region_kb(const struct near *near, enum near_kind kind)
{
	const struct near_rule *rule = near->chooser.best[kind];

	return rule ? SL_BLOCK_BYTES / 1024 << rule->shadow.order : 0;
}

static void near_status(struct sl_policy *policy, struct sl_text *text)
{
	struct near *near = to_near(policy);

	sl_text_add(text, " near_data_kb=%u near_meta_kb=%u near_regions=%llu",
		    region_kb(near, NEAR_DATA), region_kb(near, NEAR_META),
		    near->nr_regions);
}

static void near_destroy(struct sl_policy *policy)
{
	struct near *near = to_near(policy);

	near_chooser_destroy(&near->chooser);
	kvfree(near->history);
}

static int near_create(struct sl_policy *policy, const char **reason)
{
	struct near *near = to_near(policy);
	u32 i;

	for (i = 0; i < NEAR_KINDS; i++)
		near_unread_init(policy, &near->unread[i]);
	near->history = kvzalloc(sizeof(*near->history), GFP_KERNEL);
	if (near->history && !near_chooser_create(&near->chooser))
		return 0;
	near_destroy(policy);
	*reason = "Cannot allocate dm-near's ghosts";
	return -ENOMEM;
}

static const struct sl_prefetcher_ops near_prefetcher = {
	.read = near_read,
	.next = near_next,
	.taken = near_taken,
	.reset = near_reset,
};

static const struct sl_policy_type near_policy = {
	.name = "near",
	.order = 95,
	.by_default = true,
	.size = sizeof(struct near),
	.owner = THIS_MODULE,
	.prefetcher = &near_prefetcher,
	.create = near_create,
	.destroy = near_destroy,
	.status = near_status,
};
module_sl_policy(near_policy);

MODULE_DESCRIPTION("Seekless policy that reads what lies near a miss");
MODULE_ALIAS("dm-seekless-near");
MODULE_ALIAS("dm-seekless-default");
MODULE_LICENSE("GPL");
