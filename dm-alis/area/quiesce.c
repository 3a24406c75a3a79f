// SPDX-License-Identifier: GPL-2.0
/* Holding writes back, and knowing when the others have ended. */
#include "../alis.h"

void alis_gate_init(struct alis_gate *gate)
{
	INIT_LIST_HEAD(&gate->held);
	INIT_LIST_HEAD(&gate->refused);
}

static bool drained(const struct alis_gate *gate)
{
	return gate->closed && gate->nr_writes == gate->nr_held;
}

void alis_gate_count(struct alis *alis, bool completed)
{
	alis->gate.nr_writes += completed ? -1 : 1;
	if (drained(&alis->gate))
		sl_work_at(&alis->policy, 0);
}

bool alis_gate_holds(struct alis *alis, const struct sl_route *route)
{
	struct alis_gate *gate = &alis->gate;

	if (!gate->closed || route->retry || route->request->done_sectors)
		return false;
	list_add_tail(&route->request->link, &gate->held);
	gate->nr_held++;
	sl_work_at(&alis->policy, 0);
	return true;
}

void alis_gate_refuse(struct alis *alis, struct sl_request *request)
{
	list_add_tail(&request->link, &alis->gate.refused);
	sl_work_at(&alis->policy, 0);
}

bool alis_gate_close(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);
	bool done;

	alis->gate.closed = true;
	done = drained(&alis->gate);
	sl_unlock(&alis->policy, flags);
	return done;
}

bool alis_gate_open(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);
	struct alis_gate *gate = &alis->gate;
	bool waited = gate->nr_held;
	struct sl_request *request;

	gate->closed = false;
	gate->nr_held = 0;
	while ((request = sl_request_pop(&gate->held)))
		sl_request_retry(&alis->policy, request);
	sl_unlock(&alis->policy, flags);
	return waited;
}

void alis_gate_fail_refused(struct alis *alis)
{
	unsigned long flags = sl_lock(&alis->policy);
	struct sl_request *request;

	while ((request = sl_request_pop(&alis->gate.refused)))
		sl_request_finish(&alis->policy, request, -EIO);
	sl_unlock(&alis->policy, flags);
}
