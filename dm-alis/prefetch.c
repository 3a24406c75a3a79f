// SPDX-License-Identifier: GPL-2.0
/*
 * A reader whose last reads match a run gets a cursor, and a window that
 * doubles as long as it keeps to the run.  Reads in no particular order fetch
 * a whole zone of the area once it has been missed twice in a short while.
 */
#include "alis.h"

/* Each takes about as long to read as a miss does, so guessing costs little. */
#define FIRST_WINDOW_BLOCKS SL_BLOCKS_PER_MB
#define ZONE_BLOCKS SL_BLOCKS_PER_MB

/* What one read from the area usually brings. */
#define TYPICAL_READ_BLOCKS 4

/* A reader that has only just begun has had no time to earn a share. */
#define MIN_SHARE (SL_SHARE_ACCESSES / 8)

void alis_prefetch_init(struct alis *alis)
{
	sl_holding_init(&alis->policy, &alis->prefetch.holding);
	sl_share_init(&alis->policy, &alis->prefetch.share, 0);
	alis_prefetch_forget(alis);
}

void alis_prefetch_forget(struct alis *alis)
{
	struct alis_prefetch *prefetch = &alis->prefetch;

	memset(prefetch->cursors, 0, sizeof(prefetch->cursors));
	memset(prefetch->zones, 0, sizeof(prefetch->zones));
	memset(prefetch->missed_zones, 0xff, sizeof(prefetch->missed_zones));
}

static u32 budget_blocks(const struct alis *alis)
{
	return sl_cache_capacity(&alis->policy) / 4 * 3;
}

static u32 max_window_blocks(const struct alis *alis)
{
	return min(alis->settings.window_kb / (SL_BLOCK_BYTES >> 10),
		   budget_blocks(alis) / 4);
}

/*
 * A few blocks save a seek, but only after all that are held before them have
 * been read.  That is worth as much as a window of their geometric mean.
 */
static void reprice(struct alis *alis)
{
	struct sl_estimator *estimator = &alis->prefetch.holding.estimator;
	u64 held = max(estimator->nr_blocks, FIRST_WINDOW_BLOCKS);
	sl_value_t value =
		sl_window_value(&alis->policy, &alis->prefetch.share,
				int_sqrt64(held * TYPICAL_READ_BLOCKS));

	sl_reprice(estimator, value);
}

u32 alis_context_matches(const struct alis_prefetch *prefetch,
			 const struct alis_directory *directory,
			 const struct alis_copy *copy, u32 tau)
{
	u32 nr_before = min_t(u32, tau, copy - directory->copies);
	u32 matches = 0;
	u32 i, j;

	for (i = 1; i <= tau; i++) {
		const struct alis_extent *read =
			&prefetch->history[(prefetch->nr_reads - i) %
					   ALIS_MAX_TAU];

		for (j = 1; j <= nr_before; j++) {
			const struct alis_copy *before = copy - j;

			if (before->group == copy->group &&
			    before->home < read->first + read->nr_blocks &&
			    read->first < alis_copy_end(before)) {
				matches++;
				break;
			}
		}
	}
	return matches;
}

static struct alis_cursor *cursor_near(struct alis *alis,
				       const struct alis_copy *copy)
{
	u32 i;

	for (i = 0; i < ALIS_CURSORS; i++) {
		struct alis_cursor *cursor = &alis->prefetch.cursors[i];

		if (cursor->window_blocks && cursor->group == copy->group &&
		    copy->slot + cursor->window_blocks >= cursor->slot &&
		    copy->slot <= cursor->sweep.end_slot)
			return cursor;
	}
	return NULL;
}

/* What the disk reads in the time that it takes to come here and go back. */
static u32 burst_blocks(const struct alis *alis)
{
	const struct sl_disk *disk = alis->policy.disk;
	u32 round_trip_ms = 2 * disk->seek_ns / (u32)NSEC_PER_MSEC;

	return max_t(u32,
		     round_trip_ms * disk->sectors_per_ms / SL_BLOCK_SECTORS,
		     FIRST_WINDOW_BLOCKS);
}

/*
 * While all reads keep to runs, the window is renewed half way and streams in.
 * Reads that stray would cut it into slices, each with a seek there and back,
 * so then it comes late and in one burst.
 */
