// SPDX-License-Identifier: GPL-2.0
/* Vectors, trees and errors, against values worked out independently. */
#include <lib/learn/linear.h>
#include <lib/learn/model.h>
#include <lib/stats/random.h>

#include "support/scratch.h"
#include "support/traces.h"
#include "support/unit.h"

#define MINUTE_NS (60ULL * NSEC_PER_SEC)
#define EXACT 1e-9

static const char five_requests[] =
	"time_ms,sector,sectors,op\n"
	"0,100,8,R\n4,108,8,R\n6,116,8,R\n50,900,16,W\n52,108,8,R\n";

static void request_vectors(void **state)
{
	static const double last[SERVICE_FEATURES] = { 0, 1,   4,    4,	 4,
						       4, 108, -792, -8, 0,
						       0, 8,   2,    0,	 -808 };
	static const bool seq[] = { false, true, true, false, false };
	struct trace trace = trace_of_text(five_requests);
	struct request_walk *walk = request_walk_start(&trace, true);
	struct request_vector vector;

	for (int i = 0; i < 5; i++) {
		assert_true(request_walk_next(walk, &vector));
		assert_near(vector.of[REQUEST_SEQ], seq[i], 0);
		if (i < 4)
			assert_near(vector.of[REQUEST_LRU_STACK], 2147483647,
				    0);
	}
	for (int i = 0; i < SERVICE_FEATURES; i++)
		assert_near(vector.of[i], last[i], 0);
	assert_false(request_walk_next(walk, &vector));
	request_walk_stop(walk);
	trace_free(&trace);
}

static void workload_vector(void **state)
{
	struct trace trace = trace_of_text(five_requests);
	struct workload_walk *walk = workload_walk_start(&trace, MINUTE_NS);
	const double *of = workload_walk_next(walk)->of;

	assert_near(of[WORKLOAD_REQUESTS], 5, 0);
	assert_near(of[WORKLOAD_BURST_SIZE], 2.5, EXACT);
	assert_near(of[WORKLOAD_BURST_GAP], 8.0 / 3, EXACT);
	assert_near(of[WORKLOAD_SEEK], 398, EXACT);
	assert_near(of[WORKLOAD_LRU_STACK], 2, EXACT);
	assert_near(of[WORKLOAD_SEQUENTIALITY], 0.4, EXACT);
	assert_near(of[WORKLOAD_RUN_LENGTH], 2, EXACT);
	assert_near(of[WORKLOAD_READ_RATIO], 0.8, EXACT);
	assert_near(of[WORKLOAD_SIZE], 9.6, EXACT);
	assert_null(workload_walk_next(walk));
	workload_walk_stop(walk);
	trace_free(&trace);
}

static void growing_and_pruning(void **state)
{
	struct sample training[] = { { { 1 }, 0 }, { { 2 }, 0 }, { { 3 }, 3 },
				     { { 4 }, 8 }, { { 5 }, 8 }, { { 6 }, 14 } };
	struct sample validation[] = {
		{ { 2 }, 1 }, { { 3 }, 1 }, { { 5 }, 9 }, { { 6 }, 13 }
	};
	static const double costs[] = { 6, 24, 121.5 },
			    errors[] = { 7, 2, 10, 109 };
	static const double kept[] = { 1, 1, 1, 8, 8, 14 };
	struct tree tree = tree_grow(&(struct samples){ training, 6 }, 1);
	struct pruning_step steps[4];

	assert_int_equal(tree_leaves(&tree), 4);
	assert_near(tree.nodes[0].threshold, 3.5, 0);
	assert_near(tree.nodes[0].sse, 151.5, EXACT);
	assert_near(tree.nodes[0].gain, 151.5 - 30, EXACT);
	assert_near(tree.nodes[1].threshold, 2.5, 0);
	assert_near(tree.nodes[tree.nodes[0].right].threshold, 5.5, 0);

	tree_prune(&tree, &(struct samples){ validation, 4 }, steps);
	for (int i = 0; i < 4; i++) {
		assert_int_equal(steps[i].leaves, 4 - i);
		assert_near(steps[i].validation_sse, errors[i], EXACT);
		if (i < 3)
			assert_near(steps[i].cost, costs[i], EXACT);
	}
	assert_int_equal(tree_leaves(&tree), 3);
	for (int i = 0; i < 6; i++)
		assert_near(tree_leaf(&tree, training[i].x)->log_mean, kept[i],
			    EXACT);
	assert_near(tree_leaf(&tree, training[0].x)->mean, (2 + exp(3)) / 3,
		    EXACT);
	free(tree.nodes);
}

static void ties_go_to_the_lowest_feature_and_threshold(void **state)
{
	struct sample training[] = { { { 1, 1 }, 0 },
				     { { 2, 2 }, 1 },
				     { { 3, 3 }, 0 } };
	struct tree tree = tree_grow(&(struct samples){ training, 3 }, 2);

	assert_int_equal(tree.nodes[0].feature, 0);
	assert_near(tree.nodes[0].threshold, 1.5, 0);
	free(tree.nodes);
}

static void error_measures(void **state)
{
	struct errors errors = stats_errors((double[]){ 2, 4, 10 },
					    (double[]){ 3, 4, 6 }, 3);

	assert_near(errors.median_absolute, 1, EXACT);
	assert_near(errors.median_relative, 0.4, EXACT);
	assert_near(errors.demerit, 2.380476, 1e-6);
}

