// SPDX-License-Identifier: GPL-2.0
/* The verdict on loads whose gain, or lack of one, is beyond doubt. */
#include <lib/predict/prediction.h>
#include <lib/stats/random.h>
#include <lib/text/document.h>

#include "support/scratch.h"
#include "support/traces.h"
#include "support/unit.h"

#define REQUESTS 2400
#define USUAL_RESPONSE_NS (9900 * NSEC_PER_USEC)
#define GIB_SECTORS BIT_ULL(21)

static struct prediction prediction;
static struct machine_options machine;
static u64 response_ns = USUAL_RESPONSE_NS;

static int start_afresh(void **state)
{
	trace_free(&prediction.load.trace);
	memset(&prediction, 0, sizeof(prediction));
	machine = (struct machine_options){};
	response_ns = USUAL_RESPONSE_NS;
	return 0;
}

static void load(u64 (*sector_of)(u64 index), u32 sectors)
{
	static struct trace_request requests[REQUESTS];

	for (u64 i = 0; i < REQUESTS; i++)
		requests[i] = (struct trace_request){
			.time_ns = i * (response_ns + 100 * NSEC_PER_USEC),
			.response_ns = response_ns,
			.sector = sector_of(i),
			.sectors = sectors,
		};
	prediction.load.trace = trace_of_requests(requests, REQUESTS);
	assert_int_equal(schedule_settle_options(&prediction.load.schedule,
						 &prediction.load.trace),
			 0);
}

static int predict(const char *words)
{
	bool needs_area = prediction_plan(&prediction, words, false, 64);
	int status = machine_choose(&prediction.machine, &machine) ?:
	       machine_lay_out(&prediction.machine, &machine, prediction.load.trace.end_sector, needs_area * GIB_SECTORS) ?:
	       prediction_run_trials(&prediction);

	prediction_judge(&prediction);
	return status;
}

static const char *printed(void)
{
	capture_begin(1);
	prediction_print(&prediction);
	return capture_end();
}

static u64 four_streams(u64 index)
{
	return index % 4 * 50 * GIB_SECTORS + index / 4 * 64;
}

static u64 scattered(u64 index)
{
	return random_hash(index) % (100 * GIB_SECTORS) / 8 * 8;
}

static u64 recurring(u64 index)
{
	return scattered(index % (REQUESTS / 4));
}

static void interleaved_streams_gain_from_step(void **state)
{
	machine.disk = "7200";
	load(four_streams, 64);
	assert_int_equal(predict("step"), 0);
	assert_int_equal(prediction.verdict, VERDICT_GAIN);
	assert_int_equal(prediction.best->whole.score.requests, REQUESTS);
	assert_int_equal(prediction.best->late.score.requests, REQUESTS / 2);
	assert_true(prediction.best->whole.busy_ns <
		    prediction.trials[0].whole.busy_ns / 2);
	assert_contains(printed(),
			"0 316669952 seekless DEVICE 0 2 step cache_mb:64\n");
	assert_contains(printed(),
			"seekless attach --policies step --cache 64M DEVICE\n");
}

/* On the plain drive, each of these reads would seek. */
static void the_default_drive_reads_ahead_and_caches_writes(void **state)
{
	const struct score *bare = &prediction.trials[0].whole.score;

	load(four_streams, 64);
	assert_int_equal(predict("step"), 0);
	assert_true(histogram_mean(&bare->response_ns) < NSEC_PER_MSEC);
	assert_contains(printed(), "write cache on; built in as 'current'");
}

static void scattered_reads_gain_only_from_hints(void **state)
{
	struct json_object *json;

	load(scattered, 8);
	assert_int_equal(predict(NULL), 0);
	assert_non_null(prediction.best_hinted);
	assert_contains(printed(), "No gain");

	json = prediction_to_json(&prediction);
	assert_string_equal(json_object_get_string(
				    json_object_object_get(json, "verdict")),
			    "none");
	assert_null(json_object_object_get(json, "table"));
	json_object_put(json);
}

