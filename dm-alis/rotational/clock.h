/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The platter's angle as a function of time, kept in step by completions.
 *
 * An angle is a fraction of a rotation in 32 bits, so it wraps as the platter
 * does.  A sector "is at" the angle at which its completion reaches the host:
 * the constant part of the latency then needs no measuring.
 */
#ifndef ALIS_CLOCK_H
#define ALIS_CLOCK_H

#include <seekless/base.h>

typedef u32 rot_angle_t;

#define ROT_FULL_ANGLE BIT_ULL(32)

/**
 * struct rot_clock - a phase-locked loop on the spindle
 * @period: the time of one rotation, in fractions of a nanosecond
 * @at_ns: when it was last corrected
 * @angle: the angle then
 * @outlier: the last completion was too far off, and was ignored
 */
struct rot_clock {
	u64 period;
	u64 at_ns;
	rot_angle_t angle;
	bool outlier;
};

/* The angle is 0 at @now_ns.  @period_ns is below 64 ms. */
void rot_clock_start(struct rot_clock *clock, u32 period_ns, u64 now_ns);

u32 rot_clock_period_ns(const struct rot_clock *clock);
rot_angle_t rot_clock_angle(const struct rot_clock *clock, u64 when_ns);

/* How long the platter takes to rotate by @angle. */
u32 rot_clock_ns(const struct rot_clock *clock, rot_angle_t angle);

/* How far the estimate may have drifted since it was last corrected. */
u32 rot_clock_slack_ns(const struct rot_clock *clock, u64 now_ns);

/* A command that ends at @angle has completed. */
void rot_clock_observe(struct rot_clock *clock, rot_angle_t angle, u64 now_ns);

/* The shorter way round between two angles. */
static inline u32 rot_angle_distance(rot_angle_t a, rot_angle_t b)
{
	return min(a - b, b - a);
}

#endif
