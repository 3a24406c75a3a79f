// SPDX-License-Identifier: GPL-2.0
/*
 * Taking turns gives all streams together about the rate of one arm.  They may
 * get more than that already: from the several arms of a volume or a mirror,
 * from the drive's own read-ahead, or from long requests.  So their rate is
 * measured before the turns begin and while they last, and the better way wins.
 */
#include "step.h"

/* Each rate is taken over about this much waiting. */
#define BARE_SPAN_NS (600 * NSEC_PER_MSEC)
#define AIDED_SPAN_NS (4ULL * NSEC_PER_SEC)

/*
 * The first reads of a few streams are mostly seeks, on any number of arms.  So
 * a short sample is believed only if turns would be several times as fast.
 */
#define MIN_BARE_NS (60 * NSEC_PER_MSEC)
#define CLEAR_GAIN 5

/* Turns have ended when no window has served a read for this long. */
#define TURNS_END_NS (2ULL * NSEC_PER_SEC)

/* Turns that lost are tried again after this long. */
#define RETRY_NS (30ULL * NSEC_PER_SEC)

void step_gain_wait(struct step_gain *gain, u64 now_ns)
{
	if (!gain->nr_waiting++)
		gain->since_ns = now_ns;
}

void step_gain_done(struct step *step, const struct sl_request *request,
		    u64 now_ns)
{
	struct step_gain *gain = &step->gain;
	struct step_rate *rate = gain->turns ? &gain->aided : &gain->bare;
	u64 span_ns = gain->turns ? AIDED_SPAN_NS : BARE_SPAN_NS;
	u64 waited_ns = now_ns - gain->since_ns;

	gain->since_ns = now_ns;
	gain->nr_waiting--;
	if (gain->turns && request->claimed)
		gain->aided_ns = now_ns;
	if (now_ns - gain->aided_ns > TURNS_END_NS)
		gain->turns = false;
	if (now_ns - gain->aided_ns > RETRY_NS)
		memset(&gain->aided, 0, sizeof(gain->aided));
	if (step->nr_live < 2 || (request->claimed && !gain->turns))
		return;
	if (rate->ns > span_ns || rate->sectors > BIT(28)) {
		rate->ns /= 2;
		rate->sectors /= 2;
	}
	rate->ns += min(waited_ns, span_ns);
	rate->sectors += request->sectors;
}

static bool is_faster(const struct step_rate *a, const struct step_rate *b)
{
	return a->sectors * b->ns > b->sectors * a->ns;
}

bool step_turns_gain(struct step *step, u64 window_sectors)
{
	const struct sl_disk *disk = step->policy.disk;
	struct step_gain *gain = &step->gain;
	struct step_rate expected = {
		.sectors = window_sectors,
		.ns = sl_transfer_ns(disk, window_sectors) + disk->seek_ns,
	};

	if (step->nr_live == 1)
		return true;
	if (gain->bare.ns < BARE_SPAN_NS / 2)
		expected.ns *= CLEAR_GAIN;
	if (gain->aided.ns >= AIDED_SPAN_NS / 2 &&
	    is_faster(&gain->bare, &gain->aided)) {
		/* The load may have changed, so the bare rate is taken anew. */
		if (gain->turns)
			memset(&gain->bare, 0, sizeof(gain->bare));
		gain->turns = false;
	} else if (!gain->turns && gain->bare.ns >= MIN_BARE_NS &&
		   is_faster(&expected, &gain->bare)) {
		gain->turns = true;
		gain->aided_ns = sl_now_ns(&step->policy);
	}
	return gain->turns;
}
