// SPDX-License-Identifier: GPL-2.0
/* Entropy plots, the b-model, PQRS, and traces made from a profile. */
#include <lib/stats/entropy.h>
#include <lib/synth/profile.h>

#include "support/scratch.h"
#include "support/traces.h"
#include "support/unit.h"

#define DIGITS 1e-6

static void entropy_of_known_bins(void **state)
{
	static const int counts[] = { 9, 3, 3, 1 };
	struct entropy *entropy = entropy_create(16);
	struct entropy_plot plot;

	for (int bin = 0; bin < 4; bin++)
		for (int i = 0; i < counts[bin]; i++)
			entropy_add(entropy, bin / 4.0, 0);
	plot = entropy_finish(entropy);
	assert_near(plot.time[1], 0.811278, DIGITS);
	assert_near(plot.time[2], 1.622556, DIGITS);
	assert_near(plot.time_slope, 0.811278, DIGITS);
	assert_near(plot.address_slope, 0, DIGITS);
	assert_near(entropy_bias(plot.time_slope), 0.75, DIGITS);

	plot = entropy_finish(entropy_create(3));
	assert_near(plot.joint_slope, 2, 0);
	assert_near(entropy_mutual_slope(&plot), 0, 0);
}

static void pqrs_is_fitted(void **state)
{
	struct pqrs shares;

	assert_near(entropy_of_bias(0.625), 0.954434, DIGITS);
	assert_near(entropy_of_bias(0.75) + entropy_of_bias(0.625) - 1.75,
		    0.015712, DIGITS);
	assert_true(pqrs_fit(&shares, entropy_of_bias(0.75),
			     entropy_of_bias(0.625), 1.75));
	assert_near(shares.p, 0.5, DIGITS);
	assert_near(shares.q, 0.25, DIGITS);
	assert_near(shares.r, 0.125, DIGITS);
	assert_near(shares.s, 0.125, DIGITS);

	assert_false(pqrs_fit(&shares, entropy_of_bias(0.75), 1, 1));
	assert_near(shares.p, 0.5, DIGITS);
}

static void add_point(void *entropy, double time, double address)
{
	static double last_time;

	assert_true(time >= last_time && time < 1);
	assert_true(address >= 0 && address < 1);
	last_time = time;
	entropy_add(entropy, time, address);
}

static void pqrs_generates_its_slopes(void **state)
{
	struct pqrs_generator generator = {
		.shares = { 0.5, 0.25, 0.125, 0.125 },
		.time_key = 11,
		.address_key = 12,
		.random = &(u64){ 13 },
		.emit = add_point,
		.context = entropy_create(65536),
	};
	struct entropy_plot plot;

	pqrs_generate(&generator, 65536);
	plot = entropy_finish(generator.context);
	assert_near(plot.time_slope, 0.811278, 0.01);
	assert_near(plot.address_slope, 0.954434, 0.01);
	assert_near(plot.joint_slope, 1.75, 0.04);
}

#define SAMPLE(version, s)                                                 \
	"{\"format\":\"seekless-profile\",\"version\":" version            \
	",\"interval_ns\":60000000000,\"duration_ns\":60000000000,"        \
	"\"span_sectors\":1073741824,\"key\":7,\"type_memory\":0.5,"       \
	"\"intervals\":[{\"index\":0,\"requests\":20000,\"burst_size\":4," \
	"\"burst_gap_ms\":2,\"entropy_time\":0.811278,"                    \
	"\"entropy_lbn\":0.954434,\"mutual_info\":0.015712,\"seek\":1000," \
	"\"lru_stack\":0,\"sequentiality\":0.3,\"run_length\":6,"          \
	"\"read_ratio\":0.7,\"size\":32,"                                  \
	"\"p\":0.5,\"q\":0.25,\"r\":0.125,\"s\":" s "}]}"

/* Generates a trace, fits it, and saves and loads the result. */
static struct profile refit(const struct profile *profile,
			    struct synth_options options)
{
	struct profile fitted;
	struct trace trace;
	const char *path;
	size_t bytes;
	char *text;
	FILE *file = open_memstream(&text, &bytes);

	synth_generate(profile, &options, file);
	fclose(file);
	trace = trace_of_text(text);
	free(text);
	assert_true(trace.end_sector <= profile->span_sectors);
	assert_int_equal(profile_fit(&fitted, &trace, profile->interval_ns), 0);
	trace_free(&trace);

	path = scratch_text("");
	file = fopen(path, "w");
	profile_save(&fitted, file);
	fclose(file);
	free(fitted.intervals);
	assert_int_equal(profile_load(&fitted, path), 0);
	return fitted;
}

static void a_generated_trace_has_its_profile(void **state)
{
	struct profile profile, again;
	const double *of;

	assert_int_equal(
		profile_load(&profile, scratch_text(SAMPLE("1", "0.125"))), 0);
	again = refit(&profile, (struct synth_options){});
	of = again.intervals[0].of;
	assert_near(of[WORKLOAD_REQUESTS], 20000, 0);
	assert_near(of[WORKLOAD_ENTROPY_TIME], 0.811, 0.03);
	assert_near(of[WORKLOAD_ENTROPY_LBN], 0.954, 0.03);
	assert_near(of[WORKLOAD_SEQUENTIALITY], 0.3, 0.01);
	assert_near(of[WORKLOAD_RUN_LENGTH], 6, 0.5);
	assert_near(of[WORKLOAD_READ_RATIO], 0.7, 0.04);
	assert_near(of[WORKLOAD_SIZE], 32, 2);
	free(again.intervals);
	free(profile.intervals);
}

static void training_stays_within_the_bounds(void **state)
{
	struct profile_interval corners[] = {
		{ .of = { 100, 1, 1, 0.9, 0.9, 0, 0, 0, 0, 0, 1, 8 } },
		{ .of = { 300, 1, 1, 1, 1, 0.1, 0, 0, 0.5, 9, 1, 8 } },
	};
	struct profile again, profile = {
		.interval_ns = 60ULL * NSEC_PER_SEC,
		.duration_ns = 120ULL * NSEC_PER_SEC,
		.span_sectors = 1 << 30,
		.intervals = corners,
		.nr_intervals = 2,
	};
	double total = 0;

	again = refit(&profile,
		      (struct synth_options){
			      .training = true,
			      .duration_ns = 20 * profile.duration_ns });
	assert_int_equal(again.nr_intervals, 40);
	for (u32 i = 0; i < again.nr_intervals; i++) {
		assert_near(again.intervals[i].of[WORKLOAD_REQUESTS], 200, 110);
		total += again.intervals[i].of[WORKLOAD_REQUESTS];
	}
	assert_near(total / 40, 200, 30);
	free(again.intervals);
}

static void bad_profiles_are_refused(void **state)
{
	struct profile profile;

	assert_refused(profile_load(&profile,
				    scratch_text(SAMPLE("2", "0.125"))),
		       "version 2");
	free(profile.intervals);
	assert_refused(profile_load(&profile, scratch_text(SAMPLE("1", "0.5"))),
		       "do not add up");
	free(profile.intervals);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(entropy_of_known_bins),
		cmocka_unit_test(pqrs_is_fitted),
		cmocka_unit_test(pqrs_generates_its_slopes),
		cmocka_unit_test(a_generated_trace_has_its_profile),
		cmocka_unit_test(training_stays_within_the_bounds),
		cmocka_unit_test(bad_profiles_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
