/* SPDX-License-Identifier: GPL-2.0 */
/* A learned model of one device: trees for each time that it predicts. */
#ifndef LEARN_MODEL_H
#define LEARN_MODEL_H

#include <lib/stats/errors.h>

#include "tree.h"

#define MODEL_MAX_COMMITTEES 256
#define MODEL_MAX_REQUESTS 100000

/* Cut into this many time spans, of which a fifth only test. */
#define MODEL_SPANS 20

enum target {
	TARGET_MEAN,
	TARGET_P50,
	TARGET_P90,
	TARGET_RESPONSE,
	TARGET_SERVICE,
	TARGETS,
};

struct target_info {
	const char *name;
	const char *title;
	const char *sample_name;
	u32 nr_features;
	const char *const *feature_names;
};

extern const struct target_info model_targets[TARGETS];

/*
 * One tree swings with the spans that happened to validate it.  So each part
 * takes its turn at validating, and the trees' answers are averaged.
 */
#define COMMITTEE_TREES 4

struct committee {
	struct tree trees[COMMITTEE_TREES];
	u32 nr_trees;
};

/* The first committee is the trained one; each later one is an adaptation. */
struct forest {
	struct committee committees[MODEL_MAX_COMMITTEES];
	u32 nr_committees;
};

struct model {
	u64 interval_ns;
	struct forest forests[TARGETS];
};

/* In time order.  Without response times, the samples' log_y is NAN. */
struct dataset {
	struct samples of[TARGETS];
};

/*
 * Adds all of the intervals, and about @max_requests of the requests.  With
 * @labelled it adds only what has response times.
 */
void dataset_add(struct dataset *dataset, const struct trace *trace,
		 u64 interval_ns, u32 max_requests, bool labelled);
void dataset_free(struct dataset *dataset);

/**
 * struct outcome - how one target came out
 * @rivals: other ways to predict the same samples, the trees first
 * @mean_ms: what the trees predict for the samples on average
 */
struct outcome {
	u32 trained_on;
	u32 tested_on;
	u32 nr_rivals;
	struct {
		const char *name;
		struct errors errors;
	} rivals[4];
	double mean_ms;
};

/*
 * Each fills in one outcome a target, and leaves out a target with fewer than
 * MODEL_SPANS samples.  The errors are from spans that the trees never saw.
 */
void model_train(struct model *model, const struct dataset *dataset,
		 struct outcome *outcomes);
void model_adapt(struct model *model, const struct dataset *dataset,
		 struct outcome *outcomes);
void model_evaluate(const struct model *model, const struct dataset *dataset,
		    struct outcome *outcomes);

/* The mean of the leaves for @x, in the committee whose leaves deviate least. */
struct tree_node forest_answer(const struct forest *forest, const double *x);

/* @importance is each feature's share of the error that the splits removed. */
struct forest_summary {
	u32 trees;
	u32 leaves;
	double importance[MAX_FEATURES];
};

struct forest_summary forest_summarize(const struct forest *forest);

void model_print(const struct model *model, const struct outcome *outcomes);
struct json_object *model_report_json(const struct model *model,
				      const struct outcome *outcomes);

void model_save(const struct model *model, FILE *file);

/* Returns an exit status.  Free the model even after a failure. */
int model_load(struct model *model, const char *path);
void model_free(struct model *model);

#endif
