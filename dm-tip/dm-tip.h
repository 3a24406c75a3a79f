/* SPDX-License-Identifier: GPL-2.0 */
/*
 * dm-tip: prefetching and caching for reads that a program has disclosed.
 *
 * Each client has a stream of hints.  They wait in its backlog as they were
 * given, and are expanded into accesses, one for each block that will be read.
 *
 *	 retired  |            accesses             |  backlog
 *	 ---------+----------------+----------------+------------>
 *	          reader           frontier         expanded
 *	          |<- prefetched ->|
 *
 *	backlog.c	keeps and expands the hints
 *	match.c		retires the accesses that a read matches or has skipped
 *	prefetch.c	offers the first missing block of the best-paying stream
 *	owner.c		holds cached blocks, at a price that falls with their
 *			distance from the reader (value.c)
 *	pace.c		limits the depth by how often the hints were right
 *
 * The target's lock covers every field that names no other.
 */
#ifndef DM_TIP_H
#define DM_TIP_H

#include <seekless/prefetcher.h>

#include "client.h"
#include "cluster.h"
#include "value.h"

/* How many accesses, or streams, are dealt with before others get the lock. */
#define DM_TIP_BATCH 128
#define DM_TIP_BATCH_STREAMS 8

/* Disk time is counted in blocks transferred; a sorted seek is this many. */
#define DM_TIP_JUMP_WEIGHT 64

DECLARE_EWMA(think, 6, 32)

/**
 * struct dm_tip - the policy on one target
 * @link: among the resumed targets; under the client mutex
 * @live: it is resumed
 * @streams: changing the list takes the client mutex too
 * @users: likewise
 * @accesses: of all streams, by block, stream and number
 * @misses: unhinted reads that went to the disk
 * @missed_blocks: their total size
 * @last_miss: the last block of the latest
 * @unreviewed: the stream at which the review goes on, or NULL for the first
 * @offered: the access whose block was offered last, until that is answered
 * @cluster: the neighbours of the block that was fetched last
 */
struct dm_tip {
	struct sl_policy policy;
	struct list_head link;
	bool live;
	struct list_head streams;
	struct list_head users;
	u32 nr_streams;
	u64 last_stream_id;
	struct rb_root accesses;
	u64 misses;
	u64 missed_blocks;
	sl_blocknr_t last_miss;
	struct dm_tip_stream *unreviewed;
	struct dm_tip_access *offered;
	struct dm_tip_cluster cluster;

	/* Counters, in blocks but for the last two. */
	u64 matched;
	u64 skipped;
	u64 cancelled;
	u64 refused;
	u64 expired;

	/* Tunables. */
	u32 user_hints;
	u32 user_streams;
	u32 user_cache_pct;
	u32 lookahead_pct;
	u32 window;
	u32 horizon;
	u32 cluster_kb;
	u32 idle_s;
};

/* What one user's streams on a target have taken. */
struct dm_tip_user {
	struct list_head link;
	u32 uid;
	bool privileged;
	u32 streams;
	u32 hints;
	u32 accesses;
	u32 blocks;
};

/**
 * struct dm_tip_access - one future read of one block
 * @by_block: in the target's index
 * @by_number: among the stream's held or lost accesses
 * @link: in the stream's order
 * @number: its place in that order, from 1
 * @range: the caller's serial number
 * @end_sectors: how far into the block the hint reaches
 * @fetches: how often the block was read for it, and lost
 * @jump: the disk must seek to get here from the access before
 * @repeat: the block was cached, or hinted already, when this was made
 * @held: the stream tracks the block, and this is its first access to it
 * @fetched: it was prefetched for this access
 * @lost: the frontier has passed it, and the block has gone since
 */
struct dm_tip_access {
	struct rb_node by_block;
	struct rb_node by_number;
	struct list_head link;
	struct dm_tip_stream *stream;
	sl_blocknr_t block;
	u64 number;
	u32 range;
	u8 end_sectors;
	u8 fetches;
	bool jump : 1;
	bool repeat : 1;
	bool held : 1;
	bool fetched : 1;
	bool lost : 1;
};

/**
 * struct dm_tip_cursor - where the reader is believed to be
 * @last_number: the access matched last
 * @last_block: its block, for which the reader may be waiting
 * @last_range: the last range read or cancelled
 * @skip_below: accesses with lower numbers were passed over
 * @reads: how many the present epoch has had
 * @lowest: the lowest number that they matched
 * @sum: of those numbers
 * @earlier_lowest: @lowest of the epoch before
 * @earlier_mean: and its mean
 * @found_blocks: how far into the backlog a miss was last found, or 0
 * @found_at: the target's missed_blocks then
 */