static void alis_gains_only_after_it_has_learned(void **state)
{
	const struct trial *alis = &prediction.trials[1];

	load(recurring, 16);
	prediction.training = &prediction.load;
	assert_int_equal(predict("alis cache_mb:4"), 0);
	assert_true(alis->pass_busy_ns > 0);
	assert_true(trial_speedup(alis, prediction.trials, false) > 3);

	start_afresh(state);
	load(recurring, 16);
	assert_int_equal(predict("alis cache_mb:1"), 0);
	/* The first half gains only what 1 MiB of cache holds from its first pass. */
	assert_true(trial_speedup(alis, prediction.trials, false) < 2.6);
	assert_true(prediction_speedup(&prediction, alis) > 3);
}

static void flash_gains_nothing(void **state)
{
	machine.disk = "ssd";
	load(four_streams, 64);
	assert_int_equal(predict("step"), 0);
	assert_int_equal(prediction.verdict, VERDICT_NONE);
}

static void a_small_stripe_is_stretched_and_flagged(void **state)
{
	machine = (struct machine_options){ .members = 3,
					    .capacity_sectors = GIB_SECTORS };
	load(scattered, 8);
	assert_int_equal(predict("step"), 0);
	assert_contains(printed(), "reaches beyond the disk");
}

static u64 one_block(u64 index)
{
	return 0;
}

static void a_hit_costs_the_processor_more_the_larger_it_is(void **state)
{
	const struct score *hits = &prediction.trials[1].late.score;

	load(one_block, 128);
	assert_int_equal(predict("tip backoff:0"), 0);
	assert_near(histogram_mean(&hits->response_ns), 70000, 2000);
}

/* The verdict on a table that takes 80% of the modelled bare disk's time. */
static enum verdict verdict_if_traced(double share_of_bare)
{
	u64 bare_ns = REQUESTS * USUAL_RESPONSE_NS / share_of_bare;

	prediction.trials[0].whole.score.waiting_ns = bare_ns;
	prediction.trials[1].whole.score.waiting_ns = bare_ns * 0.8;
	prediction_judge(&prediction);
	return prediction.verdict;
}

static void a_gain_that_the_trace_belies_is_not_promised(void **state)
{
	load(four_streams, 64);
	assert_int_equal(predict("step"), 0);
	assert_int_equal(verdict_if_traced(0.9), VERDICT_GAIN);
	assert_int_equal(verdict_if_traced(0.1), VERDICT_GAIN);
	assert_int_equal(verdict_if_traced(0.7), VERDICT_INCONCLUSIVE);
	assert_contains(printed(), "The load waited 23.8 s when it was traced");
}

static u64 fits_the_cache(u64 index)
{
	return scattered(index % 200);
}

/* From the second round on, every table has all of this load in its cache. */
static void all_tables_are_judged_alike(void **state)
{
	const struct trial *step = &prediction.trials[1];

	load(fits_the_cache, 8);
	assert_int_equal(predict(NULL), 0);
	assert_true(prediction_speedup(&prediction, step) > 10);
	for (u32 i = 2; i < prediction.nr_trials; i++)
		assert_near(prediction_speedup(&prediction,
					       &prediction.trials[i]) /
				    prediction_speedup(&prediction, step),
			    1, 0.05);
	assert_ptr_equal(prediction.best, step);
	assert_null(prediction.best_hinted);
	assert_null(strstr(printed(), "The whole trace"));
}

static void hints_do_not_reach_across_the_pause(void **state)
{
	const struct trial *tip = &prediction.trials[1];

	load(scattered, 8);
	prediction_plan(&prediction, "tip alis", true, 64);
	assert_int_equal(machine_choose(&prediction.machine, &machine), 0);
	assert_int_equal(machine_lay_out(&prediction.machine, &machine,
					 prediction.load.trace.end_sector,
					 GIB_SECTORS),
			 0);
	assert_int_equal(prediction_run_trials(&prediction), 0);
	assert_near((double)tip->late.busy_ns / tip->whole.busy_ns, 0.5, 0.1);
}

/* The verdict on a table with these shares of the bare disk's figures. */
static enum verdict verdict_if(double waiting, double read_response)
{
	const struct score *bare = &prediction.trials[0].whole.score;
	struct score *table = &prediction.trials[1].whole.score;

