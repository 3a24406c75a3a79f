// SPDX-License-Identifier: GPL-2.0
/* Trains, adapts and scores the trees. */
#include <math.h>

#include <trace/alloc.h>

#include "linear.h"
#include "model.h"

#define INTERVALS_PER_ADAPTATION 500

/* Neighbours are alike, so the parts are whole spans and not single samples. */
struct parts {
	struct samples training;
	struct samples validation;
	struct samples test;
};

/* Replaces the first two parts, and adds to the third. */
static void split(struct parts *parts, const struct sample *samples, u32 count)
{
	struct samples *turns[] = { &parts->training, &parts->training,
				    &parts->validation, &parts->training,
				    &parts->test };

	parts->training.count = 0;
	parts->validation.count = 0;
	for (u32 i = 0; i < count; i++)
		samples_add(
			turns[(u64)i * MODEL_SPANS / count % ARRAY_SIZE(turns)],
			&samples[i]);
}

static void free_parts(struct parts *parts)
{
	free(parts->training.items);
	free(parts->validation.items);
	free(parts->test.items);
}

const struct tree_node *forest_leaf(const struct forest *forest,
				    const double *x)
{
	const struct tree_node *best = NULL;

	for (u32 i = 0; i < forest->nr_trees; i++) {
		const struct tree_node *leaf = tree_leaf(&forest->trees[i], x);

		if (!best || leaf->deviation <= best->deviation)
			best = leaf;
	}
	return best;
}

void forest_importance(const struct forest *forest, double shares[MAX_FEATURES])
{
	double total = 0;

	memset(shares, 0, MAX_FEATURES * sizeof(*shares));
	for (u32 i = 0; i < forest->nr_trees; i++) {
		const struct tree *tree = &forest->trees[i];

		for (u32 index = 0; index < tree->nr_nodes; index++) {
			shares[tree->nodes[index].feature] +=
				tree->nodes[index].gain;
			total += tree->nodes[index].gain;
		}
	}
	for (u32 feature = 0; feature < MAX_FEATURES && total; feature++)
		shares[feature] /= total;
}

static double predict_forest(const void *forest, const double *x)
{
	return exp(forest_leaf(forest, x)->log_mean);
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
			forest_leaf(forest, test->items[i].x)->mean /
			test->count;
	if (!isnan(test->items[0].log_y))
		score(outcome, "tree", predict_forest, forest, test);
}

static void add_tree(struct forest *forest, enum target target,
		     const struct parts *parts, struct outcome *outcome)
{
	struct tree *tree = &forest->trees[forest->nr_trees++];

	progress("growing trees", target, TARGETS);
	*tree = tree_grow(&parts->training, model_targets[target].nr_features);
	tree_prune(tree, &parts->validation, NULL);
	outcome->trained_on += parts->training.count + parts->validation.count;
}

/* The yardsticks need no validation, so they may train on that part too. */
static void test_yardsticks(struct outcome *outcome, struct parts *parts,
			    u32 nr_features)
{
	struct linear linear;

	for (u32 i = 0; i < parts->validation.count; i++)
		samples_add(&parts->training, &parts->validation.items[i]);
	linear = linear_fit(&parts->training, nr_features, false);
	score(outcome, "linear", predict_linear, &linear, &parts->test);
	linear = linear_fit(&parts->training, nr_features, true);
	score(outcome, "log-linear", predict_linear, &linear, &parts->test);
	linear = linear_fit(&parts->training, 0, false);
	score(outcome, "mean", predict_linear, &linear, &parts->test);
}

void model_train(struct model *model, const struct dataset *dataset,
		 struct outcome *outcomes)
{
	for (enum target target = 0; target < TARGETS; target++) {
		const struct samples *samples = &dataset->of[target];
		struct forest *forest = &model->forests[target];
		struct parts parts = {};

		if (samples->count < MODEL_SPANS)
			continue;
		split(&parts, samples->items, samples->count);
		add_tree(forest, target, &parts, &outcomes[target]);
		test_forest(&outcomes[target], forest, &parts.test);
		test_yardsticks(&outcomes[target], &parts,
				model_targets[target].nr_features);
		free_parts(&parts);
	}
}

static void adapt_forest(struct forest *forest, enum target target,
			 const struct samples *samples, u32 nr_trees,
			 struct outcome *outcome)
{
	struct forest before = *forest;
	struct parts parts = {};

	for (u32 i = 0; i < nr_trees; i++) {
		u32 first = (u64)samples->count * i / nr_trees;
		u32 end = (u64)samples->count * (i + 1) / nr_trees;

		split(&parts, samples->items + first, end - first);
		add_tree(forest, target, &parts, outcome);
	}
	test_forest(outcome, forest, &parts.test);
	if (before.nr_trees)
		score(outcome, "before", predict_forest, &before, &parts.test);
	free_parts(&parts);
}

void model_adapt(struct model *model, const struct dataset *dataset,
		 struct outcome *outcomes)
{
	u32 wanted = max(
		dataset->of[TARGET_MEAN].count / INTERVALS_PER_ADAPTATION, 1U);

	for (enum target target = 0; target < TARGETS; target++) {
		const struct samples *samples = &dataset->of[target];
		struct forest *forest = &model->forests[target];
		u32 room = MODEL_MAX_TREES - forest->nr_trees;
		u32 nr_trees = min(min(wanted, room),
				   samples->count / MODEL_SPANS);

		if (!room)
			warning("the model of '%s' has its %d trees; train a new one",
				model_targets[target].name, MODEL_MAX_TREES);
		if (nr_trees)
			adapt_forest(forest, target, samples, nr_trees,
				     &outcomes[target]);
	}
}

void model_evaluate(const struct model *model, const struct dataset *dataset,
		    struct outcome *outcomes)
{
	for (enum target target = 0; target < TARGETS; target++)
		if (model->forests[target].nr_trees &&
		    dataset->of[target].count)
			test_forest(&outcomes[target], &model->forests[target],
				    &dataset->of[target]);
}
