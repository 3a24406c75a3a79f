// SPDX-License-Identifier: GPL-2.0
/* The trees and their errors, for people and for programs. */
#include <lib/text/document.h>
#include <lib/text/print.h>

#include "model.h"

#define FEATURES_SHOWN 5

static struct phrase milliseconds(double ms)
{
	return text_duration(ms * NSEC_PER_MSEC);
}

static void print_importance(struct forest_summary summary,
			     const struct target_info *target)
{
	double *shares = summary.importance;
	int shown;

	printf("  Importance:");
	for (shown = 0; shown < FEATURES_SHOWN; shown++) {
		u32 best = 0;

		for (u32 feature = 1; feature < target->nr_features; feature++)
			if (shares[feature] > shares[best])
				best = feature;
		if (shares[best] < 0.005)
			break;
		printf("%s %s %.0f%%", shown ? "," : "",
		       target->feature_names[best], 100 * shares[best]);
		shares[best] = 0;
	}
	puts(shown ? "" : " no feature helped");
}

static void print_outcome(const struct outcome *outcome,
			  const struct target_info *target)
{
	printf("  On %u %s%s: predicted mean %s", outcome->tested_on,
	       outcome->trained_on ? "held-out " : "", target->sample_name,
	       milliseconds(outcome->mean_ms).text);
	if (!outcome->nr_rivals) {
		putchar('\n');
		return;
	}
	printf(", actual %s\n    %-12s %15s %15s %10s\n",
	       milliseconds(outcome->rivals[0].errors.mean_actual).text,
	       "Error of", "median relative", "median absolute", "demerit");
	for (u32 i = 0; i < outcome->nr_rivals; i++) {
		const struct errors *errors = &outcome->rivals[i].errors;

		printf("    %-12s %14.1f%% %15s %10s\n",
		       outcome->rivals[i].name, 100 * errors->median_relative,
		       milliseconds(errors->median_absolute).text,
		       milliseconds(errors->demerit).text);
	}
}

void model_print(const struct model *model, const struct outcome *outcomes)
{
	printf("An interval is %s.\n", text_duration(model->interval_ns).text);
	for (enum target i = 0; i < TARGETS; i++) {
		struct forest_summary summary =
			forest_summarize(&model->forests[i]);
		const struct target_info *target = &model_targets[i];

		if (!summary.trees)
			continue;
		printf("\n%s (trees: %u, leaves: %u)\n", target->title,
		       summary.trees, summary.leaves);
		if (outcomes[i].tested_on)
			print_outcome(&outcomes[i], target);
		print_importance(summary, target);
	}
}

static void put_outcome(struct json_object *object,
			const struct outcome *outcome)
{
	struct json_object *all;

	doc_put_u64(object, "trained_on", outcome->trained_on);
	doc_put_u64(object, "tested_on", outcome->tested_on);
	doc_put_real(object, "predicted_mean_ms", outcome->mean_ms);
	if (!outcome->nr_rivals)
		return;
	doc_put_real(object, "actual_mean_ms",
		     outcome->rivals[0].errors.mean_actual);
	all = doc_put_object(object, "errors");
	for (u32 i = 0; i < outcome->nr_rivals; i++) {
		struct json_object *one =
			doc_put_object(all, outcome->rivals[i].name);
		const struct errors *errors = &outcome->rivals[i].errors;

		doc_put_real(one, "median_relative", errors->median_relative);
		doc_put_real(one, "median_absolute_ms",
			     errors->median_absolute);
		doc_put_real(one, "demerit_ms", errors->demerit);
	}
}

struct json_object *model_report_json(const struct model *model,
				      const struct outcome *outcomes)
{
	struct json_object *root = json_object_new_object(), *targets;

	doc_put_u64(root, "interval_ns", model->interval_ns);
	targets = doc_put_object(root, "targets");
	for (enum target i = 0; i < TARGETS; i++) {
		struct forest_summary summary =
			forest_summarize(&model->forests[i]);
		const struct target_info *target = &model_targets[i];
		struct json_object *object;

		if (!summary.trees)
			continue;
		object = doc_put_object(targets, target->name);
		doc_put_u64(object, "trees", summary.trees);
		doc_put_u64(object, "leaves", summary.leaves);
		if (outcomes[i].tested_on)
			put_outcome(object, &outcomes[i]);
		object = doc_put_object(object, "importance");
		for (u32 feature = 0; feature < target->nr_features; feature++)
			doc_put_real(object, target->feature_names[feature],
				     summary.importance[feature]);
	}
	return root;
}
