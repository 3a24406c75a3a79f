// SPDX-License-Identifier: GPL-2.0
/* Table lines, messages, admission to the cache, errors and the bypass. */
#include "support/unit.h"

#include <core/engine.h>
#include <sim/faults.h>

#include "support/scratch.h"

#define SPAN (64ULL << 20)

static struct sim *sim;

static void start(const char *drive, const char *table)
{
	sim = sim_create(&(struct sim_config){ .sectors = SPAN,
					       .drive = drive,
					       .area_sectors = 1 << 18,
					       .data = true });
	assert_int_equal(sim_load(sim, "%s", table), 0);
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

static void a_table_prints_what_loads_it_again(void **state)
{
	start("7200", "");
	assert_string_equal(sim_table(sim), "3 tip step near");
	assert_int_equal(status("cache_blocks"), 256 * SL_BLOCKS_PER_MB);
	assert_string_equal(sim_status_word(sim, "alis_state"), "off");

	assert_int_equal(sim_load(sim, "step_scheme:bb cache_mb:3 step"), 0);
	assert_int_equal(sim_message(sim, "set yield_ms 7"), 0);
	assert_string_equal(sim_table(sim),
			    "4 step cache_mb:3 yield_ms:7 step_scheme:bb");
}

static void a_bad_table_is_refused_with_its_reason(void **state)
{
	static const char *const cases[][2] = {
		{ "steep", "Unknown argument" },
		{ "step step", "named twice" },
		{ "step:1", "takes no value" },
		{ "alis", "needs an area" },
		{ "alis:", "needs an area" },
		{ "tip step_scheme:bb", "not in the table" },
		{ "cache_mb", "Invalid value" },
		{ "cache_mb:0", "Invalid value" },
		{ "cache_mb:-1", "Invalid value" },
		{ "cache_mb:4294967297", "Invalid value" },
		{ "step_scheme:best", "Invalid value" },
		{ "trust_copies:1", "Unknown tunable" },
	};
	u32 i;

	start("7200", "step");
	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(sim_load(sim, "%s", cases[i][0]), -EINVAL);
		assert_contains(sim_reason(sim), cases[i][1]);
	}
	assert_contains(sim_log(sim), "must be one of: ta con bb sa");
	assert_string_equal(sim_table(sim), "1 step");
}

static void a_bad_message_changes_nothing(void **state)
{
	static const char *const cases[][2] = {
		{ "set yield_ms", "Usage" },
		{ "set yield_ms 0", "Invalid value" },
		{ "set speed 1", "Unknown tunable" },
		{ "set members 2", "new table" },
		{ "drop_cache now", "no argument" },
		{ "reorganize", "Unknown message" },
	};
	u32 i;

	start("7200", "step");
	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(sim_message(sim, "%s", cases[i][0]), -EINVAL);
		assert_contains(sim_reason(sim), cases[i][1]);
	}
	assert_string_equal(sim_table(sim), "1 step");
}

static void read_checked(sector_t sector, u32 sectors)
{
	static u8 got[128 << 9], expected[128 << 9];

	assert_int_equal(sim_read(sim, sector, sectors, got), 0);
	sim_peek(sim, SL_ORIGIN, sector, sectors, expected);
	assert_memory_equal(got, expected, sectors << 9);
}

static void read_scattered(u32 first, u32 count)
{
	u64 i;

	/* Squares, since dm-step would follow any constant stride. */
	for (i = first; i < first + count; i++)
		read_checked(i * i * 40503 % 65521 * 1001, 5);
}

static void spare_memory_keeps_a_first_read(void **state)
{
	start("7200", "step cache_mb:8");
	read_scattered(0, 100);
	read_scattered(0, 100);
	assert_int_equal(status("read_hits"), 100);
}

