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

/* How many copies without a valid block one call passes over. */
#define SKIP_COPIES 256

void alis_prefetch_init(struct alis *alis)
{
	sl_prefetch_list_init(&alis->policy, &alis->prefetch.list);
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

static u32 max_held_blocks(const struct alis *alis)
{
	return sl_cache_capacity(&alis->policy) / 4 * 3;
}

static u32 max_window_blocks(const struct alis *alis)
{
	return min(alis->settings.window_kb / (SL_BLOCK_BYTES >> 10),
		   max_held_blocks(alis) / 4);
}

/*
 * A few blocks save a seek, but only after all that are held before them have
 * been read.  That is worth as much as a window of their geometric mean.
 */
static void reprice(struct alis *alis)
{
	struct sl_owner *owner = &alis->prefetch.list.owner;
	u64 held = max(owner->nr_blocks, FIRST_WINDOW_BLOCKS);
	sl_value_t value =
		sl_window_value(&alis->policy, &alis->prefetch.share,
				int_sqrt64(held * TYPICAL_READ_BLOCKS));

	sl_reprice(owner, value);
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
 * Reads that stray would cut it into pieces, each with a seek there and back,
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
	    !sl_prefetch_limit(&alis->policy, 0))
		return;
	if (strayed)
		window = min(window, burst_blocks(alis));
	cursor->window_blocks = min(window, max_window_blocks(alis));
	cursor->sweep.end_slot = cursor->slot + cursor->window_blocks;
	cursor->sweep.urgent = strayed;
	cursor->last_renewal = prefetch->nr_reads;
	sl_prefetch_at(&alis->policy, 0);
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
	alis->redirect.run_start = alis_slot_place(copy->slot);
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
	if (!sl_prefetch_limit(&alis->policy, 0) ||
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
	u32 horizon = min_t(u32, max_held_blocks(alis) / ZONE_BLOCKS / 4,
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
	if (!again || !sl_prefetch_limit(&alis->policy, 0))
		return;

	prefetch->zones[prefetch->nr_zone_reads++ % ALIS_SWEEPS] =
		(struct alis_sweep){
			.next = alis_directory_from_slot(&alis->area.directory,
							 zone * ZONE_BLOCKS),
			.end_slot = (zone + 1) * ZONE_BLOCKS,
		};
	sl_prefetch_at(&alis->policy, 0);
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
	bool wanted = !request->claimed && max_window_blocks(alis) &&
		      alis->policy.disk->seeks && !alis->area.lost;
	const struct alis_copy *copy;
	bool copied = false;

	while ((copy = alis_overlap_next(&overlap))) {
		if (!(alis_valid(&alis->area, copy) &
		      alis_copy_mask(copy, first, first + 1)))
			continue;
		copied = true;
		if (wanted && !request->claimed && copy->kind == ALIS_RUN)
			request->claimed = follow_run(alis, request, copy);
	}
	request->overtook |= wanted && request->claimed;
	remember(prefetch, first, end);
	if (!request->claimed && request->presence < SL_IN_FLIGHT)
		prefetch->last_stray = prefetch->nr_reads;

	if (wanted && copied) {
		sl_share_earn(&alis->policy, &prefetch->share, end - first);
		if (!request->claimed && request->presence < SL_IN_FLIGHT) {
			copy = alis_best_copy(alis, first, end);
			if (copy)
				note_miss(alis, copy);
		}
	}
	if (prefetch->list.owner.nr_blocks)
		reprice(alis);
	return copied;
}

bool alis_prefetch_review(struct sl_policy *policy, u64 now_ns)
{
	struct alis *alis = to_alis(policy);
	struct alis_prefetch *prefetch = &alis->prefetch;

	prefetch->refused = false;
	sl_prefetch_list_limit(&prefetch->list, max_held_blocks(alis));
	if (sl_share_read(policy, &prefetch->share) < MIN_SHARE)
		sl_share_init(policy, &prefetch->share, MIN_SHARE);
	reprice(alis);
	return false;
}

/* Offers the sweep's next valid blocks, of @group or of any for ALIS_NONE. */
static enum sl_offer offer_sweep(struct alis *alis, struct alis_sweep *sweep,
				 u32 group, struct sl_extent *extent)
{
	u32 left = SKIP_COPIES;

	for (; sweep->next < alis->area.directory.nr_copies; sweep->next++) {
		const struct alis_copy *copy =
			&alis->area.directory.copies[sweep->next];
		u32 mask = alis_valid(&alis->area, copy) &
			   ~(BIT_ULL(sweep->done_blocks) - 1);

		if (copy->slot >= sweep->end_slot ||
		    (group != ALIS_NONE && copy->group != group))
			break;
		if (!left--)
			return SL_OFFER_AGAIN;
		if (!mask) {
			sweep->done_blocks = 0;
			continue;
		}
		extent->nr_blocks = alis_take_stretch(&mask,
						      &sweep->done_blocks);
		extent->first = copy->home + sweep->done_blocks;
		extent->copy_sector =
			alis_slot_place(copy->slot + sweep->done_blocks).sector;
		extent->owner = &alis->prefetch.list.owner;
		extent->value = extent->owner->cost;
		extent->urgent = sweep->urgent;
		alis->prefetch.offered = sweep;
		return SL_OFFER_EXTENT;
	}
	return SL_OFFER_NONE;
}

enum sl_offer alis_prefetch_next(struct sl_policy *policy,
				 struct sl_extent *extent)
{
	struct alis *alis = to_alis(policy);
	struct alis_prefetch *prefetch = &alis->prefetch;
	enum sl_offer offer = SL_OFFER_NONE;
	u32 i;

	sl_assert_locked(policy);
	if (alis->area.lost || prefetch->refused)
		return SL_OFFER_NONE;
	for (i = 0; offer == SL_OFFER_NONE && i < ALIS_CURSORS; i++)
		offer = offer_sweep(alis, &prefetch->cursors[i].sweep,
				    prefetch->cursors[i].group, extent);
	for (i = 0; offer == SL_OFFER_NONE && i < ALIS_SWEEPS; i++)
		offer = offer_sweep(alis, &prefetch->zones[i], ALIS_NONE,
				    extent);
	return offer;
}

void alis_prefetch_taken(struct sl_policy *policy,
			 const struct sl_extent *extent, u32 nr_blocks,
			 bool refused)
{
	struct alis_prefetch *prefetch = &to_alis(policy)->prefetch;

	prefetch->offered->done_blocks += nr_blocks;
	prefetch->refused = refused;
}
