// SPDX-License-Identifier: GPL-2.0
/* A stream beside other loads, on one arm and on several, in the simulator. */
#include "support/unit.h"

#include <sim/faults.h>

#include "support/readers.h"

#define SPAN (400ULL << 20)
#define SECONDS 4
#define TENANT 1

static const struct readers stream = {
	.count = 1, .sectors = 256, .depth = 2, .in_order = true
};
static const struct readers scatter = { .count = 4,
					.sectors = 8,
					.run_reads = 1 };

static struct sim *sim;

static int finish(void **state)
{
	sim_destroy(sim);
	sim = NULL;
	return 0;
}

/* @table is NULL for the bare disks, which are concatenated. */
static void start(const char *drive, u32 disks, const char *table)
{
	if (sim)
		sim_destroy(sim);
	sim = sim_create(
		&(struct sim_config){ .sectors = disks * SPAN,
				      .drive = drive,
				      .members = disks,
				      .chunk_sectors = disks > 1 ? SPAN : 0,
				      .hide_stripe = true });
	if (table)
		assert_int_equal(sim_load(sim, "step %s", table), 0);
}

static u64 alone(const char *drive, struct readers group)
{
	start(drive, 1, NULL);
	run_readers(sim, SPAN, &group, 1, SECONDS);
	return group.sectors_done;
}

static void each_side_keeps_a_share_of_one_arm(void **state)
{
	static const char *const drives[] = { "7200", "current" };
	u32 i;

	for (i = 0; i < ARRAY_SIZE(drives); i++) {
		struct readers groups[] = { stream, scatter };
		u64 streamed = alone(drives[i], stream);
		u64 scattered = alone(drives[i], scatter);

		start(drives[i], 1, "");
		run_readers(sim, SPAN, groups, 2, SECONDS);
		assert_true(groups[0].sectors_done * 3 > streamed);
		assert_true(groups[1].sectors_done * 3 > scattered);
	}
}

static void the_share_can_be_set(void **state)
{
	struct readers low[] = { stream, scatter },
		       high[] = { stream, scatter };

	start("current", 1, "share:20");
	run_readers(sim, SPAN, low, 2, SECONDS);
	start("current", 1, "share:80");
	run_readers(sim, SPAN, high, 2, SECONDS);
	assert_true(high[0].sectors_done > low[0].sectors_done * 3 / 2);
	assert_true(low[1].sectors_done > high[1].sectors_done * 3 / 2);
}

static void count_flushes(struct sim *sim, struct sim_command *command,
			  void *flushes)
{
	*(u32 *)flushes += command->op == SL_FLUSH;
}

static void a_flush_that_waited_its_turn_goes_down_once(void **state)
{
	struct readers groups[] = { stream,
				    scatter,
				    { .count = 1,
				      .flushes = true,
				      .think_ns = 20 * NSEC_PER_MSEC,
				      .max_reads = 10 } };
	u32 flushes = 0;

	start("current", 1, "");
	sim_intercept(sim, count_flushes, &flushes);
	run_readers(sim, SPAN, groups, 3, 2 * SECONDS);
	assert_int_equal(flushes, 10);
}

/* The write stays in flight, as one does that an elevator lets reads pass. */
static void prolong_writes(struct sim *sim, struct sim_command *command,
			   void *unused)
{
	if (command->op == SL_WRITE) {
		command->sectors = 8;
		command->delay_ns = 550 * NSEC_PER_MSEC;
	}
}

static void a_long_write_does_not_extend_its_time_slice(void **state)
{
	struct readers groups[] = { stream,
				    scatter,
				    { .count = 1,
				      .writes = true,
				      .sectors = 1 << 18,
				      .start = SPAN / 4 } };

	start("current", 1, "");
	sim_intercept(sim, prolong_writes, NULL);
	run_readers(sim, SPAN, groups, 3, SECONDS);
	assert_true(groups[0].worst_ms < 250);
}

static void regions_round_misses_cost_streams_nothing(void **state)
{
	struct readers without = { .count = 8 }, with = { .count = 8 };

	start("current", 1, "");
	run_readers(sim, SPAN, &without, 1, SECONDS);
	start("current", 1, "near");
	run_readers(sim, SPAN, &with, 1, SECONDS);
	assert_true(with.sectors_done * 100 >= without.sectors_done * 95);
}

static void demand_on_another_arm_costs_a_stream_nothing(void **state)
{
	struct readers groups[] = { stream, scatter };
	u64 streamed = alone("7200", stream);

	groups[1].start = SPAN;
	start("7200", 2, "");
	run_readers(sim, SPAN, groups, 2, SECONDS);
	assert_true(groups[0].sectors_done * 100 >= streamed * 95);
}