static void scarce_memory_keeps_only_reads_that_come_again(void **state)
{
	u32 pass;

	start("7200", "step cache_mb:8");
	sl_engine_shrink(sim_engine(sim), 1);
	read_scattered(0, 2000);
	assert_int_equal(status("cached_blocks"), 0);
	for (pass = 0; pass < 4; pass++)
		read_scattered(5000, 500);
	assert_true(status("read_hits") >= 500);

	assert_int_equal(sim_message(sim, "set cache_mb 1"), 0);
	assert_int_equal(status("cached_blocks"), SL_BLOCKS_PER_MB);
	assert_int_equal(sl_engine_shrink(sim_engine(sim), 100), 100);
	assert_int_equal(sim_message(sim, "drop_cache"), 0);
	assert_int_equal(status("cached_blocks"), 0);
}

static void read_two_streams(sector_t from, sector_t to)
{
	for (; from < to; from += 128) {
		read_checked(from, 128);
		read_checked(SPAN / 2 + from, 128);
	}
}

static void fail_fetches(struct sim *sim, struct sim_command *command,
			 void *context)
{
	if (command->io && command->io->kind == SL_IO_FETCH)
		command->error = -EIO;
}

static void a_failed_prefetch_fails_no_read(void **state)
{
	start("7200", "step cache_mb:8");
	sim_intercept(sim, fail_fetches, NULL);
	read_two_streams(0, 4096);
	assert_true(status("fetch_errors") > 1);
	assert_contains(sim_log(sim), "a prefetch failed");
}

static bool is_cached(sl_blocknr_t number)
{
	struct sl_policy *policy = sim_policy(sim, "step");
	bool cached;

	sl_lock(policy);
	cached = sl_lookup(policy, number);
	sl_unlock(policy);
	return cached;
}

static void a_write_replaces_what_was_prefetched(void **state)
{
	static const u8 sector[512] = { 1, 2, 3 };

	start("7200", "step cache_mb:8");
	read_two_streams(0, 512);
	assert_true(is_cached(600 / 8));
	assert_int_equal(sim_write(sim, 601, 1, sector), 0);
	assert_int_equal(sim_erase(sim, 700, 9), 0);
	read_two_streams(512, 2048);
}

static u32 blocks_before, most_freed;

static void note_blocks_freed(void)
{
	u32 blocks = sim_engine(sim)->cache.nr_blocks;

	most_freed = max(most_freed,
			 blocks_before - min(blocks, blocks_before));
	blocks_before = blocks;
}

static void a_large_discard_gives_up_the_lock_often(void **state)
{
	start("7200", "step cache_mb:32");
	read_two_streams(0, 32768);
	blocks_before = status("cached_blocks");
	assert_true(blocks_before > 4 * SL_BATCH_BLOCKS);

	shim_unlocked = note_blocks_freed;
	assert_int_equal(sim_erase(sim, 0, 1 << 22), 0);
	shim_unlocked = NULL;
	assert_in_range(most_freed, 1, SL_BATCH_BLOCKS);
	read_two_streams(32768, 33792);
}

static void a_fast_disk_is_bypassed_unless_told_otherwise(void **state)
{
	start("ssd", "step");
	read_scattered(0, 3000);
	assert_string_equal(sim_status_word(sim, "mode"), "bypass");
	assert_int_equal(sim_message(sim, "set backoff 0"), 0);
	read_scattered(0, 3000);
	assert_string_equal(sim_status_word(sim, "mode"), "active");
}

#define TEST(name) cmocka_unit_test_teardown(name, finish)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_table_prints_what_loads_it_again),
		TEST(a_bad_table_is_refused_with_its_reason),
		TEST(a_bad_message_changes_nothing),
		TEST(spare_memory_keeps_a_first_read),
		TEST(scarce_memory_keeps_only_reads_that_come_again),
		TEST(a_failed_prefetch_fails_no_read),
		TEST(a_write_replaces_what_was_prefetched),
		TEST(a_large_discard_gives_up_the_lock_often),
		TEST(a_fast_disk_is_bypassed_unless_told_otherwise),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
