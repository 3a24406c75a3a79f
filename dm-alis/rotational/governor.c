// SPDX-License-Identifier: GPL-2.0
#include "governor.h"

/*
 * The first back-off is short, since ordinary requests may merely cost more than
 * was thought.  It grows until a failed attempt costs under 1% of a back-off.
 */
#define MAX_DEBT_NS (NSEC_PER_SEC / 4)
#define FIRST_BACKOFF_REQUESTS 128
#define LONGEST_BACKOFF_REQUESTS 8192U
#define BACKOFF_GROWTH 8

/* Covers the write-back of a full log, yet runs out soon if the load changes. */
#define MAX_CREDIT_NS (20LL * NSEC_PER_SEC)

static const struct {
	const char *word;
	const char *text;
} reasons[] = {
	[ROT_ENABLED] = { "none", "" },
	[ROT_NO_ROTATION] = { "no_rotation",
			      "writes show no rotation, as on an SSD" },
	[ROT_WRITE_CACHE] = { "write_cache",
			      "a write cache hides the platter" },
	[ROT_RAID] = { "raid", "the origin is striped over several disks" },
	[ROT_NO_TRACKS] = { "no_tracks", "timing shows no regular tracks" },
	[ROT_UNPREDICTABLE] = { "unpredictable",
				"completions are too irregular" },
	[ROT_DEEP_QUEUE] = { "deep_queue", "the drive has a queue to reorder" },
	[ROT_NO_GAIN] = { "no_gain", "this load is faster without them" },
	[ROT_READ_ONLY] = { "read_only", "the table is read-only" },
	[ROT_IO_ERROR] = { "io_error", "the disk reported an error" },
};

const char *rot_reason_word(enum rot_reason reason)
{
	return reasons[reason].word;
}

const char *rot_reason_text(enum rot_reason reason)
{
	return reasons[reason].text;
}

void rot_governor_start(struct rot_governor *governor, u32 period_ns)
{
	*governor = (struct rot_governor){ .next_backoff_requests =
						   FIRST_BACKOFF_REQUESTS };
	ewma_rot_queued_add(&governor->queued_share, 1);
	ewma_rot_us_add(&governor->ordinary_us, period_ns / NSEC_PER_USEC);
}

void rot_governor_request(struct rot_governor *governor, bool queued)
{
	ewma_rot_queued_add(&governor->queued_share, queued ? ROT_ALL : 1);
	if (ewma_rot_queued_read(&governor->queued_share) > ROT_ALL / 8 * 7)
		governor->deep_queue = true;
	else if (ewma_rot_queued_read(&governor->queued_share) < ROT_ALL / 2)
		governor->deep_queue = false;

	if (governor->backoff && !--governor->backoff_requests)
		governor->backoff = ROT_ENABLED;
}

void rot_governor_back_off(struct rot_governor *governor,
			   enum rot_reason reason)
{
	governor->backoff = reason;
	governor->backoff_requests = governor->next_backoff_requests;
	governor->next_backoff_requests =
		min(governor->backoff_requests * BACKOFF_GROWTH,
		    LONGEST_BACKOFF_REQUESTS);
	governor->credit_ns = 0;
}

void rot_governor_account(struct rot_governor *governor, s64 saved_ns)
{
	if (rot_disable_reason(governor))
		return;
	governor->credit_ns = min_t(s64, governor->credit_ns + saved_ns,
				    MAX_CREDIT_NS);
	if (governor->credit_ns == MAX_CREDIT_NS)
		governor->next_backoff_requests = FIRST_BACKOFF_REQUESTS;
	else if (governor->credit_ns < -MAX_DEBT_NS)
		rot_governor_back_off(governor, ROT_NO_GAIN);
}

/* The way back from the paged region counts as a cost of going there. */
void rot_governor_served(struct rot_governor *governor, bool paged, u32 took_ns,
			 u32 period_ns)
{
	s64 ordinary_us = ewma_rot_us_read(&governor->ordinary_us);
	/* A hit in the drive's cache is no measure of a random request. */
	bool hit = took_ns < period_ns / 32;

	if (paged || governor->was_paged)
		rot_governor_account(governor,
				     ordinary_us * NSEC_PER_USEC - took_ns);
	else if (!hit)
		ewma_rot_us_add(&governor->ordinary_us,
				took_ns / NSEC_PER_USEC);
	governor->was_paged = paged;
}