struct dm_tip_cursor {
	u64 last_number;
	sl_blocknr_t last_block;
	u32 last_range;
	u64 skip_below;
	u32 reads;
	u64 lowest;
	u64 sum;
	u64 earlier_lowest;
	u64 earlier_mean;
	u64 found_blocks;
	u64 found_at;
};

/**
 * struct dm_tip_pace - how fast the reader goes, and how far it is believed
 * @trust: the weight of unread prefetches that the stream may have
 * @debt: what skipped hints have cost beyond that, to be earned back first
 * @ahead: the weight that it has
 * @withdraw_below: if not 0, queued prefetches below it are being taken back
 * @withdrawn: that has been done since the last fetch
 * @active_ns: when it was last seen hinting, reading or waiting
 * @active_misses: the target's misses then
 * @read_ns: when the last read came, if that did not wait; otherwise 0
 * @read_blocks: its size
 * @think_us: the time between reads
 * @think_blocks: and of their sizes
 * @stalled_at: the count of retired accesses when the reader last waited
 * @review_at: the count at which the model is next worked out
 */
struct dm_tip_pace {
	u64 trust;
	u64 debt;
	u64 ahead;
	u64 withdraw_below;
	bool withdrawn;
	u64 active_ns;
	u64 active_misses;
	u64 read_ns;
	u32 read_blocks;
	struct ewma_think think_us;
	struct ewma_think think_blocks;
	u64 stalled_at;
	u64 review_at;
};

/**
 * struct dm_tip_stream - one client's hints for one target
 * @client_link: under the client mutex
 * @backlog: batches of hints that are not expanded yet
 * @accesses: those expanded and not retired, in order
 * @held: the same, by number, for those whose block it tracks
 * @lost: and for those that must be fetched again
 * @frontier: the first that prefetching has not reached, or NULL
 * @expanded: accesses made so far
 * @retired: accesses read, skipped or cancelled so far
 * @jumps: how many of @accesses are jumps
 * @tail_block: the block expanded last
 * @opened_misses: the target's misses when the stream began
 * @issuer: that of the last read that it matched
 * @outbid: its bid failed in this round of offers
 */
struct dm_tip_stream {
	struct dm_tip *tip;
	struct dm_tip_user *user;
	struct list_head link;
	struct list_head client_link;
	u64 id;

	struct list_head backlog;
	struct list_head accesses;
	struct rb_root held;
	struct rb_root lost;
	struct dm_tip_access *frontier;
	u64 expanded;
	u64 retired;
	u32 jumps;
	sl_blocknr_t tail_block;
	u64 opened_misses;

	struct sl_owner owner;
	struct sl_share share;
	struct dm_tip_model model;
	struct dm_tip_cursor cursor;
	struct dm_tip_pace pace;
	u8 issuer;
	bool outbid;
};

enum dm_tip_outcome {
	DM_TIP_READ,
	DM_TIP_SKIPPED,
	DM_TIP_CANCELLED,
};

static inline struct dm_tip *to_dm_tip(struct sl_policy *policy)
{
	return container_of(policy, struct dm_tip, policy);
}

/* Serial numbers wrap. */
static inline bool dm_tip_range_before(u32 range, u32 other)
{
	return (s32)(range - other) < 0;
}

static inline u64 dm_tip_distance(const struct dm_tip_access *access)
{
	u64 retired = access->stream->retired;

	return access->number > retired ? access->number - retired : 1;
}

static inline u32 dm_tip_weight(const struct dm_tip_access *access)
{
	return access->jump ? DM_TIP_JUMP_WEIGHT : 1;
}

static inline struct dm_tip_access *dm_tip_head(struct dm_tip_stream *stream)
{
	return list_first_entry_or_null(&stream->accesses, struct dm_tip_access,
					link);
}

static inline struct dm_tip_access *dm_tip_next(struct dm_tip_access *access)
{
	if (access->link.next == &access->stream->accesses)
		return NULL;
	return list_next_entry(access, link);
}

/* policy.c */
extern const struct sl_policy_type dm_tip_policy;

