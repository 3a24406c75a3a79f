// SPDX-License-Identifier: GPL-2.0
/* What dm-alis copies, when it does, and what that saves. */
#include <sim/random.h>

#include "support/alis-rig.h"

#define READS 600
#define BLOCKS (READS * RIG_READ_SECTORS / SL_BLOCK_SECTORS)

static struct rig rig;

static int start(void **state)
{
	rig_init(&rig, (struct sim_config){}, READS);
	rig_load(&rig, "cache_mb:64");
	return 0;
}

static int stop(void **state)
{
	sim_destroy(rig.sim);
	return 0;
}

/* How many commands the disk needs for the sequence. */
static u64 disk_reads(void)
{
	u64 before = sim_counters(rig.sim).reads;

	rig_replay(&rig);
	return sim_counters(rig.sim).reads - before;
}

static void shuffle(u64 seed)
{
	u32 i;

	for (i = 1; i < rig.nr_reads; i++) {
		u32 other = sim_random_below(&seed, i + 1);

		swap(rig.sectors[i], rig.sectors[other]);
	}
}

static void a_run_becomes_a_few_long_reads(void **state)
{
	rig_train(&rig);
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_runs"), 1);
	assert_int_equal(rig_status(&rig, "alis_run_blocks"), BLOCKS);
	assert_int_equal(rig_status(&rig, "alis_heat_blocks"), BLOCKS);
	assert_in_range(disk_reads(), 1, READS / 10);
	assert_int_equal(rig_status(&rig, "alis_run_entries"), 1);
}

static void a_new_order_is_read_by_zones(void **state)
{
	rig_train(&rig);
	rig_reorganize(&rig);
	shuffle(7);
	assert_in_range(disk_reads(), 1, READS / 5);
	assert_true(rig_status(&rig, "alis_zone_reads") > 0);
}

static void every_layout_serves_the_same_blocks(void **state)
{
	static const char *const layouts[] = { "sequential", "packed",
					       "organ_pipe", "heat_order",
					       "link_closure" };
	char arguments[128];
	u32 i;

	for (i = 0; i < ARRAY_SIZE(layouts); i++) {
		rig_init(&rig, (struct sim_config){ .data = true }, 50);
		sprintf(arguments, "alis_scheme:heat alis_layout:%s",
			layouts[i]);
		rig_load(&rig, arguments);
		rig_train(&rig);
		rig_reorganize(&rig);
		rig_replay(&rig);
		assert_int_equal(rig_status(&rig, "alis_run_blocks"), 0);
		assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 200);
		sim_destroy(rig.sim);
	}
}

static void a_second_pass_copies_only_what_is_new(void **state)
{
	rig_train(&rig);
	rig_reorganize(&rig);
	rig_replay(&rig);
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_copied_blocks"), 2 * BLOCKS);

	sim_sleep(rig.sim, 60ULL * NSEC_PER_SEC);
	rig.nr_reads = READS / 10;
	rig_scatter(&rig, 2);
	rig_train(&rig);
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_copied_blocks"),
			 2 * (BLOCKS + BLOCKS / 10));
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"),
			 2 * (BLOCKS + BLOCKS / 10));
}

static void an_idle_disk_is_reorganised_and_then_left_alone(void **state)
{
	rig_train(&rig);
	assert_int_equal(rig_status(&rig, "alis_copied_blocks"), 0);
	assert_true(sim_settle(rig.sim, RIG_HOUR_NS));
	assert_int_equal(rig_status(&rig, "alis_passes"), 1);
	assert_in_range(disk_reads(), 1, READS / 10);
	assert_true(sim_settle(rig.sim, 2 * NSEC_PER_SEC));
	assert_int_equal(rig_status(&rig, "alis_passes"), 1);
}

static void an_idle_pass_stands_aside_for_a_load(void **state)
{
	u64 copied;

	rig_train(&rig);
	assert_true(sim_await(rig.sim, "alis_state", "copying", RIG_HOUR_NS));
	rig_scatter(&rig, 2);
	rig_replay(&rig);
	copied = rig_status(&rig, "alis_copied_blocks");
	assert_in_range(copied, 0, 2 * ALIS_BATCH_BLOCKS);
	assert_true(sim_settle(rig.sim, RIG_HOUR_NS));
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 2 * BLOCKS);
}

static void what_never_repeats_is_never_copied(void **state)
{
	u64 writes = sim_counters(rig.sim).writes;

	rig_replay(&rig);
	assert_true(sim_settle(rig.sim, 2 * NSEC_PER_SEC));
	assert_int_equal(sim_counters(rig.sim).writes, writes);
}

static void long_scans_and_busy_blocks_stay_home(void **state)
{
	u32 i;

	for (i = 0; i < 3 * 256; i++)
		assert_int_equal(
			sim_read(rig.sim, 128 + i % 256 * 128, 128, NULL), 0);
	rig.nr_reads = 50;
	rig_replay(&rig);
	for (i = 0; i < 2 * rig.nr_reads; i++)
		assert_int_equal(rig_write(&rig, i % rig.nr_reads), 0);
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_heat_blocks"),
			 2 * SL_BLOCKS_PER_MB);
	assert_int_equal(rig_status(&rig, "alis_run_blocks"),
			 2 * SL_BLOCKS_PER_MB);
}

static void scans_are_told_from_the_reads_between(void **state)
{
	u64 seed = 1;
	u32 i, j;

	for (i = 0; i < 64; i++) {
		assert_int_equal(sim_read(rig.sim, 128 + i * 128, 128, NULL),
				 0);
		for (j = 0; j < (i < 2 ? 1 : 80); j++)
			assert_int_equal(
				sim_write(rig.sim,
					  RIG_GB + sim_random_below(&seed,
								    RIG_GB),
					  1, NULL),
				0);
	}
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"),
			 2 * SL_BLOCKS_PER_MB);
}

