// SPDX-License-Identifier: GPL-2.0
/* The ghosts, the choice of a victim and the order of a sweep. */
#include "support/unit.h"

#include <core/cache/fetch.h>
#include <sim/sim.h>

static struct sl_ghosts ghosts;

static void segments_are_worth_their_best_successor(void **state)
{
	static const sl_value_t expected[] = { 62939136, 786739, 786739, 0 };
	static const u32 hits[] = { 400, 1, 5, 0 };
	sl_value_t values[4];
	u32 i;

	sl_ghosts_reset(&ghosts, 4, 100);
	for (i = 0; i < 4; i++)
		ghosts.segments[i].saved_us = hits[i] * 15366;
	sl_ghosts_values(&ghosts, 100, values);
	assert_memory_equal(values, expected, sizeof(expected));
}

static void ghosts_score_hits_in_their_segment(void **state)
{
	const char *reads = "ABACDBEFAGC";
	u32 i;

	sl_ghosts_reset(&ghosts, 3, 2);
	for (; *reads; reads++) {
		sl_ghosts_take(&ghosts, *reads, 1);
		sl_ghosts_add(&ghosts, *reads);
	}
	for (i = 0; i < 3; i++)
		assert_int_equal(ghosts.segments[i].saved_us, 1);
}

static void a_sweep_ascends_and_wraps(void **state)
{
	static const u64 queued[] = { 70, 10, 55, 30 };
	static const u64 served[] = { 55, 70, 10, 30 };
	struct sl_queue queue = { .head = 50 };
	struct sl_queue_node nodes[4];
	u32 i;

	for (i = 0; i < 4; i++) {
		nodes[i].position = queued[i];
		nodes[i].sweep = sl_queue_sweep_for(&queue, queued[i], 0);
		sl_queue_add(&queue, &nodes[i]);
	}
	assert_int_equal(sl_queue_first_from(&queue, 56)->position, 70);
	assert_null(sl_queue_first_from(&queue, 71));
	for (i = 0; i < 4; i++) {
		assert_int_equal(sl_queue_first(&queue)->position, served[i]);
		sl_queue_take(&queue, sl_queue_first(&queue), 0);
	}
}

/* Blocks A, B and C of a stream, each in a list at its own price. */
static const sl_value_t prices[] = { 7106560, 191488, 383488 };
static struct sl_prefetch_list lists[3];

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
	u32 i;

	assert_int_equal(sim_load(sim, "step cache_mb:1"), 0);
	engine = sim_engine(sim);
	policy = sim_policy(sim, "step");
	sl_lock(policy);
	for (i = 0; i < 3; i++) {
		struct sl_extent fetch = { .first = i * 1000,
					   .nr_blocks = 1,
					   .owner = &lists[i].owner };

		sl_prefetch_list_init(policy, &lists[i]);
		sl_reprice(fetch.owner, prices[i]);
		assert_int_equal(sl_fetch_extent(policy, &fetch, 1, 0), 1);
	}
	/* The LRU queue has seen B, and values its buffers at 786739. */
	block_of(policy, 'B')->lru = SL_LRU_UNCLAIMED;
	engine->lru[SL_LRU_UNCLAIMED].values[0] = 786739;

	assert_true(sl_reclaim_one(engine));
	assert_non_null(block_of(policy, 'A'));
	assert_ptr_equal(block_of(policy, 'B')->owner,
			 &engine->lru[SL_LRU_UNCLAIMED].owner);
	assert_null(block_of(policy, 'C'));

	engine->cache.capacity = 2;
	assert_int_equal(block_of(policy, 'B')->owner->cost, 786739);
	assert_null(sl_allocate(engine, 786739));
	sl_unlock(policy);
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
