/* SPDX-License-Identifier: GPL-2.0 */
/* Decides, from what the disk does, whether predicting gains at present. */
#ifndef ALIS_GOVERNOR_H
#define ALIS_GOVERNOR_H

#include "head.h"

DECLARE_EWMA(rot_queued, 8, 64)
DECLARE_EWMA(rot_us, 4, 16)

/**
 * struct rot_governor - all under the engine's lock
 * @disabled: a reason that lasts until the next resume
 * @backoff: one that lasts for @backoff_requests
 * @queued_share: of the recent requests, those that joined a queue
 * @credit_ns: disk time saved, less what write-back took from requests
 * @ordinary_us: what a small request costs away from the paged region
 * @was_paged: the last one was served in the paged region
 */
struct rot_governor {
	enum rot_reason disabled;
	enum rot_reason backoff;
	u32 backoff_requests;
	u32 next_backoff_requests;
	struct ewma_rot_queued queued_share;
	bool deep_queue;
	s64 credit_ns;
	struct ewma_rot_us ordinary_us;
	bool was_paged;
};

void rot_governor_start(struct rot_governor *governor, u32 period_ns);

static inline enum rot_reason rot_disable_reason(
	const struct rot_governor *governor)
{
	if (governor->disabled || governor->backoff)
		return governor->disabled ?: governor->backoff;
	return governor->deep_queue ? ROT_DEEP_QUEUE : ROT_ENABLED;
}

/* A word for the status, and a sentence for the log. */
const char *rot_reason_word(enum rot_reason reason);
const char *rot_reason_text(enum rot_reason reason);

/* A request is going to the disk, behind a queue if @queued. */
void rot_governor_request(struct rot_governor *governor, bool queued);

/* A small request that had the disk to itself has been served. */
void rot_governor_served(struct rot_governor *governor, bool paged, u32 took_ns,
			 u32 period_ns);

void rot_governor_account(struct rot_governor *governor, s64 saved_ns);
void rot_governor_back_off(struct rot_governor *governor,
			   enum rot_reason reason);

#endif
