// SPDX-License-Identifier: GPL-2.0
/* Written data in the cache: when it is kept, and when it must not be. */
#include "support/unit.h"

#include <core/engine.h>
#include <sim/faults.h>

#define MAX_SECTORS 64
#define MAX_BYTES (MAX_SECTORS << SL_SECTOR_SHIFT)
#define SLOW_NS NSEC_PER_SEC

static struct sim *sim;

/* What befalls the next command. */
static struct sim_command fate;

static void intercept(struct sim *sim, struct sim_command *command,
		      void *context)
{
	command->delay_ns = fate.delay_ns;
	command->linger_ns = fate.linger_ns;
	command->error = fate.error;
	fate = (struct sim_command){};
}

static void start_on(const char *drive)
{
	sim = sim_create(&(struct sim_config){
		.sectors = 1 << 30, .drive = drive, .data = true });
	assert_int_equal(sim_load(sim, "tip cache_mb:1"), 0);
	sim_intercept(sim, intercept, NULL);
}

static int start(void **state)
{
	start_on("7200");
	return 0;
}

static int finish(void **state)
{
	sim_destroy(sim);
	return 0;
}

static u64 status(const char *key)
{
	return sim_status_number(sim, key);
}

static int write_filled(sector_t sector, u32 sectors, u8 byte)
{
	u8 data[MAX_BYTES];

	memset(data, byte, sizeof(data));
	return sim_write(sim, sector, sectors, data);
}

/* Starts a write of one block, and returns its buffer. */
static u8 *start_write(sector_t sector, u8 byte)
{
	static u8 data[SL_BLOCK_BYTES];
	static struct sim_request request;

	memset(data, byte, sizeof(data));
	request = (struct sim_request){ SL_WRITE, sector, SL_BLOCK_SECTORS,
					.data = data };
	sim_submit(sim, &request);
	return data;
}

/* Checks the data against the disk's, and returns whether it was cached. */
static bool read_hits(sector_t sector, u32 sectors)
{
	u8 got[MAX_BYTES], expected[MAX_BYTES];
	u64 hits = status("read_hits");

	assert_int_equal(sim_read(sim, sector, sectors, got), 0);
	sim_peek(sim, SL_ORIGIN, sector, sectors, expected);
	assert_memory_equal(got, expected, sectors << SL_SECTOR_SHIFT);
	return status("read_hits") > hits;
}

static void hits_are_counted_by_their_source(void **state)
{
	assert_int_equal(write_filled(800, 16, 1), 0);
	assert_int_equal(status("written_kept"), 2);
	assert_true(read_hits(800, 16));
	assert_true(read_hits(800, 16));
	assert_true(read_hits(800, 16));
	assert_int_equal(sim_counters(sim).reads, 0);
	assert_int_equal(status("written_hits"), 1);
	assert_int_equal(status("reread_hits"), 2);
	/* Each saves the 8 ms that a seek is guessed to take. */
	assert_int_equal(status("written_saved_ms"), 8);
	assert_int_equal(status("reread_saved_ms"), 16);
}

static void parts_of_blocks_add_up(void **state)
{
	assert_int_equal(write_filled(803, 8, 1), 0);
	assert_int_equal(write_filled(811, 9, 2), 0);
	assert_true(read_hits(803, 17));
	assert_int_equal(sim_erase(sim, 805, 1), 0);
	assert_true(read_hits(806, 14));
	assert_false(read_hits(803, 3));
	assert_false(read_hits(819, 2));
	assert_int_equal(write_filled(801, 2, 3), 0);
	assert_true(read_hits(800, 24));
}

static void a_buffer_may_change_in_flight(void **state)
{
	memset(start_write(800, 1), 2, SL_BLOCK_BYTES);
	sim_run(sim);
	assert_true(read_hits(800, 8));
}

static void a_write_in_flight_serves_no_read(void **state)
{
	fate.delay_ns = SLOW_NS;
	start_write(800, 1);
	assert_false(read_hits(800, 8));
	sim_run(sim);
	assert_true(read_hits(800, 8));
}