static void streams_on_arms_of_their_own_do_not_take_turns(void **state)
{
	struct readers groups[] = { stream, stream };
	u64 streamed = alone("7200", stream);

	groups[1].start = SPAN;
	start("7200", 2, "");
	run_readers(sim, SPAN, groups, 2, SECONDS);
	assert_true(groups[0].sectors_done * 100 >= streamed * 95);
	assert_true(groups[1].sectors_done * 100 >= streamed * 95);
}

static void delay_writes(struct sim *sim, struct sim_command *command,
			 void *unused)
{
	if (command->op == SL_WRITE)
		command->delay_ns = 30ULL * NSEC_PER_SEC;
}

static void a_command_that_stalls_holds_up_no_stream(void **state)
{
	struct readers groups[] = { { .count = 4 },
				    { .count = 1, .writes = true } };

	start("7200", 1, "");
	sim_intercept(sim, delay_writes, NULL);
	run_readers(sim, SPAN, groups, 2, SECONDS);
	assert_true(groups[0].sectors_done * 100 >= alone("7200", stream) * 65);
}

static void throttle_tenant(struct sim *sim, struct sim_command *command,
			    void *fetched)
{
	if (!command->io || command->io->issuer != TENANT)
		return;
	command->delay_ns = NSEC_PER_SEC;
	*(u64 *)fetched += command->sectors;
}

static void a_throttled_reader_holds_up_no_other(void **state)
{
	struct readers groups[] = {
		{ .count = 4 },
		{ .count = 1, .issuer = TENANT, .start = SPAN / 64 }
	};
	u64 fetched = 0;

	start("7200", 1, "");
	sim_intercept(sim, throttle_tenant, &fetched);
	run_readers(sim, SPAN / 2, groups, 2, SECONDS);
	assert_true(fetched > 0);
	assert_true(groups[0].sectors_done * 100 >= alone("7200", stream) * 55);
}

static void the_idle_class_is_prefetched_for_only_when_alone(void **state)
{
	struct readers groups[] = {
		{ .count = 4, .issuer = TENANT, .idle_class = true }, scatter
	};

	start("7200", 1, "");
	run_readers(sim, SPAN, groups, 1, 1);
	assert_true(sim_status_number(sim, "prefetched") > 0);
	start("7200", 1, "");
	run_readers(sim, SPAN, groups, 2, SECONDS);
	assert_int_equal(sim_status_number(sim, "prefetched"), 0);
}

#define BAD_SECTOR (SPAN / 4 + 81920)

static void fail_bad_sector(struct sim *sim, struct sim_command *command,
			    void *count)
{
	if (BAD_SECTOR - command->place.sector >= command->sectors)
		return;
	command->error = -EIO;
	++*(u32 *)count;
}

static void a_bad_block_that_nobody_reads_is_tried_once(void **state)
{
	u32 attempts = 0, round;

	start("7200", 1, "");
	sim_intercept(sim, fail_bad_sector, &attempts);
	for (round = 0; round < 3; round++) {
		struct readers reader = { .count = 1,
					  .max_reads = 81920 / 128 };

		run_readers(sim, SPAN, &reader, 1, SECONDS);
		assert_int_equal(sim_message(sim, "drop_cache"), 0);
	}
	assert_int_equal(attempts, 1);
}

static void the_time_saved_is_near_the_measured_difference(void **state)
{
	static const char *const drives[] = { "7200", "current" };
	u32 i;

	for (i = 0; i < ARRAY_SIZE(drives); i++) {
		struct readers readers = { .count = 8, .max_reads = 500 };
		s64 difference_ms, claimed_ms;

		start(drives[i], 1, NULL);
		run_readers(sim, SPAN, &readers, 1, 999);
		difference_ms = sim_now_ns(sim) / NSEC_PER_MSEC;
		start(drives[i], 1, "");
		run_readers(sim, SPAN, &readers, 1, 999);
		difference_ms -= sim_now_ns(sim) / NSEC_PER_MSEC;
		assert_true(sim_settle(sim, 60ULL * NSEC_PER_SEC));
		claimed_ms = sim_status_number(sim, "step_saved_ms") -
			     sim_status_number(sim, "step_wasted_ms");
		assert_in_range(claimed_ms, difference_ms * 2 / 3,
				difference_ms * 3 / 2);
	}
}

#define TEST(name) cmocka_unit_test_teardown(name, finish)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(each_side_keeps_a_share_of_one_arm),
		TEST(the_share_can_be_set),
		TEST(a_flush_that_waited_its_turn_goes_down_once),
		TEST(a_long_write_does_not_extend_its_time_slice),
		TEST(regions_round_misses_cost_streams_nothing),
		TEST(demand_on_another_arm_costs_a_stream_nothing),
		TEST(streams_on_arms_of_their_own_do_not_take_turns),
		TEST(a_command_that_stalls_holds_up_no_stream),
		TEST(a_throttled_reader_holds_up_no_other),
		TEST(the_idle_class_is_prefetched_for_only_when_alone),
		TEST(a_bad_block_that_nobody_reads_is_tried_once),
		TEST(the_time_saved_is_near_the_measured_difference),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