static void advance(struct alis *alis, struct alis_cursor *cursor,
		    const struct alis_copy *copy)
{
	struct alis_prefetch *prefetch = &alis->prefetch;
	bool strayed = prefetch->last_stray > cursor->last_renewal;
	u32 lead = cursor->window_blocks / (strayed ? 8 : 2);
	u32 window = 2 * cursor->window_blocks;

	cursor->last_read = prefetch->nr_reads;
	cursor->slot = max(cursor->slot, copy->slot + copy->nr_blocks);
	if (cursor->slot + lead < cursor->sweep.end_slot ||
	    !sl_policy_pays(&alis->policy))
		return;
	if (strayed)
		window = min(window, burst_blocks(alis));
	cursor->window_blocks = min(window, max_window_blocks(alis));
	cursor->sweep.end_slot = cursor->slot + cursor->window_blocks;
	cursor->sweep.urgent = strayed;
	cursor->last_renewal = prefetch->nr_reads;
	sl_propose_at(&alis->policy, 0);
}

static void enter_run(struct alis *alis, const struct alis_copy *copy)
{
	struct alis_prefetch *prefetch = &alis->prefetch;
	struct alis_cursor *cursor = cursor_near(alis, copy);
	u32 i;

	if (!cursor) {
		cursor = prefetch->cursors;
		for (i = 1; i < ALIS_CURSORS; i++)
			if (prefetch->cursors[i].last_read < cursor->last_read)
				cursor = &prefetch->cursors[i];
	}
	*cursor = (struct alis_cursor){
		.sweep.next = copy - alis->area.directory.copies + 1,
		.group = copy->group,
		.window_blocks = FIRST_WINDOW_BLOCKS / 2,
	};
	advance(alis, cursor, copy);
	prefetch->nr_run_entries++;

	/* If this read goes to the disk, it is to lead into the window. */
	alis->redirect.head = alis_slot_place(copy->slot);
	sl_trace(&alis->policy, "enter run", sl_block_sector(copy->home),
		 copy->nr_blocks * SL_BLOCK_SECTORS, copy->group);
}

/* Returns true if the read that starts in @copy is following its run. */
static bool follow_run(struct alis *alis, const struct sl_request *request,
		       const struct alis_copy *copy)
{
	struct alis_cursor *cursor = cursor_near(alis, copy);
	u32 tau = alis->learner.tau;

	/* A miss on what has been fetched means that the reader started over. */
	if (cursor &&
	    (request->presence != SL_ABSENT ||
	     copy >= &alis->area.directory.copies[cursor->sweep.next])) {
		advance(alis, cursor, copy);
		return true;
	}
	if (!sl_policy_pays(&alis->policy) ||
	    alis_context_matches(&alis->prefetch, &alis->area.directory, copy,
				 tau) *
			    100 <
		    alis->settings.context_percent * tau)
		return false;
	enter_run(alis, copy);
	return true;
}

/*
 * A zone pays if it is missed again well within the time for which the cache
 * could hold it, so a small cache looks back over fewer misses.
 */
static void note_miss(struct alis *alis, const struct alis_copy *copy)
{
	struct alis_prefetch *prefetch = &alis->prefetch;
	u32 horizon = min_t(u32, budget_blocks(alis) / ZONE_BLOCKS / 4,
			    ALIS_MISSES);
	u32 zone = copy->slot / ZONE_BLOCKS;
	bool again = false;
	u32 i;

	for (i = 1; i <= horizon; i++) {
		u32 *missed =
			&prefetch->missed_zones[(prefetch->nr_misses - i) %
						ALIS_MISSES];

		if (*missed == zone) {
			*missed = ALIS_NONE;
			again = true;
		}
	}
	prefetch->missed_zones[prefetch->nr_misses++ % ALIS_MISSES] =
		again ? ALIS_NONE : zone;
	if (!again || !sl_policy_pays(&alis->policy))
		return;

	prefetch->zones[prefetch->nr_zone_reads++ % ALIS_SWEEPS] =
		(struct alis_sweep){
			.next = alis_directory_from_slot(&alis->area.directory,
							 zone * ZONE_BLOCKS),
			.end_slot = (zone + 1) * ZONE_BLOCKS,
		};
	sl_propose_at(&alis->policy, 0);
}

