// SPDX-License-Identifier: GPL-2.0
#include "seek-time.h"

/*
 * A miss lengthens the lead by one margin, and this many hits take that back.
 * So the lead follows the noise, and about one command in this many loses a
 * turn.
 */
#define HITS_PER_MISS 128

static u32 margin_ns(u32 turn_ns)
{
	return turn_ns / 64;
}

bool paged_reach_settled(const struct paged_reach *reach, u32 turn_ns)
{
	return reach->made_ns &&
	       reach->made_ns <= reach->missed_ns + 2 * margin_ns(turn_ns);
}

u32 paged_reach_lead_ns(const struct paged_reach *reach, u32 turn_ns)
{
	if (paged_reach_settled(reach, turn_ns))
		return reach->missed_ns + margin_ns(turn_ns);

	/* Above the middle, as too short costs a turn and too long little. */
	return reach->made_ns - (reach->made_ns - reach->missed_ns) / 3;
}

void paged_reach_learn(struct paged_reach *reach, u32 took_ns, u32 turn_ns)
{
	u32 lead_ns = paged_reach_lead_ns(reach, turn_ns);
	u32 too_short_ns = took_ns > turn_ns ? took_ns - turn_ns : 0;
	bool settled = paged_reach_settled(reach, turn_ns);

	/* Arriving a turn early shows that the bounds came from a stall. */
	if (!reach->made_ns || took_ns + turn_ns / 2 < lead_ns) {
		reach->missed_ns = too_short_ns;
		reach->made_ns = took_ns;
		return;
	}
	reach->made_ns = min(reach->made_ns, took_ns);
	if (too_short_ns > reach->missed_ns)
		reach->missed_ns = min(too_short_ns, lead_ns);
	else if (settled)
		reach->missed_ns -= min(reach->missed_ns,
					margin_ns(turn_ns) / HITS_PER_MISS);
}
