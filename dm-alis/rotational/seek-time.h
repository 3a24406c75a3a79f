/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How long the head needs to be ready after one kind of move, learned from
 * the commands themselves.  One that took a time S to reach its first sector
 * shows that the move takes at most S, and more than S less a turn.
 */
#ifndef ALIS_PAGED_REACH_H
#define ALIS_PAGED_REACH_H

#include <seekless/base.h>

/**
 * struct paged_reach - bounds on the time of a move; zero it to start
 * @missed_ns: too short a lead
 * @made_ns: the shortest lead that was ever enough
 */
struct paged_reach {
	u32 missed_ns;
	u32 made_ns;
};

/* How far ahead of the head to aim. */
u32 paged_reach_lead_ns(const struct paged_reach *reach, u32 turn_ns);

/* Until then it is bisecting, and misses are expected. */
bool paged_reach_settled(const struct paged_reach *reach, u32 turn_ns);

void paged_reach_learn(struct paged_reach *reach, u32 took_ns, u32 turn_ns);

#endif
