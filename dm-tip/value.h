/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a hinted block is worth, after Patterson's "Informed Prefetching and
 * Caching" (1997).  A distance counts accesses: the next one is at 1.
 */
#ifndef DM_TIP_VALUE_H
#define DM_TIP_VALUE_H

#include <seekless/cache.h>

/**
 * struct dm_tip_model - the parameters of one stream's values
 * @disk_ns: Tdisk, what reading one of its blocks costs the disk
 * @driver_ns: Tdriver, what it costs the CPU
 * @horizon: P, the distance from which a prefetch is in time on an idle disk
 * @share: of every SL_SHARE_ACCESSES accesses
 * @constrained: the disk will be late even if it never rests
 */
struct dm_tip_model {
	u32 disk_ns;
	u32 driver_ns;
	u32 horizon;
	u32 share;
	bool constrained;
};

/* Of fetching a block at @distance now. */
sl_value_t dm_tip_benefit(const struct dm_tip_model *model, u64 distance);

/* Of dropping a block at @distance and reading it again later. */
sl_value_t dm_tip_eject_cost(const struct dm_tip_model *model, u64 distance);

/**
 * struct dm_tip_forestall - the test for a constrained disk
 * @access_ns: the reader's time for each access when it never waits
 * @work_ns: disk time for the missing blocks so far; start at 0
 */
struct dm_tip_forestall {
	u64 access_ns;
	u64 work_ns;
};

/* Adds the next missing block, and tells whether it would come too late. */
static inline bool dm_tip_forestall_late(struct dm_tip_forestall *test,
					 u64 distance, u32 disk_ns)
{
	test->work_ns += disk_ns;
	return test->work_ns > distance * test->access_ns;
}

#endif