	*table = *bare;
	table->waiting_ns *= waiting;
	table->read_response_ns.sum *= read_response;
	prediction_judge(&prediction);
	return prediction.verdict;
}

static void reads_decide_where_waiting_does_not(void **state)
{
	prediction.load.schedule.timing = TIMING_OPEN;
	load(scattered, 8);
	assert_int_equal(predict("step"), 0);
	assert_int_equal(verdict_if(1, 1), VERDICT_NONE);
	assert_int_equal(verdict_if(1, 0.5), VERDICT_GAIN);
	assert_contains(printed(), "Gain: reads are 2.00 times as fast");
	assert_int_equal(verdict_if(1, 1.4), VERDICT_LOSS);
	assert_contains(printed(), "Loss: reads are 1.40 times as slow");
	assert_null(strstr(printed(), "seekless attach"));
	assert_int_equal(verdict_if(1.25, 1), VERDICT_LOSS);
	assert_contains(printed(), "Loss: 1.25 times as slow");
	assert_int_equal(verdict_if(0.8, 1.4), VERDICT_INCONCLUSIVE);
	assert_contains(printed(), "one gets faster and the other slower");
}

static void a_table_becomes_an_attach_command(void **state)
{
	static const char *const cases[][2] = {
		{ "step tip alis:AREA cache_mb:8",
		  "seekless attach --policies step,tip --area AREA --cache 8M DEVICE" },
		{ "alis:AREA trust_copies backoff:0",
		  "seekless attach --policies none --area AREA --trust-copies --set backoff=0 DEVICE" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		char *command;

		strcpy(prediction.trials[1].words, cases[i][0]);
		command = trial_attach_command(&prediction.trials[1]);
		assert_string_equal(command, cases[i][1]);
		free(command);
	}
}

/* The bare disk's mean response, as if it had been probed. */
static double fitted_response_ns(u64 traced_ns, bool probed)
{
	start_afresh(NULL);
	machine.disk = "7200";
	response_ns = traced_ns;
	load(four_streams, 64);
	prediction_plan(&prediction, "step", false, 64);
	assert_int_equal(machine_choose(&prediction.machine, &machine), 0);
	assert_int_equal(machine_lay_out(&prediction.machine, &machine,
					 prediction.load.trace.end_sector, 0),
			 0);
	prediction.machine.probed = probed;
	assert_int_equal(prediction_fit_angles(&prediction), 0);
	assert_int_equal(prediction_run_trials(&prediction), 0);
	return histogram_mean(&prediction.trials[0].whole.score.response_ns);
}

static void the_angles_of_a_probed_disk_follow_the_trace(void **state)
{
	u64 short_ns = 8 * NSEC_PER_MSEC, long_ns = 11 * NSEC_PER_MSEC;

	assert_near(fitted_response_ns(short_ns, true), short_ns,
		    short_ns / 10);
	assert_near(fitted_response_ns(long_ns, true), long_ns, long_ns / 10);
	assert_true(fitted_response_ns(short_ns, false) ==
		    fitted_response_ns(long_ns, false));
}

static void a_wrong_table_is_refused(void **state)
{
	load(scattered, 8);
	assert_refused(predict("stop"), "cannot load 'stop cache_mb:64'");
}

#define TEST(name) cmocka_unit_test_teardown(name, start_afresh)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(interleaved_streams_gain_from_step),
		TEST(the_default_drive_reads_ahead_and_caches_writes),
		TEST(scattered_reads_gain_only_from_hints),
		TEST(alis_gains_only_after_it_has_learned),
		TEST(flash_gains_nothing),
		TEST(a_small_stripe_is_stretched_and_flagged),
		TEST(a_hit_costs_the_processor_more_the_larger_it_is),
		TEST(a_gain_that_the_trace_belies_is_not_promised),
		TEST(all_tables_are_judged_alike),
		TEST(hints_do_not_reach_across_the_pause),
		TEST(reads_decide_where_waiting_does_not),
		TEST(a_table_becomes_an_attach_command),
		TEST(the_angles_of_a_probed_disk_follow_the_trace),
		TEST(a_wrong_table_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
