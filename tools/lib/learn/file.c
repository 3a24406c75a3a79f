// SPDX-License-Identifier: GPL-2.0
/* The learned model's file; Documentation/traces.rst describes it. */
#include <lib/text/document.h>
#include <lib/trace/alloc.h>

#include "model.h"

#define MAX_NODES (2 * MODEL_MAX_REQUESTS)
#define MAX_LOG 100
#define MAX_VALUE 1e30

static const struct doc_format format = {
	.name = "seekless-model",
	.version = 1,
	.made_by = "seekless model train",
};

static void put_tree(struct json_object *object, const struct tree *tree,
		     const struct target_info *target)
{
	struct json_object *list = doc_put_array(object, "nodes");

	for (u32 i = 0; i < tree->nr_nodes; i++) {
		struct json_object *entry = doc_put_object(list, NULL);
		const struct tree_node *node = &tree->nodes[i];

		if (node->right) {
			doc_put_text(entry, "feature",
				     target->feature_names[node->feature]);
			doc_put_exact(entry, "threshold", node->threshold);
			doc_put_u64(entry, "right", node->right);
			doc_put_real(entry, "gain", node->gain);
		} else {
			doc_put_real(entry, "log_mean", node->log_mean);
			doc_put_real(entry, "mean_ms", node->mean);
			doc_put_real(entry, "deviation", node->deviation);
		}
	}
}

static void put_committee(struct json_object *object,
			  const struct committee *committee,
			  const struct target_info *target)
{
	struct json_object *list;

	doc_put_text(object, "target", target->name);
	list = doc_put_array(object, "trees");
	for (u32 i = 0; i < committee->nr_trees; i++)
		put_tree(doc_put_object(list, NULL), &committee->trees[i],
			 target);
}

void model_save(const struct model *model, FILE *file)
{
	struct json_object *root = doc_create(&format), *list;

	doc_put_u64(root, "interval_ns", model->interval_ns);
	list = doc_put_array(root, "committees");
	for (enum target target = 0; target < TARGETS; target++)
		for (u32 i = 0; i < model->forests[target].nr_committees; i++)
			put_committee(doc_put_object(list, NULL),
				      &model->forests[target].committees[i],
				      &model_targets[target]);
	doc_write(file, root);
}

static u32 get_feature(struct doc *doc, struct json_object *entry,
		       const struct target_info *target)
{
	const char *name = doc_get_text(doc, entry, "feature");

	for (u32 feature = 0; feature < target->nr_features; feature++)
		if (!strcmp(name, target->feature_names[feature]))
			return feature;
	doc_fault(doc, "'%.40s' is no feature of '%s'", name, target->name);
	return 0;
}

/* Children come after their parent, so every walk ends at a leaf. */
static void get_tree(struct doc *doc, struct json_object *object,
		     struct tree *tree, const struct target_info *target)
{
	struct json_object *list = doc_get_array(doc, object, "nodes", 1,
						 MAX_NODES, &tree->nr_nodes);

	ALLOCATE(tree->nodes, tree->nr_nodes);
	for (u32 i = 0; i < tree->nr_nodes; i++) {
		struct json_object *entry = json_object_array_get_idx(list, i);
		struct tree_node *node = &tree->nodes[i];

		if (json_object_object_get(entry, "right")) {
			node->right = doc_get_u64(doc, entry, "right", i + 2,
						  tree->nr_nodes - 1);
			node->feature = get_feature(doc, entry, target);
			node->threshold = doc_get_real(doc, entry, "threshold",
						       -MAX_VALUE, MAX_VALUE);
			node->gain = doc_get_real(doc, entry, "gain", 0,
						  MAX_VALUE);
		} else {
			node->log_mean = doc_get_real(doc, entry, "log_mean",
						      -MAX_LOG, MAX_LOG);
			node->mean = doc_get_real(doc, entry, "mean_ms", 0,
						  MAX_VALUE);
			node->deviation = doc_get_real(doc, entry, "deviation",
						       0, MAX_LOG);
		}
	}
}

static void get_committee(struct doc *doc, struct json_object *object,
			  struct committee *committee,
			  const struct target_info *target)
{
	struct json_object *list = doc_get_array(doc, object, "trees", 1,
						 COMMITTEE_TREES,
						 &committee->nr_trees);

	for (u32 i = 0; i < committee->nr_trees; i++)
		get_tree(doc, json_object_array_get_idx(list, i),
			 &committee->trees[i], target);
}

static void add_committee(struct doc *doc, struct json_object *object,
			  struct model *model)
{
	const char *name = doc_get_text(doc, object, "target");

	for (enum target target = 0; target < TARGETS; target++) {
		struct forest *forest = &model->forests[target];

		if (strcmp(name, model_targets[target].name) ||
		    forest->nr_committees == MODEL_MAX_COMMITTEES)
			continue;
		get_committee(doc, object,
			      &forest->committees[forest->nr_committees++],
			      &model_targets[target]);
		return;
	}
	doc_fault(doc,
		  "the target '%.40s' is unknown, or has over %d committees",
		  name, MODEL_MAX_COMMITTEES);
}

int model_load(struct model *model, const char *path)
{
	struct json_object *list;
	struct doc doc;
	u32 count;

	*model = (struct model){};
	doc_load(&doc, path, &format);
	model->interval_ns = doc_get_u64(&doc, doc.root, "interval_ns",
					 NSEC_PER_SEC, TRACE_DAY_NS);
	list = doc_get_array(&doc, doc.root, "committees", 1,
			     TARGETS * MODEL_MAX_COMMITTEES, &count);
	for (u32 i = 0; i < count; i++)
		add_committee(&doc, json_object_array_get_idx(list, i), model);
	return doc_finish(&doc);
}

void model_free(struct model *model)
{
	for (enum target target = 0; target < TARGETS; target++) {
		struct forest *forest = &model->forests[target];

		for (u32 i = 0; i < forest->nr_committees; i++)
			for (u32 member = 0; member < COMMITTEE_TREES; member++)
				free(forest->committees[i].trees[member].nodes);
	}
}
