// SPDX-License-Identifier: GPL-2.0
#include "clock.h"

#define PERIOD_SHIFT 6

/* Uncorrected, the clock drifts by one part in this many: about 250 ppm. */
#define DRIFT 4096

/* After more rotations than this, the error may hide a whole one. */
#define COUNTABLE_ROTATIONS 1024

void rot_clock_start(struct rot_clock *clock, u32 period_ns, u64 now_ns)
{
	*clock = (struct rot_clock){
		.period = (u64)period_ns << PERIOD_SHIFT,
		.at_ns = now_ns,
	};
}

u32 rot_clock_period_ns(const struct rot_clock *clock)
{
	return clock->period >> PERIOD_SHIFT;
}

static u64 uncorrected_ns(const struct rot_clock *clock, u64 when_ns)
{
	return when_ns > clock->at_ns ? when_ns - clock->at_ns : 0;
}

rot_angle_t rot_clock_angle(const struct rot_clock *clock, u64 when_ns)
{
	u64 part;

	div64_u64_rem(uncorrected_ns(clock, when_ns) << PERIOD_SHIFT,
		      clock->period, &part);
	return clock->angle + div64_u64(part * ROT_FULL_ANGLE, clock->period);
}

u32 rot_clock_ns(const struct rot_clock *clock, rot_angle_t angle)
{
	return (u64)angle * rot_clock_period_ns(clock) / ROT_FULL_ANGLE;
}

u32 rot_clock_slack_ns(const struct rot_clock *clock, u64 now_ns)
{
	return min_t(u64, uncorrected_ns(clock, now_ns) / DRIFT,
		     rot_clock_period_ns(clock) / 4);
}

/*
 * The longer since the last correction, the more of @error is drift and the less
 * is one completion's noise, so both of the loop's gains grow with @rotations.
 */
static void correct(struct rot_clock *clock, s32 error, u32 rotations)
{
	s64 excess = (s64)clock->period * error / (s64)ROT_FULL_ANGLE;

	clock->angle += div_s64((s64)error * (rotations + 2), rotations + 8);
	clock->period -= div_s64(excess * rotations,
				 (rotations + 16) * (rotations + 16));
}

void rot_clock_observe(struct rot_clock *clock, rot_angle_t angle, u64 now_ns)
{
	rot_angle_t expected = rot_clock_angle(clock, now_ns);
	u64 rotations = 1 + div_u64(uncorrected_ns(clock, now_ns),
				    rot_clock_period_ns(clock));
	bool plausible = rot_angle_distance(angle, expected) <
			 ROT_FULL_ANGLE / 16 +
				 rotations * (ROT_FULL_ANGLE / 1024);

	/* One late interrupt is ignored; two in a row mean a lost phase. */
	if (!plausible && !clock->outlier) {
		clock->outlier = true;
		return;
	}
	clock->outlier = false;
	clock->at_ns = now_ns;
	if (plausible && rotations <= COUNTABLE_ROTATIONS) {
		clock->angle = expected;
		correct(clock, angle - expected, rotations);
	} else {
		clock->angle = angle;
	}
}