static void remember(struct alis_prefetch *prefetch, sl_blocknr_t first,
		     sl_blocknr_t end)
{
	prefetch->history[prefetch->nr_reads++ % ALIS_MAX_TAU] =
		(struct alis_extent){ first, end - first };
}

bool alis_prefetch_read(struct alis *alis, struct sl_request *request)
{
	sl_blocknr_t end = sl_block_after(sl_request_end(request));
	sl_blocknr_t first = sl_block_at(request->sector);
	struct alis_overlap overlap = alis_overlap(&alis->area.directory, first,
						   first + 1);
	struct alis_prefetch *prefetch = &alis->prefetch;
	bool wanted = !request->hinted && max_window_blocks(alis) &&
		      alis->policy.disk->seeks && !alis->area.lost;
	const struct alis_copy *copy;
	bool copied = false;

	while ((copy = alis_overlap_next(&overlap))) {
		if (!(alis_valid(&alis->area, copy) &
		      alis_copy_mask(copy, first, first + 1)))
			continue;
		copied = true;
		if (wanted && !request->hinted && copy->kind == ALIS_RUN)
			request->hinted = follow_run(alis, request, copy);
	}
	remember(prefetch, first, end);
	if (!request->hinted && request->presence < SL_COMING)
		prefetch->last_stray = prefetch->nr_reads;

	if (wanted && copied) {
		sl_share_earn(&alis->policy, &prefetch->share, end - first);
		if (!request->hinted && request->presence < SL_COMING) {
			copy = alis_best_copy(alis, first, end);
			if (copy)
				note_miss(alis, copy);
		}
	}
	if (prefetch->holding.estimator.nr_blocks)
		reprice(alis);
	return copied;
}

/* Returns false if the cache had no buffers at this price. */
static bool fetch_copy(struct alis *alis, const struct alis_copy *copy,
		       bool urgent)
{
	struct sl_estimator *holder = &alis->prefetch.holding.estimator;
	struct sl_place from;
	struct sl_fetch fetch = {
		.bid = holder->cost,
		.holder = holder,
		.urgent = urgent,
		.from = &from,
	};
	u32 mask = alis_valid(&alis->area, copy);
	u32 offset;

	while ((fetch.nr_blocks = alis_take_stretch(&mask, &offset))) {
		fetch.first = copy->home + offset;
		from = alis_slot_place(copy->slot + offset);
		if (sl_fetch(&alis->policy, &fetch) < fetch.nr_blocks)
			return false;
	}
	return true;
}

/* Fetches copies of @group, or of any for ALIS_NONE, while *@quota lasts. */
static bool sweep_on(struct alis *alis, struct alis_sweep *sweep, u32 group,
		     int *quota)
{
	for (; sweep->next < alis->area.directory.nr_copies; sweep->next++) {
		const struct alis_copy *copy =
			&alis->area.directory.copies[sweep->next];

		if (copy->slot >= sweep->end_slot ||
		    (group != ALIS_NONE && copy->group != group))
			break;
		if (*quota <= 0 || !fetch_copy(alis, copy, sweep->urgent))
			return false;
		*quota -= copy->nr_blocks;
	}
	return true;
}

bool alis_prefetch_propose(struct alis *alis)
{
	struct alis_prefetch *prefetch = &alis->prefetch;
	u32 budget = budget_blocks(alis);
	int quota = SL_PROPOSE_BLOCKS;
	bool finished = true;
	u32 i;

	if (alis->area.lost)
		return false;
	sl_holding_trim(&prefetch->holding,
			budget - min_t(u32, budget / 2, SL_PROPOSE_BLOCKS));
	if (sl_share_read(&alis->policy, &prefetch->share) < MIN_SHARE)
		sl_share_init(&alis->policy, &prefetch->share, MIN_SHARE);
	reprice(alis);
	for (i = 0; finished && i < ALIS_CURSORS; i++)
		finished = sweep_on(alis, &prefetch->cursors[i].sweep,
				    prefetch->cursors[i].group, &quota);
	for (i = 0; finished && i < ALIS_SWEEPS; i++)
		finished = sweep_on(alis, &prefetch->zones[i], ALIS_NONE,
				    &quota);
	return !finished && quota <= 0;
}
