// SPDX-License-Identifier: GPL-2.0
/* dm-tip's arithmetic, with the constants of the system that TIP ran on. */
#include <dm-tip/cluster.h>
#include <dm-tip/value.h>
#include <uapi/dm-tip.h>

#include "support/unit.h"

static const struct dm_tip_model reference = {
	.disk_ns = 15000000,
	.driver_ns = 366000,
	.horizon = 73,
	.share = 1,
};

static void benefit_ends_at_the_horizon(void **state)
{
	assert_int_equal(dm_tip_benefit(&reference, 1), 15360000);
	assert_int_equal(dm_tip_benefit(&reference, 2), 7680000);
	assert_int_equal(dm_tip_benefit(&reference, 3), 2560000);
	assert_int_equal(dm_tip_benefit(&reference, 73), 2922);
	assert_int_equal(dm_tip_benefit(&reference, 74), 0);
}

static void eject_cost_falls_with_distance(void **state)
{
	assert_int_equal(dm_tip_eject_cost(&reference, 1), 15734784);
	assert_int_equal(dm_tip_eject_cost(&reference, 2), 15734784);
	assert_int_equal(dm_tip_eject_cost(&reference, 73), 588117);
	assert_int_equal(dm_tip_eject_cost(&reference, 74), 374784);
	assert_int_equal(dm_tip_eject_cost(&reference, 1073), 374);
	assert_true(dm_tip_eject_cost(&reference, 201) >= 2922);
	assert_true(dm_tip_eject_cost(&reference, 202) < 2922);
}

static void a_constrained_disk_reaches_further(void **state)
{
	struct dm_tip_model model = reference;

	model.constrained = true;
	assert_int_equal(dm_tip_eject_cost(&model, 1000), 15734);
	assert_int_equal(dm_tip_benefit(&model, 1000), 15360 / 12);
	assert_int_equal(dm_tip_benefit(&model, 3), 2560000);
}

/* Otherwise a block could be ejected for the one before it, and back. */
static void nothing_thrashes(void **state)
{
	struct dm_tip_model model = reference;
	u64 distance;
	int pass;

	for (pass = 0; pass < 2; pass++, model.constrained = true)
		for (distance = 2; distance < 10000; distance++)
			assert_true(dm_tip_eject_cost(&model, distance) >
				    dm_tip_benefit(&model, distance - 1));
}

static bool late(u64 first, u64 last)
{
	struct dm_tip_forestall test = { .access_ns = 1000000 };
	bool constrained = false;

	while (first <= last)
		constrained |= dm_tip_forestall_late(&test, first++,
						     reference.disk_ns);
	return constrained;
}

static void forestall_sees_a_late_disk(void **state)
{
	assert_false(late(100, 105));
	assert_true(late(100, 107));
}

/* Buffers cost 1000.  @context collects the blocks that won one. */
static bool claim(void *context, sl_blocknr_t block)
{
	static const u64 distances[] = { [10] = 90,  [11] = 1073, [12] = 200,
					 [14] = 300, [15] = 80,	  [16] = 5 };

	if (!distances[block] ||
	    dm_tip_eject_cost(&reference, distances[block]) <= 1000)
		return false;
	*(u32 *)context |= BIT(block);
	return true;
}

static void a_cluster_stops_at_a_lost_bid_and_at_its_unit(void **state)
{
	struct dm_tip_cluster cluster = dm_tip_cluster_at(13, 8);
	sl_blocknr_t block;
	u32 claimed = 0;

	while (dm_tip_cluster_next(&cluster, &block))
		dm_tip_cluster_advance(&cluster, claim(&claimed, block));
	assert_int_equal(cluster.end - cluster.first, 4);
	assert_int_equal(claimed, BIT(12) | BIT(14) | BIT(15));
}

/* No padding, so nothing depends on how a caller aligns 64 bits. */
static void the_abi_is_version_1(void **state)
{
	assert_int_equal(sizeof(struct dm_tip_extent), 8 + 8 + 4 + 4);
	assert_int_equal(sizeof(struct dm_tip_hints), 6 * 4 + 8);
	assert_int_equal(offsetof(struct dm_tip_hints, extents), 6 * 4);
	assert_int_equal(sizeof(struct dm_tip_cancel), 4 + 4);
	assert_int_equal(DM_TIP_VERSION & 0xffff, 0xfdc0);
	assert_int_equal(DM_TIP_HINT & 0xffff, 0xfdc1);
	assert_int_equal(DM_TIP_CANCEL & 0xffff, 0xfdc2);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(benefit_ends_at_the_horizon),
		cmocka_unit_test(eject_cost_falls_with_distance),
		cmocka_unit_test(a_constrained_disk_reaches_further),
		cmocka_unit_test(nothing_thrashes),
		cmocka_unit_test(forestall_sees_a_late_disk),
		cmocka_unit_test(a_cluster_stops_at_a_lost_bid_and_at_its_unit),
		cmocka_unit_test(the_abi_is_version_1),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