static void overlapping_writes_are_not_kept(void **state)
{
	fate.delay_ns = SLOW_NS;
	start_write(800, 1);
	assert_int_equal(write_filled(807, 1, 2), 0);
	sim_run(sim);
	assert_false(read_hits(807, 1));

	fate.linger_ns = SLOW_NS;
	start_write(1600, 1);
	sim_sleep(sim, SLOW_NS / 2);
	assert_int_equal(sim_erase(sim, 0, 1 << 20), 0);
	sim_run(sim);
	assert_false(read_hits(1600, 8));
}

static void a_write_that_would_bypass_cancels_a_kept_one(void **state)
{
	sim_sleep(sim, SLOW_NS);
	fate.linger_ns = SLOW_NS;
	start_write(800, 1);
	sim_sleep(sim, SLOW_NS / 2);
	sim_engine(sim)->bypass.open = true;
	/* The first request of a tick never bypasses. */
	sim_submit(sim, &(struct sim_request){ .op = SL_FLUSH });
	assert_int_equal(write_filled(800, 8, 2), 0);
	sim_run(sim);
	sim_engine(sim)->bypass.open = false;
	assert_false(read_hits(800, 8));
}

static void a_failure_leaves_nothing_cached(void **state)
{
	fate.error = -EIO;
	assert_int_equal(write_filled(800, 8, 1), -EIO);
	assert_int_equal(status("cached_blocks"), 0);

	assert_int_equal(write_filled(800, 8, 1), 0);
	assert_int_equal(sim_flush(sim), 0);
	assert_int_equal(status("cached_blocks"), 1);
	fate.error = -EIO;
	assert_int_equal(sim_flush(sim), -EIO);
	assert_int_equal(status("cached_blocks"), 0);
}

static void writes_are_kept_only_while_they_are_read(void **state)
{
	u64 kept, hits = 0;
	u32 i;

	for (i = 0; i < 1000; i++)
		assert_int_equal(write_filled(i % 10 * 8000, 8, i), 0);
	assert_int_equal(status("written_kept"), status("cache_blocks"));
	assert_int_equal(status("cached_blocks"), 0);

	for (i = 0; i < 100; i++) {
		assert_int_equal(write_filled(i * 8000, 8, i), 0);
		hits += read_hits(i * 8000, 8);
	}
	assert_in_range(hits, 95, 99);

	for (i = 0; i < 2000; i++)
		assert_int_equal(write_filled(i % 10 * 8000, 8, i), 0);
	kept = status("written_kept");
	assert_int_equal(write_filled(0, 8, 0), 0);
	assert_int_equal(status("written_kept"), kept);
}

static void scarce_memory_has_no_trial(void **state)
{
	sl_engine_shrink(sim_engine(sim), 1);
	assert_int_equal(write_filled(800, 8, 1), 0);
	assert_int_equal(status("written_kept"), 0);
}

static void a_fast_disk_gives_its_trial_back(void **state)
{
	u32 i;

	sim_destroy(sim);
	start_on("ssd");
	for (i = 0; i < 4000; i++)
		assert_int_equal(write_filled(i * 8000, 8, i), 0);
	assert_string_equal(sim_status_word(sim, "mode"), "bypass");
	assert_true(status("cached_blocks") < status("written_kept") / 2);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, finish)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(hits_are_counted_by_their_source),
		TEST(parts_of_blocks_add_up),
		TEST(a_buffer_may_change_in_flight),
		TEST(a_write_in_flight_serves_no_read),
		TEST(overlapping_writes_are_not_kept),
		TEST(a_write_that_would_bypass_cancels_a_kept_one),
		TEST(a_failure_leaves_nothing_cached),
		TEST(writes_are_kept_only_while_they_are_read),
		TEST(scarce_memory_has_no_trial),
		TEST(a_fast_disk_gives_its_trial_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
