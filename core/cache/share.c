// SPDX-License-Identifier: GPL-2.0
/* Each owner's share of the recent accesses, which weighs what it may bid. */
#include <core/engine.h>

u32 sl_share_refresh(struct sl_share *share, u64 accesses)
{
	u64 period = accesses / SL_SHARE_ACCESSES;
	u64 ended = period - share->period;

	if (ended) {
		/* A long read spills over; each period halves what is older. */
		u32 own = min_t(u32, share->accesses, SL_SHARE_ACCESSES);

		share->average = (share->average + own) >>
				 min_t(u64, ended, 31);
		share->accesses = 0;
		share->period = period;
	}
	return max_t(u32, share->average, 1);
}

void sl_share_init(struct sl_policy *policy, struct sl_share *share, u32 start)
{
	*share = (struct sl_share){
		.period = sl_engine_of(policy)->accesses / SL_SHARE_ACCESSES,
		.average = start,
	};
}
EXPORT_SYMBOL_GPL(sl_share_init);

u32 sl_share_read(struct sl_policy *policy, struct sl_share *share)
{
	return sl_share_refresh(share, sl_engine_of(policy)->accesses);
}
EXPORT_SYMBOL_GPL(sl_share_read);

sl_value_t sl_window_value(struct sl_policy *policy, struct sl_share *share,
			   u32 nr_blocks)
{
	u64 seek_us = policy->disk->seek_ns / (u32)NSEC_PER_USEC + 1;

	return div_u64((seek_us << SL_VALUE_SHIFT) *
			       sl_share_read(policy, share),
		       max_t(u32, nr_blocks, 1));
}
EXPORT_SYMBOL_GPL(sl_window_value);
