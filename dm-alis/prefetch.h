/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Reading the area ahead of the reader.  The page cache knows nothing of the
 * area's order, so without this a run would gain only shorter seeks.
 */
#ifndef ALIS_PREFETCH_H
#define ALIS_PREFETCH_H

#include <seekless/prefetcher.h>

#include "area/directory.h"
#include "learn/graph.h"

#define ALIS_CURSORS 16
#define ALIS_SWEEPS 8
#define ALIS_MISSES 64

struct alis;

/*
 * The copies from index @next on that start before @end_slot are to be read,
 * but for the first @done_blocks of copy @next.
 */
struct alis_sweep {
	u32 next;
	u32 done_blocks;
	u32 end_slot;
	bool urgent;
};

/**
 * struct alis_cursor - a reader's place in a run
 * @slot: the furthest that it has read
 * @window_blocks: how far to fetch beyond that; 0 for an unused cursor
 * @last_read: a count of reads, like @last_renewal
 */
struct alis_cursor {
	struct alis_sweep sweep;
	u32 group;
	u32 slot;
	u32 window_blocks;
	u64 last_read;
	u64 last_renewal;
};

/**
 * struct alis_prefetch - under the lock
 * @history: the latest reads, a ring indexed by @nr_reads
 * @last_stray: the last of them that went to the disk outside a run
 * @missed_zones: where the latest reads of the disk went, by @nr_misses
 * @zones: the dense parts of the area that are being read whole
 * @offered: the sweep that made the last offer
 * @refused: an offer was, which ends this round
 */
struct alis_prefetch {
	struct sl_prefetch_list list;
	struct sl_share share;
	struct alis_cursor cursors[ALIS_CURSORS];
	struct alis_extent history[ALIS_MAX_TAU];
	u64 nr_reads;
	u64 last_stray;
	u32 missed_zones[ALIS_MISSES];
	u32 nr_misses;
	struct alis_sweep zones[ALIS_SWEEPS];
	struct alis_sweep *offered;
	bool refused;
	u64 nr_zone_reads;
	u64 nr_run_entries;
};

void alis_prefetch_init(struct alis *alis);

/* Returns whether the start of the read has a valid copy. */
bool alis_prefetch_read(struct alis *alis, struct sl_request *request);

/* Three of the operations of struct sl_prefetcher_ops. */
bool alis_prefetch_review(struct sl_policy *policy, u64 now_ns);
enum sl_offer alis_prefetch_next(struct sl_policy *policy,
				 struct sl_extent *extent);
void alis_prefetch_taken(struct sl_policy *policy,
			 const struct sl_extent *extent, u32 nr_blocks,
			 bool refused);

/* The directory has been replaced, or the cache emptied. */
void alis_prefetch_forget(struct alis *alis);

/* How many of the last @tau reads are among the @tau copies before @copy. */
u32 alis_context_matches(const struct alis_prefetch *prefetch,
			 const struct alis_directory *directory,
			 const struct alis_copy *copy, u32 tau);

#endif