/* client.c: these sleep. */
void dm_tip_publish(struct dm_tip *tip);
void dm_tip_unpublish(struct dm_tip *tip);
void dm_tip_close_streams(struct dm_tip *tip);

/* stream.c: the first two sleep, and need the client mutex. */
int dm_tip_stream_open(struct dm_tip *tip, struct dm_tip_client *client,
		       struct dm_tip_stream **opened);
void dm_tip_stream_close(struct dm_tip_stream *stream);
bool dm_tip_stream_empty(struct dm_tip_stream *stream);
bool dm_tip_stream_first_range(struct dm_tip_stream *stream, u32 *range);
bool dm_tip_stream_cancel(struct dm_tip_stream *stream, const u32 *end_range);
u32 dm_tip_user_part(const struct dm_tip_stream *stream, u32 whole);

/* backlog.c: the first sleeps. */
int dm_tip_backlog_add(struct dm_tip_stream *stream,
		       const struct dm_tip_extent *extents, u32 count,
		       u32 flags);
bool dm_tip_backlog_expand(struct dm_tip_stream *stream);
bool dm_tip_backlog_first_range(struct dm_tip_stream *stream, u32 *range);
void dm_tip_backlog_drop_first(struct dm_tip_stream *stream);
u64 dm_tip_backlog_find(struct dm_tip_stream *stream, sl_blocknr_t block);
void dm_tip_backlog_skip(struct dm_tip_stream *stream, u64 blocks);

/* access.c */
int dm_tip_access_slab_create(void);
void dm_tip_access_slab_destroy(void);
struct dm_tip_access *dm_tip_access_from(struct dm_tip *tip,
					 sl_blocknr_t block);
struct dm_tip_access *dm_tip_access_of(struct dm_tip_stream *stream,
				       sl_blocknr_t block, u64 from_number);
struct dm_tip_access *dm_tip_next_reader(struct dm_tip_access *access);
struct dm_tip_access *dm_tip_access_add(struct dm_tip_stream *stream,
					sl_blocknr_t block);
void dm_tip_access_retire(struct dm_tip_access *access,
			  enum dm_tip_outcome outcome);

/* Each stream's first access to @number. */
#define dm_tip_for_each_reader(access, tip, number)    \
	for (access = dm_tip_access_from(tip, number); \
	     access && access->block == (number);      \
	     access = dm_tip_next_reader(access))

/* owner.c */
extern const struct sl_owner_ops dm_tip_owner_ops;
void dm_tip_reprice(struct dm_tip_stream *stream);
struct dm_tip_access *dm_tip_held_below(struct dm_tip_stream *stream,
					u64 number);
struct dm_tip_access *dm_tip_first_wanted(struct dm_tip_stream *stream);
void dm_tip_pass(struct dm_tip_access *access);
bool dm_tip_may_hold(struct dm_tip_stream *stream);
bool dm_tip_make_room(struct dm_tip_stream *stream, sl_value_t bid);
struct dm_tip_access *dm_tip_best_owner(struct dm_tip *tip, sl_blocknr_t block,
					sl_value_t *value);
void dm_tip_adopt(struct dm_tip_access *access);
void dm_tip_reassign(struct dm_tip_access *retired);
bool dm_tip_veto_reclaim(struct sl_policy *policy, struct sl_block *block,
			 sl_value_t cost);

/* match.c */
void dm_tip_read(struct sl_policy *policy, struct sl_request *request,
		 u64 now_ns);
bool dm_tip_drop_skipped(struct dm_tip_stream *stream);
bool dm_tip_search_backlog(struct dm_tip_stream *stream);

/* pace.c */
void dm_tip_pace_init(struct dm_tip_stream *stream);
void dm_tip_pace_active(struct dm_tip_stream *stream, u64 now_ns);
void dm_tip_pace_read(struct dm_tip_stream *stream,
		      const struct sl_request *request, u64 now_ns);
void dm_tip_pace_right(struct dm_tip_access *access, u64 leap);
void dm_tip_pace_wrong(struct dm_tip_access *access, bool skipped);
bool dm_tip_pace_review(struct dm_tip_stream *stream, u64 now_ns);

/* prefetch.c */
bool dm_tip_review(struct sl_policy *policy, u64 now_ns);
enum sl_offer dm_tip_offer(struct sl_policy *policy, struct sl_extent *extent);
void dm_tip_taken(struct sl_policy *policy, const struct sl_extent *extent,
		  u32 nr_blocks, bool refused);

#endif
