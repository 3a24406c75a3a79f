/* SPDX-License-Identifier: GPL-2.0 */
/* Decides, from what the disk does, whether aiming is worth it at present. */
#ifndef ALIS_PAGED_GOVERNOR_H
#define ALIS_PAGED_GOVERNOR_H

#include "survey.h"

/**
 * struct paged_governor - all under the engine's lock
 * @barred: an obstacle that lasts until the next resume
 * @resting: one that is put to the test again after @rest_requests
 * @crowd_share: a moving average of requests that joined a queue, in 1/65536
 * @credit_ns: disk time saved, less what the cleaner took from requests
 * @ordinary_ns: what a small request costs away from the paged region
 * @was_paged: the last one was served in the paged region
 */
struct paged_governor {
	enum paged_obstacle barred;
	enum paged_obstacle resting;
	u32 rest_requests;
	u32 next_rest_requests;
	u32 crowd_share;
	bool deep_queue;
	s64 credit_ns;
	u32 ordinary_ns;
	bool was_paged;
};

void paged_governor_start(struct paged_governor *governor, u32 turn_ns);

static inline enum paged_obstacle paged_obstacle(
	const struct paged_governor *governor)
{
	if (governor->barred || governor->resting)
		return governor->barred ?: governor->resting;
	return governor->deep_queue ? PAGED_DEEP_QUEUE : PAGED_NONE;
}

/* A word for the status, and a sentence for the log. */
const char *paged_obstacle_word(enum paged_obstacle obstacle);
const char *paged_obstacle_text(enum paged_obstacle obstacle);

/* A request is going to the disk, behind a queue if @crowded. */
void paged_governor_request(struct paged_governor *governor, bool crowded);

/* A small request that had the disk to itself has been served. */
void paged_governor_served(struct paged_governor *governor, bool paged,
			   u32 took_ns, u32 turn_ns);

void paged_governor_account(struct paged_governor *governor, s64 saved_ns);
void paged_governor_rest(struct paged_governor *governor,
			 enum paged_obstacle obstacle);

#endif