static void a_far_area_is_not_worth_a_rare_read(void **state)
{
	u64 seed = 1;
	u32 i, j;

	for (i = 0; i < READS; i++)
		rig.sectors[i] = round_down(rig.sectors[i] / 100,
					    RIG_READ_SECTORS);
	assert_int_equal(sim_message(rig.sim, "set alis_window_kb 0"), 0);
	rig_train(&rig);
	rig_reorganize(&rig);
	assert_int_equal(sim_message(rig.sim, "drop_cache"), 0);
	for (i = 0; i < READS; i++) {
		assert_int_equal(sim_read(rig.sim, rig.sectors[i],
					  RIG_READ_SECTORS, NULL),
				 0);
		for (j = 0; j < 3; j++)
			assert_int_equal(sim_read(rig.sim,
						  sim_random_below(&seed,
								   RIG_GB),
						  1, NULL),
					 0);
	}
	assert_in_range(rig_status(&rig, "alis_redirected"), 1, READS / 10);
	rig_replay(&rig);
	assert_true(rig_status(&rig, "alis_redirected") > READS * 9 / 10);
}

static void what_is_no_longer_read_ages_out(void **state)
{
	u32 day;

	rig_train(&rig);
	rig_reorganize(&rig);
	rig.nr_reads = 20;
	rig_scatter(&rig, 2);
	for (day = 0; day < 12; day++) {
		sim_sleep(rig.sim, 24 * RIG_HOUR_NS);
		rig_replay(&rig);
	}
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 2 * 20 * 4);
}

static void learning_survives_a_restart(void **state)
{
	u32 boot;

	for (boot = 0; boot < 2; boot++) {
		rig_replay(&rig);
		sim_unload(rig.sim);
		rig_load(&rig, "cache_mb:64");
	}
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 2 * BLOCKS);
	assert_in_range(disk_reads(), 1, READS / 10);
}

static void keep_busy(struct sim *sim, void *context)
{
	u64 seed = (uintptr_t)context;

	while (strcmp(sim_status_word(sim, "alis_state"), "idle"))
		assert_int_equal(sim_read(sim,
					  sim_random_below(&seed, 100 * RIG_GB),
					  1, NULL),
				 0);
}

static void a_pass_ends_under_constant_load(void **state)
{
	uintptr_t client;

	rig.nr_reads = 100;
	rig_train(&rig);
	assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
	for (client = 0; client < 8; client++)
		sim_spawn(rig.sim, keep_busy, (void *)client);
	rig_await_idle(&rig);
	sim_run(rig.sim);
	assert_in_range(rig_status(&rig, "alis_valid_blocks"), 800, 1000);
}

static void the_smallest_area_takes_what_fits(void **state)
{
	rig_init(&rig,
		 (struct sim_config){ .area_sectors = RIG_MB, .data = true },
		 300);
	rig_load(&rig, "trust_copies");
	rig_train(&rig);
	rig_reorganize(&rig);
	sim_unload(rig.sim);
	rig_load(&rig, "trust_copies");
	assert_in_range(rig_status(&rig, "alis_area_blocks") -
				rig_status(&rig, "alis_valid_blocks"),
			0, 3);
	rig_replay(&rig);
}

static size_t allocated_bytes(const struct alis *alis)
{
	return alis->learner.graph.max_vertices * ALIS_GRAPH_BYTES_PER_VERTEX +
	       alis->learner.heat.capacity * (sizeof(struct alis_unit) +
					      sizeof(struct alis_candidate)) +
	       2 * alis->area.directory.capacity *
		       (sizeof(struct alis_copy) + sizeof(void *)) +
	       ALIS_RING_ENTRIES * sizeof(struct alis_access) +
	       ALIS_MAX_OWNERS * (sizeof(struct alis_copy) + sizeof(void *)) +
	       alis->area.eraser.nr_zones + 2 * ALIS_BATCH_BYTES;
}

static void memory_does_not_follow_size(void **state)
{
	rig_init(&rig,
		 (struct sim_config){ .sectors = 20000 * RIG_GB,
				      .area_sectors = 3000 * RIG_GB,
				      .data = true },
		 20);
	rig.sectors[0] = rig.config.sectors - RIG_READ_SECTORS;
	rig_load(&rig, "");
	assert_in_range(allocated_bytes(to_alis(sim_policy(rig.sim, "alis"))),
			40 << 20, rig_status(&rig, "alis_memory_mb") << 20);
	assert_int_equal(rig_status(&rig, "alis_memory_mb"), 48);
	rig_train(&rig);
	rig_reorganize(&rig);
	rig_replay(&rig);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 2 * 20 * 4);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_run_becomes_a_few_long_reads),
		TEST(a_new_order_is_read_by_zones),
		cmocka_unit_test(every_layout_serves_the_same_blocks),
		TEST(a_second_pass_copies_only_what_is_new),
		TEST(an_idle_disk_is_reorganised_and_then_left_alone),
		TEST(an_idle_pass_stands_aside_for_a_load),
		TEST(what_never_repeats_is_never_copied),
		TEST(long_scans_and_busy_blocks_stay_home),
		TEST(scans_are_told_from_the_reads_between),
		TEST(a_far_area_is_not_worth_a_rare_read),
		TEST(what_is_no_longer_read_ages_out),
		TEST(learning_survives_a_restart),
		TEST(a_pass_ends_under_constant_load),
		cmocka_unit_test_teardown(the_smallest_area_takes_what_fits,
					  stop),
		cmocka_unit_test_teardown(memory_does_not_follow_size, stop),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
