// SPDX-License-Identifier: GPL-2.0
/*
 * Each stream bids for its first missing block.  The best bid is offered to
 * the core, and then those neighbours of the block that anyone has hinted.
 */
#include "dm-tip.h"

/* Returns true while the stream's hints are being dropped for being idle. */
static bool expire(struct dm_tip_stream *stream, u64 now_ns)
{
	struct dm_tip *tip = stream->tip;
	u64 due_ns = stream->pace.active_ns + (u64)tip->idle_s * NSEC_PER_SEC;

	if (now_ns < due_ns) {
		sl_prefetch_at(&tip->policy, due_ns);
		return false;
	}
	if (!dm_tip_stream_cancel(stream, NULL))
		tip->expired++;
	return true;
}

/* Returns true if it did a batch of work, and the stream needs more. */
static bool review_stream(struct dm_tip_stream *stream, u64 now_ns)
{
	stream->outbid = false;
	return !dm_tip_stream_empty(stream) &&
	       (expire(stream, now_ns) || dm_tip_pace_review(stream, now_ns) ||
		dm_tip_drop_skipped(stream));
}

bool dm_tip_review(struct sl_policy *policy, u64 now_ns)
{
	struct dm_tip *tip = to_dm_tip(policy);
	struct list_head *at = tip->unreviewed ? &tip->unreviewed->link :
						 tip->streams.next;
	u32 left = DM_TIP_BATCH_STREAMS;

	sl_assert_locked(policy);
	for (; at != &tip->streams; at = at->next) {
		tip->unreviewed = list_entry(at, struct dm_tip_stream, link);
		if (!left-- || review_stream(tip->unreviewed, now_ns))
			return true;
	}
	tip->unreviewed = NULL;
	return false;
}

static sl_value_t bid_of(struct dm_tip_stream *stream)
{
	struct dm_tip_access *access = dm_tip_first_wanted(stream);

	if (!access || stream->outbid ||
	    stream->pace.ahead >= stream->pace.trust)
		return 0;
	return dm_tip_benefit(&stream->model, dm_tip_distance(access));
}

static struct dm_tip_stream *best_bidder(struct dm_tip *tip)
{
	struct dm_tip_stream *stream, *best = NULL;
	sl_value_t best_bid = 0;

	list_for_each_entry(stream, &tip->streams, link) {
		sl_value_t bid = bid_of(stream);

		if (bid > best_bid) {
			best = stream;
			best_bid = bid;
		}
	}
	return best;
}

/* Returns false if the stream's user may not have another buffer. */
static bool make_offer(struct dm_tip_access *access, sl_value_t value,
		       struct sl_extent *extent)
{
	struct dm_tip_stream *stream = access->stream;

	stream->pace.withdrawn = false;
	if (!dm_tip_make_room(stream, value))
		return false;
	extent->first = access->block;
	extent->nr_blocks = 1;
	extent->value = value;
	extent->owner = &stream->owner;
	extent->issuer = stream->issuer;
	return true;
}

/* A neighbour costs no seek, so it bids what keeping it would be worth. */
static bool offer_neighbour(struct dm_tip *tip, struct sl_extent *extent)
{
	struct dm_tip_access *access;
	sl_blocknr_t block;
	sl_value_t value;

	while (dm_tip_cluster_next(&tip->cluster, &block)) {
		access = sl_lookup(&tip->policy, block) ?
				 NULL :
				 dm_tip_best_owner(tip, block, &value);
		if (access && value && make_offer(access, value, extent))
			return true;
		dm_tip_cluster_advance(&tip->cluster, false);
	}
	return false;
}

/* Moves past a batch of accesses whose blocks are cached.  False if none is. */
static bool skip_cached(struct dm_tip_stream *stream)
{
	u32 count;

	for (count = 0; count < DM_TIP_BATCH; count++) {
		struct dm_tip_access *access = dm_tip_first_wanted(stream);

		if (!access ||
		    (!access->held &&
		     !sl_lookup(&stream->tip->policy, access->block)))
			break;
		dm_tip_pass(access);
	}
	return count;
}

/* With nothing left to bid for, expands a batch of some stream's backlog. */
static enum sl_offer expand(struct dm_tip *tip)
{
	struct dm_tip_stream *stream;

	list_for_each_entry(stream, &tip->streams, link) {
		u64 expanded = stream->expanded;

		if (dm_tip_backlog_expand(stream) ||
		    (stream->expanded != expanded && bid_of(stream)))
			return SL_OFFER_AGAIN;
	}
	return SL_OFFER_NONE;
}

enum sl_offer dm_tip_offer(struct sl_policy *policy, struct sl_extent *extent)
{
	struct dm_tip *tip = to_dm_tip(policy);
	struct dm_tip_stream *stream;

	sl_assert_locked(policy);
	tip->offered = NULL;
	if (offer_neighbour(tip, extent))
		return SL_OFFER_EXTENT;
	stream = best_bidder(tip);
	if (!stream)
		return expand(tip);
	if (skip_cached(stream))
		return SL_OFFER_AGAIN;
	tip->offered = dm_tip_first_wanted(stream);
	if (make_offer(tip->offered, bid_of(stream), extent))
		return SL_OFFER_EXTENT;
	stream->outbid = true;
	return SL_OFFER_AGAIN;
}

static u32 cluster_blocks(const struct dm_tip *tip)
{
	u32 blocks = tip->cluster_kb / (SL_BLOCK_BYTES / 1024);

	return blocks ? 1U << ilog2(blocks) : 1;
}

void dm_tip_taken(struct sl_policy *policy, const struct sl_extent *extent,
		  u32 nr_blocks, bool refused)
{
	struct dm_tip *tip = to_dm_tip(policy);

	if (!tip->offered) {
		dm_tip_cluster_advance(&tip->cluster, !refused);
	} else if (refused) {
		tip->offered->stream->outbid = true;
	} else {
		dm_tip_pass(tip->offered);
		tip->cluster = dm_tip_cluster_at(extent->first,
						 cluster_blocks(tip));
	}
}
