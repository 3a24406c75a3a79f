// SPDX-License-Identifier: GPL-2.0
#include "clock.h"

#define TURN_SHIFT 6

/* Coasting loses one part in this many: about 250 ppm. */
#define WANDER 4096

/* After so many unseen turns, an error no longer tells their number. */
#define COUNTABLE_TURNS 1024

void paged_clock_start(struct paged_clock *clock, u32 turn_ns, u64 now_ns)
{
	*clock = (struct paged_clock){
		.turn = (u64)turn_ns << TURN_SHIFT,
		.at_ns = now_ns,
	};
}

u32 paged_clock_turn_ns(const struct paged_clock *clock)
{
	return clock->turn >> TURN_SHIFT;
}

static u64 coasted_ns(const struct paged_clock *clock, u64 when_ns)
{
	return when_ns > clock->at_ns ? when_ns - clock->at_ns : 0;
}

paged_angle_t paged_clock_angle(const struct paged_clock *clock, u64 when_ns)
{
	u64 part;

	div64_u64_rem(coasted_ns(clock, when_ns) << TURN_SHIFT, clock->turn,
		      &part);
	return clock->angle + div64_u64(part * PAGED_TURN, clock->turn);
}

u32 paged_clock_ns(const struct paged_clock *clock, paged_angle_t angle)
{
	return (u64)angle * paged_clock_turn_ns(clock) / PAGED_TURN;
}

u32 paged_clock_slack_ns(const struct paged_clock *clock, u64 now_ns)
{
	return min_t(u64, coasted_ns(clock, now_ns) / WANDER,
		     paged_clock_turn_ns(clock) / 4);
}

/*
 * The longer the clock has coasted, the more of @error is its own and the
 * less is the noise of one completion, so both gains grow with @turns.
 */
static void correct(struct paged_clock *clock, s32 error, u32 turns)
{
	s64 excess = (s64)clock->turn * error / (s64)PAGED_TURN;

	clock->angle += div_s64((s64)error * (turns + 2), turns + 8);
	clock->turn -= div_s64(excess * turns, (turns + 16) * (turns + 16));
}

void paged_clock_observe(struct paged_clock *clock, paged_angle_t angle,
			 u64 now_ns)
{
	paged_angle_t expected = paged_clock_angle(clock, now_ns);
	u64 turns = 1 + div_u64(coasted_ns(clock, now_ns),
				paged_clock_turn_ns(clock));
	bool plausible = paged_angle_apart(angle, expected) <
			 PAGED_TURN / 16 + turns * (PAGED_TURN / 1024);

	/* One late interrupt is ignored; two in a row mean a lost phase. */
	if (!plausible && !clock->doubted) {
		clock->doubted = true;
		return;
	}
	clock->doubted = false;
	clock->at_ns = now_ns;
	if (plausible && turns <= COUNTABLE_TURNS) {
		clock->angle = expected;
		correct(clock, angle - expected, turns);
	} else {
		clock->angle = angle;
	}
}
