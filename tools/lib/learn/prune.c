// SPDX-License-Identifier: GPL-2.0
/* Cost-complexity pruning.  A collapse changes only the path to the root. */
#include <math.h>

#include <lib/trace/alloc.h>

#include "tree.h"

/**
 * struct branch - a node and what is left below it
 * @own_validation_sse: if the node were a leaf
 * @sse: of its leaves on the training data, like @validation_sse
 * @cost: what collapsing it adds to @sse, for each leaf that it saves
 * @weakest: the node of least cost, here or below
 * @collapsed_in: the step that made it a leaf; 0 if none has
 */
struct branch {
	u32 parent;
	double own_validation_sse;
	double sse;
	double validation_sse;
	u32 leaves;
	double cost;
	u32 weakest;
	u32 collapsed_in;
};

static void update(const struct tree *tree, struct branch *branches, u32 index)
{
	const struct tree_node *node = &tree->nodes[index];
	const struct branch *left = &branches[index + 1];
	const struct branch *right = &branches[node->right];
	struct branch *branch = &branches[index];

	branch->weakest = index;
	if (!node->right || branch->collapsed_in) {
		branch->sse = node->sse;
		branch->validation_sse = branch->own_validation_sse;
		branch->leaves = 1;
		branch->cost = INFINITY;
		return;
	}
	branch->sse = left->sse + right->sse;
	branch->validation_sse = left->validation_sse + right->validation_sse;
	branch->leaves = left->leaves + right->leaves;
	branch->cost = (node->sse - branch->sse) / (branch->leaves - 1);
	if (branches[left->weakest].cost < branch->cost)
		branch->weakest = left->weakest;
	if (branches[right->weakest].cost < branches[branch->weakest].cost)
		branch->weakest = right->weakest;
}

static struct branch *survey(const struct tree *tree,
			     const struct samples *validation)
{
	struct branch *branches;

	ALLOCATE(branches, tree->nr_nodes);
	for (u32 i = 0; i < validation->count; i++) {
		const struct sample *sample = &validation->items[i];
		const struct tree_node *node;
		u32 index = 0;

		do {
			node = &tree->nodes[index];
			branches[index].own_validation_sse +=
				pow(sample->log_y - node->log_mean, 2);
			index = tree_child(tree, index, sample->x);
		} while (node->right);
	}
	for (u32 index = tree->nr_nodes; index--;) {
		if (tree->nodes[index].right) {
			branches[index + 1].parent = index;
			branches[tree->nodes[index].right].parent = index;
		}
		update(tree, branches, index);
	}
	return branches;
}

static void collapse(const struct tree *tree, struct branch *branches,
		     u32 index, u32 step)
{
	branches[index].collapsed_in = step;
	for (; index; index = branches[index].parent)
		update(tree, branches, index);
	update(tree, branches, 0);
}

/* Appends to @kept the subtree at @index, as it stood after @step. */
static void copy(const struct tree *tree, const struct branch *branches,
		 u32 index, u32 step, struct tree *kept)
{
	struct tree_node *node = &kept->nodes[kept->nr_nodes++];
	u32 collapsed_in = branches[index].collapsed_in;

	*node = tree->nodes[index];
	if (!node->right || (collapsed_in && collapsed_in <= step)) {
		node->right = 0;
		node->gain = 0;
		return;
	}
	copy(tree, branches, index + 1, step, kept);
	node->right = kept->nr_nodes;
	copy(tree, branches, tree->nodes[index].right, step, kept);
}

void tree_prune(struct tree *tree, const struct samples *validation,
		struct pruning_step *steps)
{
	struct branch *branches = survey(tree, validation), *root = branches;
	struct pruning_step best = { .validation_sse = INFINITY };
	struct tree kept = {};
	u32 best_step = 0;

	for (u32 step = 0;; step++) {
		struct pruning_step now = {
			.leaves = root->leaves,
			.cost = branches[root->weakest].cost,
			.validation_sse = root->validation_sse,
		};

		if (steps)
			steps[step] = now;
		if (now.validation_sse <= best.validation_sse) {
			best = now;
			best_step = step;
		}
		if (root->leaves == 1)
			break;
		collapse(tree, branches, root->weakest, step + 1);
	}
	ALLOCATE(kept.nodes, 2 * best.leaves);
	copy(tree, branches, 0, best_step, &kept);
	free(branches);
	free(tree->nodes);
	*tree = kept;
}
