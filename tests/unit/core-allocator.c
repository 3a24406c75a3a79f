// SPDX-License-Identifier: GPL-2.0
/* The ghost profile, the choice of a victim and the order of a sweep. */
#include "support/unit.h"

#include <core/engine.h>
#include <sim/sim.h>

static struct sl_profile profile;

static void segments_are_worth_their_best_successor(void **state)
{
	static const sl_value_t expected[] = { 62939136, 786739, 786739, 0 };
	static const u32 hits[] = { 400, 1, 5, 0 };
	sl_value_t values[4];
	u32 i;

	sl_profile_reset(&profile, 4, 100);
	for (i = 0; i < 4; i++)
		profile.segments[i].hits = hits[i];
	sl_profile_values(&profile, 100, 15366, values);
	assert_memory_equal(values, expected, sizeof(expected));
}

static void ghosts_score_hits_in_their_segment(void **state)
{
	const char *reads = "ABACDBEFAGC";
	u32 i;

	sl_profile_reset(&profile, 3, 2);
	while (*reads)
		sl_profile_access(&profile, *reads++);
	for (i = 0; i < 3; i++)
		assert_int_equal(profile.segments[i].hits, 1);
}

static void a_sweep_ascends_and_wraps(void **state)
{
	static const u64 queued[] = { 70, 10, 55, 30 };
	static const u64 served[] = { 55, 70, 10, 30 };
	struct sl_lane lane = { .head = 50 };
	struct sl_lane_node nodes[4];
	u32 i;

	for (i = 0; i < 4; i++) {
		nodes[i].position = queued[i];
		nodes[i].sweep = sl_lane_sweep_for(&lane, queued[i], 0);
		sl_lane_add(&lane, &nodes[i]);
	}
	assert_int_equal(sl_lane_first_from(&lane, 56)->position, 70);
	assert_null(sl_lane_first_from(&lane, 71));
	for (i = 0; i < 4; i++) {
		assert_int_equal(sl_lane_first(&lane)->position, served[i]);
		sl_lane_take(&lane, sl_lane_first(&lane), 0);
	}
}

/* Blocks A, B and C of a stream, each in a holding at its own price. */
static const sl_value_t prices[] = { 7106560, 191488, 383488 };
static struct sl_holding holdings[3];

static struct sl_block *block_of(struct sl_policy *policy, char name)
{
	return sl_lookup(policy, (name - 'A') * 1000);
}

static void a_block_is_worth_the_most_that_anyone_bids(void **state)
{
	struct sim *sim =
		sim_create(&(struct sim_config){ .sectors = 1 << 20 });
	struct sl_engine *engine;
	struct sl_policy *policy;
	unsigned long flags;
	u32 i;

	assert_int_equal(sim_load(sim, "step cache_mb:1"), 0);
	engine = sim_engine(sim);
	policy = sim_policy(sim, "step");
	flags = sl_lock(policy);
	for (i = 0; i < 3; i++) {
		struct sl_fetch fetch = { .first = i * 1000,
					  .nr_blocks = 1,
					  .holder = &holdings[i].estimator };

		sl_holding_init(policy, &holdings[i]);
		sl_reprice(fetch.holder, prices[i]);
		assert_int_equal(sl_fetch(policy, &fetch), 1);
	}
	/* The LRU queue has seen B, and values its buffers at 786739. */
	block_of(policy, 'B')->recency = SL_RECENCY_UNHINTED;
	engine->recency[SL_RECENCY_UNHINTED].values[0] = 786739;

	assert_true(sl_evict_one(engine));
	assert_non_null(block_of(policy, 'A'));
	assert_true(sl_recency_holds(block_of(policy, 'B')));
	assert_null(block_of(policy, 'C'));

	engine->cache.capacity = 2;
	assert_int_equal(sl_buffer_cost(policy), 786739);
	assert_null(sl_allocate(engine, 786739));
	sl_unlock(policy, flags);
	sim_destroy(sim);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(segments_are_worth_their_best_successor),
		cmocka_unit_test(ghosts_score_hits_in_their_segment),
		cmocka_unit_test(a_sweep_ascends_and_wraps),
		cmocka_unit_test(a_block_is_worth_the_most_that_anyone_bids),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
