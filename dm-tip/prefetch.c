// SPDX-License-Identifier: GPL-2.0
/* Each stream bids for its first missing block, and the best bid is served. */
#include "cluster.h"
#include "dm-tip.h"

static bool fetch(struct dm_tip_access *access, sl_value_t bid)
{
	struct dm_tip_stream *stream = access->stream;
	struct sl_fetch request = {
		.first = access->block,
		.nr_blocks = 1,
		.bid = bid,
		.holder = &stream->estimator,
	};

	stream->pace.withdrawn = false;
	return dm_tip_make_room(stream, bid) &&
	       sl_fetch(&stream->tip->policy, &request);
}

/* A neighbour costs no seek, so it bids what keeping it would be worth. */
static bool claim_neighbour(void *context, sl_blocknr_t block)
{
	struct dm_tip *tip = context;
	struct dm_tip_access *access;
	sl_value_t value;

	if (sl_lookup(&tip->policy, block))
		return false;
	access = dm_tip_best_holder(tip, block, &value);
	return access && value && fetch(access, value);
}

static u32 cluster_blocks(const struct dm_tip *tip)
{
	u32 blocks = tip->cluster_kb / (SL_BLOCK_BYTES / 1024);

	return blocks ? 1U << ilog2(blocks) : 1;
}

/* Passes the wanted accesses whose blocks are there, and returns how many. */
static u32 advance(struct dm_tip_stream *stream, u32 limit)
{
	u32 step;

	for (step = 0; step < limit; step++) {
		struct dm_tip_access *access = dm_tip_first_wanted(stream);

		if (!access ||
		    (!access->held &&
		     !sl_lookup(&stream->tip->policy, access->block)))
			break;
		dm_tip_pass(access);
	}
	return step;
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

/* Returns how much work it did, in blocks. */
static u32 serve(struct dm_tip_stream *stream)
{
	u32 passed = advance(stream, SL_PROPOSE_BLOCKS);
	struct dm_tip_access *access = dm_tip_first_wanted(stream);
	struct dm_tip *tip = stream->tip;

	if (passed)
		return passed;
	if (!fetch(access, bid_of(stream))) {
		stream->outbid = true;
		return 1;
	}
	dm_tip_pass(access);
	return 1 + dm_tip_cluster(access->block, cluster_blocks(tip),
				  claim_neighbour, tip);
}

static bool expire(struct dm_tip_stream *stream, u64 now_ns)
{
	struct dm_tip *tip = stream->tip;
	u64 due_ns = stream->pace.active_ns + (u64)tip->idle_s * NSEC_PER_SEC;

	if (now_ns < due_ns) {
		sl_propose_at(&tip->policy, due_ns);
		return false;
	}
	if (!dm_tip_stream_cancel(stream, NULL))
		tip->expired++;
	return true;
}

/* Returns true if the stream is not ready to bid yet. */
static bool tidy(struct dm_tip_stream *stream, u64 now_ns)
{
	return expire(stream, now_ns) || dm_tip_pace_review(stream, now_ns) ||
	       dm_tip_drop_skipped(stream);
}

bool dm_tip_propose(struct sl_policy *policy, u64 now_ns)
{
	struct dm_tip *tip = to_dm_tip(policy);
	struct dm_tip_stream *stream;
	u32 work = 0;

	list_for_each_entry(stream, &tip->streams, link) {
		stream->outbid = false;
		if (!dm_tip_stream_empty(stream) && tidy(stream, now_ns))
			return true;
	}
	while ((stream = best_bidder(tip))) {
		work += serve(stream);
		if (work >= SL_PROPOSE_BLOCKS)
			return true;
	}
	list_for_each_entry(stream, &tip->streams, link) {
		u64 expanded = stream->expanded;

		if (dm_tip_backlog_expand(stream) ||
		    (stream->expanded != expanded && bid_of(stream)))
			return true;
	}
	return false;
}