static void least_squares(void **state)
{
	struct sample items[20];
	struct samples samples = { items, ARRAY_SIZE(items) };
	struct linear linear;

	/* The third feature is constant, and the fourth repeats the first. */
	for (int i = 0; i < 20; i++)
		items[i] = (struct sample){ { i * 1e9, i % 3, 7, i * 1e9 },
					    log(5 + 2 * i + 3 * (i % 3)) };
	linear = linear_fit(&samples, 4, false);
	assert_near(linear_predict(&linear, (double[]){ 30e9, 2, 7, 30e9 }), 71,
		    1e-4);
}

/* 100 minutes, each of one size; a sector takes @sector_ns, give or take 10%. */
static struct dataset sized_load(u64 sector_ns)
{
	static struct trace_request requests[2000];
	struct dataset dataset = {};
	struct trace trace;
	u64 random = 1;

	for (u64 i = 0; i < ARRAY_SIZE(requests); i++) {
		u32 sectors = 8 << random_hash(i / 20) % 4;

		requests[i] = (struct trace_request){
			.time_ns = i * 3 * NSEC_PER_SEC,
			.sector = sim_random_below(&random, 1 << 30),
			.sectors = sectors,
			.response_ns = sectors * sector_ns *
				       (0.9 + 0.2 * random_share(&random)),
		};
	}
	trace = trace_of_requests(requests, ARRAY_SIZE(requests));
	dataset_add(&dataset, &trace, MINUTE_NS, MODEL_MAX_REQUESTS, true);
	trace_free(&trace);
	return dataset;
}

static void a_trained_model_finds_the_cause_and_survives_saving(void **state)
{
	struct outcome trained[TARGETS] = {}, tested[TARGETS] = {};
	struct model model = { .interval_ns = MINUTE_NS };
	struct dataset dataset = sized_load(100000);
	const char *path = scratch_text("");
	FILE *file = fopen(path, "w");

	model_train(&model, &dataset, trained);
	assert_int_equal(trained[TARGET_MEAN].trained_on, 80);
	assert_int_equal(trained[TARGET_MEAN].tested_on, 20);
	assert_true(trained[TARGET_MEAN].rivals[3].errors.median_relative >
		    0.3);
	model_save(&model, file);
	fclose(file);
	model_free(&model);

	assert_int_equal(model_load(&model, path), 0);
	model_evaluate(&model, &dataset, tested);
	for (enum target target = 0; target < TARGETS; target++) {
		assert_true(trained[target].rivals[0].errors.median_relative <
			    0.06);
		assert_true(tested[target].rivals[0].errors.median_relative <
			    0.06);
	}
	assert_true(forest_summarize(&model.forests[TARGET_MEAN])
			    .importance[WORKLOAD_SIZE] > 0.95);
	model_free(&model);
	dataset_free(&dataset);
}

#define SAMPLE(version, right)                                               \
	"{\"format\":\"seekless-model\",\"version\":" version                \
	",\"interval_ns\":60000000000,\"committees\":[{\"target\":\"mean\"," \
	"\"trees\":[{"                                                       \
	"\"nodes\":[{\"feature\":\"size\",\"threshold\":12,\"gain\":5,"      \
	"\"right\":" right "},"                                              \
	"{\"log_mean\":0,\"mean_ms\":1.5,\"deviation\":0.5},"                \
	"{\"log_mean\":2,\"mean_ms\":9,\"deviation\":0.5}]}]}]}"

static void version_1_opens_and_adapts(void **state)
{
	double x[MAX_FEATURES] = { [WORKLOAD_SIZE] = 16 };
	struct dataset dataset = sized_load(100000);
	struct outcome outcomes[TARGETS] = {};
	const struct outcome *mean = &outcomes[TARGET_MEAN];
	struct model model;

	assert_int_equal(model_load(&model, scratch_text(SAMPLE("1", "2"))), 0);
	assert_near(forest_answer(&model.forests[TARGET_MEAN], x).mean, 9, 0);

	model_adapt(&model, &dataset, outcomes);
	assert_int_equal(model.forests[TARGET_MEAN].nr_committees, 2);
	assert_string_equal(mean->rivals[1].name, "before");
	assert_true(mean->rivals[0].errors.median_relative < 0.06);
	assert_true(mean->rivals[1].errors.median_relative > 0.1);
	model_free(&model);
	dataset_free(&dataset);

	assert_refused(model_load(&model, scratch_text(SAMPLE("2", "2"))),
		       "version 2");
	model_free(&model);
	assert_refused(model_load(&model, scratch_text(SAMPLE("1", "3"))),
		       "\"right\" must be");
	model_free(&model);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(request_vectors),
		cmocka_unit_test(workload_vector),
		cmocka_unit_test(growing_and_pruning),
		cmocka_unit_test(ties_go_to_the_lowest_feature_and_threshold),
		cmocka_unit_test(error_measures),
		cmocka_unit_test(least_squares),
		cmocka_unit_test(
			a_trained_model_finds_the_cause_and_survives_saving),
		cmocka_unit_test(version_1_opens_and_adapts),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
