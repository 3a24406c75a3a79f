/* SPDX-License-Identifier: GPL-2.0 */
/* Regression trees (CART), fitted to the logarithm of a time. */
#ifndef LEARN_TREE_H
#define LEARN_TREE_H

#include "vectors.h"

#define MAX_FEATURES SERVICE_FEATURES

struct sample {
	double x[MAX_FEATURES];
	double log_y;
};

struct samples {
	struct sample *items;
	u32 count;
};

void samples_add(struct samples *samples, const struct sample *sample);

/**
 * struct tree_node - a split or a leaf
 * @right: the child for x[@feature] > @threshold, or 0 in a leaf.  The other
 *	child is the next node.
 * @gain: the squared error that the split removed
 * @sse: the squared error about @log_mean; not stored in files
 * @mean: of the times themselves.  Use it for sums, which the logarithms'
 *	mean would underestimate.
 * @deviation: of the logarithms
 */
struct tree_node {
	u32 right;
	u32 feature;
	double threshold;
	double gain;
	double sse;
	double log_mean;
	double mean;
	double deviation;
};

struct tree {
	struct tree_node *nodes;
	u32 nr_nodes;
};

static inline u32 tree_leaves(const struct tree *tree)
{
	return (tree->nr_nodes + 1) / 2;
}

static inline u32 tree_child(const struct tree *tree, u32 index,
			     const double *x)
{
	const struct tree_node *node = &tree->nodes[index];

	return x[node->feature] <= node->threshold ? index + 1 : node->right;
}

/* Splits until nothing is gained.  Free the nodes afterwards. */
struct tree tree_grow(const struct samples *training, u32 nr_features);

/* One tree on the way from the full one to the root alone. */
struct pruning_step {
	u32 leaves;
	double cost;
	double validation_sse;
};

/*
 * Collapses the weakest split again and again, and keeps the tree that does
 * best on @validation.  @steps, unless NULL, has room for one for each leaf.
 */
void tree_prune(struct tree *tree, const struct samples *validation,
		struct pruning_step *steps);

const struct tree_node *tree_leaf(const struct tree *tree, const double *x);

/* Adds the gain of each split to its feature's. */
void tree_add_gains(const struct tree *tree, double gains[MAX_FEATURES]);

#endif
