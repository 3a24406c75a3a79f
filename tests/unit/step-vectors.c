// SPDX-License-Identifier: GPL-2.0
/* dm-step's arithmetic, against known values. */
#include "support/unit.h"

#include <dm-step/length.h>
#include <dm-step/runs.h>

/* In KiB: a seek of 10 ms at 100 KiB/ms, and requests of 64. */
#define SEEK 1000
#define REQUEST 64

static void intensity_is_a_moving_average(void **state)
{
	static const u32 costs[] = { 8000, 4000, 0, 0, 12000 };
	static const u32 expected[] = { 8000, 5600, 2986, 1791, 5466 };
	u32 i, intensity = 0;

	for (i = 0; i < ARRAY_SIZE(costs); i++) {
		intensity = step_intensity(intensity, i + 1, costs[i]);
		assert_int_equal(intensity, expected[i]);
	}
	assert_int_equal(step_intensity(10240, U32_MAX, 0), 8184);
}

static void next_request_follows_the_gradient(void **state)
{
	assert_int_equal(step_next_request((u32[]){ 64, 48, 32, 16 }, 4), 80);
	assert_int_equal(step_next_request((u32[]){ 64 }, 1), 64);
	assert_int_equal(step_next_request((u32[]){ 1, 2048 }, 2), 1);
}

static void each_curve_has_its_best_length(void **state)
{
	assert_int_equal(step_linear_length(2048, SEEK, REQUEST), 1924);
	assert_int_equal(step_exponential_length(1024, SEEK, REQUEST), 2877);
	assert_in_range(step_deflected_length(2048, 3, SEEK, REQUEST), 2005,
			2008);
	assert_int_equal(step_repeated_length(1024, SEEK), 1431);
	assert_int_equal(step_exponential_length(1024, 0, REQUEST), 0);
}

static void add_runs(struct step_runs *runs, u32 count, u64 sectors, bool end)
{
	while (count--) {
		step_runs_begin(runs);
		step_runs_grow(runs, 256, sectors);
		if (end)
			step_runs_end(runs, sectors);
	}
}

static void runs_of_one_length_set_a_limit(void **state)
{
	struct step_runs runs = {};

	add_runs(&runs, 20, 16384, true);
	assert_int_equal(step_runs_limit(&runs, 256, SEEK, REQUEST), 16128);
	assert_int_equal(step_runs_limit(&runs, 16384, SEEK, REQUEST), 0);
	assert_true(step_runs_limit(&runs, 32768, SEEK, REQUEST) == U64_MAX);
}

static void runs_that_go_on_do_not_seem_short(void **state)
{
	struct step_runs runs = {};

	assert_int_equal(step_runs_mean(&runs, 4096), 4096);
	add_runs(&runs, 100, 4096, false);
	assert_true(step_runs_limit(&runs, 4096, SEEK, REQUEST) == U64_MAX);
	assert_true(step_runs_mean(&runs, 4096) > 50 * 4096);
}

static void old_lessons_fade(void **state)
{
	struct step_runs runs = {};

	add_runs(&runs, 1000, 512, true);
	add_runs(&runs, 50, 65536, true);
	assert_int_equal(step_runs_limit(&runs, 256, SEEK, REQUEST), 65280);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(intensity_is_a_moving_average),
		cmocka_unit_test(next_request_follows_the_gradient),
		cmocka_unit_test(each_curve_has_its_best_length),
		cmocka_unit_test(runs_of_one_length_set_a_limit),
		cmocka_unit_test(runs_that_go_on_do_not_seem_short),
		cmocka_unit_test(old_lessons_fade),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
