/* SPDX-License-Identifier: GPL-2.0 */
/* Writes and erases that wait for the worker. */
#ifndef ALIS_HOLD_H
#define ALIS_HOLD_H

#include <seekless/remapper.h>

enum alis_hold {
	ALIS_HOLD_QUIESCE, /* metadata is changing that it must not overtake */
	ALIS_HOLD_LOG, /* its blocks must first leave the log */
	ALIS_HOLD_ERASE, /* a secure erase; the area must be erased first */
	ALIS_HOLDS,
};

/**
 * struct alis_holds - under the lock
 * @quiescing: new writes are held.  One that has begun is never stopped.
 * @nr_writes: writes and erases that have arrived and not ended, held or not
 * @nr_held: counts a request until it is released, also while it is off @lists
 */
struct alis_holds {
	struct sl_policy *policy;
	bool quiescing;
	u32 nr_writes;
	u32 nr_held[ALIS_HOLDS];
	struct list_head lists[ALIS_HOLDS];
};

void alis_holds_init(struct alis_holds *holds, struct sl_policy *policy);

static inline bool alis_holds_any(const struct alis_holds *holds)
{
	return READ_ONCE(holds->nr_held[ALIS_HOLD_QUIESCE]) ||
	       READ_ONCE(holds->nr_held[ALIS_HOLD_LOG]) ||
	       READ_ONCE(holds->nr_held[ALIS_HOLD_ERASE]);
}

/* These two need the lock, and the rest take it. */
void alis_count_write(struct alis_holds *holds, bool completed);
enum sl_routing alis_hold(struct alis_holds *holds, enum alis_hold reason,
			  struct sl_request *request);

/* Routes the held requests on @list again, or fails them with @error. */
void alis_release(struct alis_holds *holds, enum alis_hold reason,
		  struct list_head *list, int error);

static inline void alis_release_all(struct alis_holds *holds,
				    enum alis_hold reason, int error)
{
	alis_release(holds, reason, &holds->lists[reason], error);
}

/*
 * Starts holding new writes, and returns true if none is in flight.  Otherwise
 * the worker is woken when the last one ends, and should call this again.
 */
bool alis_quiesce(struct alis_holds *holds);

/* Returns whether any write had been waiting. */
bool alis_unquiesce(struct alis_holds *holds);

#endif
