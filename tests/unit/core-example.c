// SPDX-License-Identifier: GPL-2.0
/* The manual's example of a prefetcher, and what the driver does for it. */
#include "support/unit.h"

#include "support/readers.h"

#define SPAN (400ULL << 20)

static struct sim *sim;

static void run(const char *drive, struct readers readers, u32 seconds)
{
	sim = sim_create(
		&(struct sim_config){ .sectors = SPAN, .drive = drive });
	assert_int_equal(sim_load(sim, "next cache_mb:16"), 0);
	run_readers(sim, SPAN, &readers, 1, seconds);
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

static void it_speeds_up_interleaved_readers(void **state)
{
	run("7200", (struct readers){ .count = 4, .sectors = 8 }, 3);
	assert_true(status("read_hits") * 100 >= status("reads") * 90);
	assert_true(status("next_saved_ms") > status("next_wasted_ms"));
}

static void the_driver_stops_it_on_a_random_load(void **state)
{
	run("7200",
	    (struct readers){ .count = 1, .sectors = 8, .run_reads = 1 }, 60);
	assert_in_range(status("next_prefetched"), 64,
			status("reads") * 64 / 10);
}

static void the_driver_trims_its_list(void **state)
{
	run("7200",
	    (struct readers){ .count = 1,
			      .sectors = 8,
			      .run_reads = 1,
			      .max_reads = 20,
			      .think_ns = 50 * NSEC_PER_MSEC },
	    60);
	assert_int_equal(status("next_prefetched"), 20 * 64);
	assert_int_equal(status("next_wasted"), 12 * 64);
}

#define TEST(name) cmocka_unit_test_teardown(name, finish)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(it_speeds_up_interleaved_readers),
		TEST(the_driver_stops_it_on_a_random_load),
		TEST(the_driver_trims_its_list),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
