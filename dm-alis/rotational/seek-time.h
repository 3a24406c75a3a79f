/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How long the head needs to be ready after one class of seek, learned from
 * the commands themselves.  One that took a time S to reach its first sector
 * shows that the seek takes at most S, and more than S less a rotation.
 */
#ifndef ALIS_SEEK_TIME_H
#define ALIS_SEEK_TIME_H

#include <seekless/base.h>

/**
 * struct rot_seek - bounds on the time of a seek; zero it to start
 * @low_ns: a lead that was too short
 * @high_ns: the shortest lead that was ever enough
 */
struct rot_seek {
	u32 low_ns;
	u32 high_ns;
};

/* The lead: how far ahead of the head a command's first sector should be. */
u32 rot_seek_lead_ns(const struct rot_seek *seek, u32 period_ns);

/* Until then it is bisecting, and misses are expected. */
bool rot_seek_converged(const struct rot_seek *seek, u32 period_ns);

void rot_seek_learn(struct rot_seek *seek, u32 took_ns, u32 period_ns);

#endif
