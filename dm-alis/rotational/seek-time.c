// SPDX-License-Identifier: GPL-2.0
#include "seek-time.h"

/*
 * A miss lengthens the lead by one margin, and this many hits take that back.
 * So the lead follows the noise, and about one command in this many loses a
 * rotation.
 */
#define HITS_PER_MISS 128

static u32 margin_ns(u32 period_ns)
{
	return period_ns / 64;
}

bool rot_seek_converged(const struct rot_seek *seek, u32 period_ns)
{
	return seek->high_ns &&
	       seek->high_ns <= seek->low_ns + 2 * margin_ns(period_ns);
}

u32 rot_seek_lead_ns(const struct rot_seek *seek, u32 period_ns)
{
	if (rot_seek_converged(seek, period_ns))
		return seek->low_ns + margin_ns(period_ns);

	/* Above the middle, as too short costs a rotation and too long little. */
	return seek->high_ns - (seek->high_ns - seek->low_ns) / 3;
}

void rot_seek_learn(struct rot_seek *seek, u32 took_ns, u32 period_ns)
{
	u32 lead_ns = rot_seek_lead_ns(seek, period_ns);
	u32 too_short_ns = took_ns > period_ns ? took_ns - period_ns : 0;
	bool converged = rot_seek_converged(seek, period_ns);

	/* Arriving a rotation early shows that the bounds came from a stall. */
	if (!seek->high_ns || took_ns + period_ns / 2 < lead_ns) {
		seek->low_ns = too_short_ns;
		seek->high_ns = took_ns;
		return;
	}
	seek->high_ns = min(seek->high_ns, took_ns);
	if (too_short_ns > seek->low_ns)
		seek->low_ns = min(too_short_ns, lead_ns);
	else if (converged)
		seek->low_ns -= min(seek->low_ns,
				    margin_ns(period_ns) / HITS_PER_MISS);
}
