// SPDX-License-Identifier: GPL-2.0
/* The samples are sorted once by each feature, and splits keep those orders. */
#include <math.h>

#include <lib/trace/alloc.h>

#include "tree.h"

/* Bounds the time on data that would be peeled off one sample at a time. */
#define MAX_DEPTH 64
/* Gains that differ by less than this share are rounding, and so a tie. */
#define ROUNDING 1e-9
/* Fewer samples say nothing about spread; such a node inherits its parent's. */
#define MIN_FOR_DEVIATION 5

/**
 * struct grower - the state
 * @orders: for each feature, the samples by its value.  A node's samples are
 *	the same stretch of each.
 */
struct grower {
	const struct sample *samples;
	u32 nr_features;
	u32 *orders[MAX_FEATURES];
	u32 *spare;
	struct tree tree;
};

struct stretch {
	u32 first;
	u32 count;
};

void samples_add(struct samples *samples, const struct sample *sample)
{
	GROW(samples->items, samples->count);
	samples->items[samples->count++] = *sample;
}

static void summarize(const struct grower *grower, struct stretch stretch,
		      struct tree_node *node)
{
	const u32 *order = grower->orders[0] + stretch.first;

	for (u32 i = 0; i < stretch.count; i++) {
		double log_y = grower->samples[order[i]].log_y;
		double off = log_y - node->log_mean;

		node->log_mean += off / (i + 1);
		node->sse += off * (log_y - node->log_mean);
		node->mean += exp(log_y) / stretch.count;
	}
	if (stretch.count >= MIN_FOR_DEVIATION)
		node->deviation = sqrt(node->sse / (stretch.count - 1));
}

static void try_feature(const struct grower *grower, struct stretch stretch,
			u32 feature, struct tree_node *node)
{
	const u32 *order = grower->orders[feature] + stretch.first;
	double left_sum = 0;

	for (u32 left = 1; left < stretch.count; left++) {
		const struct sample *last = &grower->samples[order[left - 1]];
		double low = last->x[feature];
		double high = grower->samples[order[left]].x[feature], gain;

		/* About the mean, the right side's sum is minus the left's. */
		left_sum += last->log_y - node->log_mean;
		if (low == high)
			continue;
		gain = left_sum * left_sum * stretch.count /
		       ((double)left * (stretch.count - left));
		if (gain <= node->gain + ROUNDING * node->sse)
			continue;
		node->gain = gain;
		node->feature = feature;
		node->threshold = (low + high) / 2 < high ? (low + high) / 2 :
							    low;
	}
}

/* Returns how many samples go left. */
static u32 partition(struct grower *grower, struct stretch stretch,
		     const struct tree_node *node)
{
	u32 left = 0;

	for (u32 feature = 0; feature < grower->nr_features; feature++) {
		u32 *order = grower->orders[feature] + stretch.first, right = 0;

		left = 0;
		for (u32 i = 0; i < stretch.count; i++) {
			if (grower->samples[order[i]].x[node->feature] <=
			    node->threshold)
				order[left++] = order[i];
			else
				grower->spare[right++] = order[i];
		}
		memcpy(order + left, grower->spare, right * sizeof(*order));
	}
	return left;
}

static void grow(struct grower *grower, struct stretch stretch, u32 depth,
		 double parent_deviation)
{
	struct tree *tree = &grower->tree;
	struct tree_node *node = &tree->nodes[tree->nr_nodes++];
	u32 left;

	node->deviation = parent_deviation;
	summarize(grower, stretch, node);
	for (u32 i = 0; i < grower->nr_features && depth < MAX_DEPTH; i++)
		try_feature(grower, stretch, i, node);
	if (!node->gain)
		return;
	left = partition(grower, stretch, node);
	grow(grower, (struct stretch){ stretch.first, left }, depth + 1,
	     node->deviation);
	node->right = tree->nr_nodes;
	grow(grower,
	     (struct stretch){ stretch.first + left, stretch.count - left },
	     depth + 1, node->deviation);
}

struct sort_key {
	const struct sample *samples;
	u32 feature;
};

static int compare_samples(const void *a, const void *b, void *context)
{
	const struct sort_key *key = context;
	double x = key->samples[*(const u32 *)a].x[key->feature];
	double y = key->samples[*(const u32 *)b].x[key->feature];

	return (x > y) - (x < y);
}

struct tree tree_grow(const struct samples *training, u32 nr_features)
{
	struct grower grower = {
		.samples = training->items,
		.nr_features = nr_features,
	};

	ALLOCATE(grower.tree.nodes, 2 * training->count);
	ALLOCATE(grower.spare, training->count);
	for (u32 feature = 0; feature < nr_features; feature++) {
		u32 *order = ALLOCATE(grower.orders[feature], training->count);

		for (u32 i = 0; i < training->count; i++)
			order[i] = i;
		qsort_r(order, training->count, sizeof(*order), compare_samples,
			&(struct sort_key){ training->items, feature });
	}
	grow(&grower, (struct stretch){ 0, training->count }, 0, 0);
	for (u32 feature = 0; feature < nr_features; feature++)
		free(grower.orders[feature]);
	free(grower.spare);
	return grower.tree;
}

const struct tree_node *tree_leaf(const struct tree *tree, const double *x)
{
	u32 index = 0;

	while (tree->nodes[index].right)
		index = tree_child(tree, index, x);
	return &tree->nodes[index];
}

void tree_add_gains(const struct tree *tree, double gains[MAX_FEATURES])
{
	for (u32 index = 0; index < tree->nr_nodes; index++)
		gains[tree->nodes[index].feature] += tree->nodes[index].gain;
}
