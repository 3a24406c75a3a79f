/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The platter's angle as a function of time, kept in step by completions.
 *
 * An angle is a fraction of a turn in 32 bits, so it wraps as the platter
 * does.  A sector "is at" the angle at which its completion reaches the host:
 * the constant part of the latency then needs no measuring.
 */
#ifndef ALIS_PAGED_CLOCK_H
#define ALIS_PAGED_CLOCK_H

#include <seekless/base.h>

typedef u32 paged_angle_t;

#define PAGED_TURN BIT_ULL(32)

/**
 * struct paged_clock - a phase-locked loop on the spindle
 * @turn: the time of one turn, in fractions of a nanosecond
 * @at_ns: when it was last corrected
 * @angle: the angle then
 * @doubted: the last completion was too far off to be believed
 */
struct paged_clock {
	u64 turn;
	u64 at_ns;
	paged_angle_t angle;
	bool doubted;
};

/* The angle is 0 at @now_ns.  @turn_ns is below 64 ms. */
void paged_clock_start(struct paged_clock *clock, u32 turn_ns, u64 now_ns);

u32 paged_clock_turn_ns(const struct paged_clock *clock);
paged_angle_t paged_clock_angle(const struct paged_clock *clock, u64 when_ns);

/* How long the platter takes to turn by @angle. */
u32 paged_clock_ns(const struct paged_clock *clock, paged_angle_t angle);

/* How far the estimate may have wandered since it was last corrected. */
u32 paged_clock_slack_ns(const struct paged_clock *clock, u64 now_ns);

/* A command that ends at @angle has completed. */
void paged_clock_observe(struct paged_clock *clock, paged_angle_t angle,
			 u64 now_ns);

/* The shorter way round between two angles. */
static inline u32 paged_angle_apart(paged_angle_t a, paged_angle_t b)
{
	return min(a - b, b - a);
}

#endif
