// SPDX-License-Identifier: GPL-2.0
/* Trains, adapts and scores the trees. */
#include <math.h>

#include <lib/trace/alloc.h>

#include "linear.h"
#include "model.h"

#define INTERVALS_PER_ADAPTATION 500

/* Neighbours are alike, so the parts are whole spans and not single samples. */
#define PARTS (COMMITTEE_TREES + 1)
#define TEST_PART COMMITTEE_TREES

/* Appends to @to the samples of the parts whose bits are set in @parts. */
static void take_parts(struct samples *to, struct samples from, u32 parts)
{
	for (u32 i = 0; i < from.count; i++)
		if (parts & BIT((u64)i * MODEL_SPANS / from.count % PARTS))
			samples_add(to, &from.items[i]);
}

static struct tree_node committee_answer(const struct committee *committee,
					 const double *x)
{
	struct tree_node answer = {};

	for (u32 i = 0; i < committee->nr_trees; i++) {
		const struct tree_node *leaf = tree_leaf(&committee->trees[i],
							 x);

		answer.log_mean += leaf->log_mean / committee->nr_trees;
		answer.mean += leaf->mean / committee->nr_trees;
		answer.deviation += leaf->deviation / committee->nr_trees;
	}
	return answer;
}

struct tree_node forest_answer(const struct forest *forest, const double *x)
{
	struct tree_node best = { .deviation = INFINITY };

	for (u32 i = 0; i < forest->nr_committees; i++) {
		struct tree_node answer =
			committee_answer(&forest->committees[i], x);

		if (answer.deviation <= best.deviation)
			best = answer;
	}
	return best;
}

struct forest_summary forest_summarize(const struct forest *forest)
{
	struct forest_summary summary = {};
	double total = 0;

	for (u32 i = 0; i < forest->nr_committees; i++) {
		const struct committee *committee = &forest->committees[i];

		for (u32 member = 0; member < committee->nr_trees; member++) {
			const struct tree *tree = &committee->trees[member];

			summary.trees++;
			summary.leaves += tree_leaves(tree);
			tree_add_gains(tree, summary.importance);
		}
	}
	for (u32 feature = 0; feature < MAX_FEATURES; feature++)
		total += summary.importance[feature];
	for (u32 feature = 0; feature < MAX_FEATURES && total; feature++)
		summary.importance[feature] /= total;
	return summary;
}

static double predict_forest(const void *forest, const double *x)
{
	return exp(forest_answer(forest, x).log_mean);
}

static double predict_linear(const void *linear, const double *x)
{
	return linear_predict(linear, x);
}

static void score(struct outcome *outcome, const char *name,
		  double (*predict)(const void *, const double *x),
		  const void *predictor, const struct samples *test)
{
	double *actual, *predicted;

	ALLOCATE(actual, test->count);
	ALLOCATE(predicted, test->count);
	for (u32 i = 0; i < test->count; i++) {
		actual[i] = exp(test->items[i].log_y);
		predicted[i] = predict(predictor, test->items[i].x);
	}
	outcome->rivals[outcome->nr_rivals].name = name;
	outcome->rivals[outcome->nr_rivals++].errors =
		stats_errors(actual, predicted, test->count);
	free(predicted);
	free(actual);
}

static void test_forest(struct outcome *outcome, const struct forest *forest,
			const struct samples *test)
{
	outcome->tested_on = test->count;
	for (u32 i = 0; i < test->count; i++)
		outcome->mean_ms +=
			forest_answer(forest, test->items[i].x).mean /
			test->count;
	if (!isnan(test->items[0].log_y))
		score(outcome, "trees", predict_forest, forest, test);
}

static void add_committee(struct forest *forest, enum target target,
			  struct samples samples)
{
	struct committee *committee =
		&forest->committees[forest->nr_committees++];

	for (u32 turn = 0; turn < COMMITTEE_TREES; turn++) {
		struct tree *tree = &committee->trees[committee->nr_trees++];
		struct samples training = {}, validation = {};

		progress("growing trees", target * COMMITTEE_TREES + turn,
			 TARGETS * COMMITTEE_TREES);
		take_parts(&training, samples,
			   ~(u32)(BIT(turn) | BIT(TEST_PART)));
		take_parts(&validation, samples, BIT(turn));
		*tree = tree_grow(&training, model_targets[target].nr_features);
		tree_prune(tree, &validation, NULL);
		free(validation.items);
		free(training.items);
	}
}

static void test_yardsticks(struct outcome *outcome, struct samples samples,
			    const struct samples *test, u32 nr_features)
{
	struct samples training = {};
	struct linear linear;

	take_parts(&training, samples, BIT(TEST_PART) - 1);
	linear = linear_fit(&training, nr_features, false);
	score(outcome, "linear", predict_linear, &linear, test);
	linear = linear_fit(&training, nr_features, true);
	score(outcome, "log-linear", predict_linear, &linear, test);
	linear = linear_fit(&training, 0, false);
	score(outcome, "mean", predict_linear, &linear, test);
	free(training.items);
}

void model_train(struct model *model, const struct dataset *dataset,
		 struct outcome *outcomes)
{
	for (enum target target = 0; target < TARGETS; target++) {
		struct samples samples = dataset->of[target], test = {};
		struct forest *forest = &model->forests[target];
		struct outcome *outcome = &outcomes[target];

		if (samples.count < MODEL_SPANS)
			continue;
		add_committee(forest, target, samples);
		take_parts(&test, samples, BIT(TEST_PART));
		outcome->trained_on = samples.count - test.count;
		test_forest(outcome, forest, &test);
		test_yardsticks(outcome, samples, &test,
				model_targets[target].nr_features);
		free(test.items);
	}
}

static void adapt_forest(struct forest *forest, enum target target,
			 struct samples samples, u32 nr_committees,
			 struct outcome *outcome)
{
	struct forest before = *forest;
	struct samples test = {};

	for (u32 i = 0; i < nr_committees; i++) {
		u32 first = (u64)samples.count * i / nr_committees;
		u32 end = (u64)samples.count * (i + 1) / nr_committees;
		struct samples share = { samples.items + first, end - first };

		add_committee(forest, target, share);
		take_parts(&test, share, BIT(TEST_PART));
	}
	outcome->trained_on = samples.count - test.count;
	test_forest(outcome, forest, &test);
	if (before.nr_committees)
		score(outcome, "before", predict_forest, &before, &test);
	free(test.items);
}

void model_adapt(struct model *model, const struct dataset *dataset,
		 struct outcome *outcomes)
{
	u32 wanted = max(
		dataset->of[TARGET_MEAN].count / INTERVALS_PER_ADAPTATION, 1U);

	for (enum target target = 0; target < TARGETS; target++) {
		struct forest *forest = &model->forests[target];
		u32 room = MODEL_MAX_COMMITTEES - forest->nr_committees;
		struct samples samples = dataset->of[target];
		u32 count = min(min(wanted, room), samples.count / MODEL_SPANS);

		if (!room)
			warning("the model of '%s' can be adapted no further; train a new one",
				model_targets[target].name);
		if (count)
			adapt_forest(forest, target, samples, count,
				     &outcomes[target]);
	}
}

void model_evaluate(const struct model *model, const struct dataset *dataset,
		    struct outcome *outcomes)
{
	for (enum target target = 0; target < TARGETS; target++)
		if (model->forests[target].nr_committees &&
		    dataset->of[target].count)
			test_forest(&outcomes[target], &model->forests[target],
				    &dataset->of[target]);
}
