// SPDX-License-Identifier: GPL-2.0
#include "hold.h"

void alis_holds_init(struct alis_holds *holds, struct sl_policy *policy)
{
	u32 i;

	holds->policy = policy;
	for (i = 0; i < ALIS_HOLDS; i++)
		INIT_LIST_HEAD(&holds->lists[i]);
}

/* A write that waits for the log may be in a failed record, so it counts. */
static bool quiesced(const struct alis_holds *holds)
{
	return holds->quiescing &&
	       holds->nr_writes == holds->nr_held[ALIS_HOLD_QUIESCE] +
					   holds->nr_held[ALIS_HOLD_ERASE];
}

void alis_count_write(struct alis_holds *holds, bool completed)
{
	sl_assert_locked(holds->policy);
	holds->nr_writes += completed ? -1 : 1;
	if (quiesced(holds))
		sl_work_at(holds->policy, 0);
}

enum sl_routing alis_hold(struct alis_holds *holds, enum alis_hold reason,
			  struct sl_request *request)
{
	sl_assert_locked(holds->policy);
	list_add_tail(&request->link, &holds->lists[reason]);
	holds->nr_held[reason]++;
	sl_work_at(holds->policy, 0);
	return SL_ROUTE_HOLD;
}

void alis_release(struct alis_holds *holds, enum alis_hold reason,
		  struct list_head *list, int error)
{
	struct sl_request *request;
	LIST_HEAD(released);

	sl_lock(holds->policy);
	/* Routing may put a request back on @list. */
	list_splice_tail_init(list, &released);
	while ((request = sl_request_pop(&released))) {
		holds->nr_held[reason]--;
		if (error)
			sl_request_finish(holds->policy, request, error);
		else
			sl_request_retry(holds->policy, request);
		sl_unlock(holds->policy);
		sl_lock(holds->policy);
	}
	sl_unlock(holds->policy);
}

bool alis_quiesce(struct alis_holds *holds)
{
	bool done;

	sl_lock(holds->policy);
	holds->quiescing = true;
	done = quiesced(holds);
	sl_unlock(holds->policy);
	return done;
}

bool alis_unquiesce(struct alis_holds *holds)
{
	bool waited;

	sl_lock(holds->policy);
	waited = holds->nr_held[ALIS_HOLD_QUIESCE];
	/* Learning is put off while writes are quiesced. */
	if (holds->quiescing)
		sl_work_at(holds->policy, 0);
	holds->quiescing = false;
	sl_unlock(holds->policy);
	alis_release_all(holds, ALIS_HOLD_QUIESCE, 0);
	return waited;
}
