// SPDX-License-Identifier: GPL-2.0
#include "governor.h"

#define SHARE_ONE 65536
#define SHARE_WINDOW 64

/*
 * The first rest is short: it may only show that ordinary requests cost more
 * than was thought.  Rests grow until a failed attempt costs under 1% of one.
 */
#define MAX_DEBT_NS (NSEC_PER_SEC / 4)
#define FIRST_REST_REQUESTS 128
#define LONGEST_REST_REQUESTS 8192U
#define REST_GROWTH 8

/* Enough to pay for cleaning what earned it, but soon spent on a new load. */
#define MAX_CREDIT_NS (20LL * NSEC_PER_SEC)

static const struct {
	const char *word;
	const char *text;
} obstacles[] = {
	[PAGED_NONE] = { "none", "" },
	[PAGED_NO_ROTATION] = { "no_rotation",
				"writes show no rotation, as on an SSD" },
	[PAGED_WRITE_CACHE] = { "write_cache",
				"a write cache hides the platter" },
	[PAGED_RAID] = { "raid", "the origin is striped over several disks" },
	[PAGED_NO_TRACKS] = { "no_tracks", "timing shows no regular tracks" },
	[PAGED_UNPREDICTABLE] = { "unpredictable",
				  "completions are too irregular" },
	[PAGED_DEEP_QUEUE] = { "deep_queue",
			       "the drive has a queue to reorder" },
	[PAGED_NO_GAIN] = { "no_gain", "this load is faster without them" },
	[PAGED_READ_ONLY] = { "read_only", "the table is read-only" },
	[PAGED_IO_ERROR] = { "io_error", "the disk reported an error" },
};

const char *paged_obstacle_word(enum paged_obstacle obstacle)
{
	return obstacles[obstacle].word;
}

const char *paged_obstacle_text(enum paged_obstacle obstacle)
{
	return obstacles[obstacle].text;
}

void paged_governor_start(struct paged_governor *governor, u32 turn_ns)
{
	*governor = (struct paged_governor){
		.next_rest_requests = FIRST_REST_REQUESTS,
		.ordinary_ns = turn_ns,
	};
}

void paged_governor_request(struct paged_governor *governor, bool crowded)
{
	governor->crowd_share -= governor->crowd_share / SHARE_WINDOW;
	if (crowded)
		governor->crowd_share += SHARE_ONE / SHARE_WINDOW;
	if (governor->crowd_share > SHARE_ONE / 8 * 7)
		governor->deep_queue = true;
	else if (governor->crowd_share < SHARE_ONE / 2)
		governor->deep_queue = false;

	if (governor->resting && !--governor->rest_requests)
		governor->resting = PAGED_NONE;
}

void paged_governor_rest(struct paged_governor *governor,
			 enum paged_obstacle obstacle)
{
	governor->resting = obstacle;
	governor->rest_requests = governor->next_rest_requests;
	governor->next_rest_requests = min(
		governor->rest_requests * REST_GROWTH, LONGEST_REST_REQUESTS);
	governor->credit_ns = 0;
}

void paged_governor_account(struct paged_governor *governor, s64 saved_ns)
{
	if (paged_obstacle(governor))
		return;
	governor->credit_ns = min_t(s64, governor->credit_ns + saved_ns,
				    MAX_CREDIT_NS);
	if (governor->credit_ns == MAX_CREDIT_NS)
		governor->next_rest_requests = FIRST_REST_REQUESTS;
	else if (governor->credit_ns < -MAX_DEBT_NS)
		paged_governor_rest(governor, PAGED_NO_GAIN);
}

/* The way back from the paged region is part of the price of going there. */
void paged_governor_served(struct paged_governor *governor, bool paged,
			   u32 took_ns, u32 turn_ns)
{
	/* A hit in the drive's cache is no measure of a random request. */
	bool hit = took_ns < turn_ns / 32;

	if (paged || governor->was_paged)
		paged_governor_account(governor,
				       (s64)governor->ordinary_ns - took_ns);
	else if (!hit)
		governor->ordinary_ns += took_ns / 16 -
					 governor->ordinary_ns / 16;
	governor->was_paged = paged;
}
