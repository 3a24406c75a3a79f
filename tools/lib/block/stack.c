// SPDX-License-Identifier: GPL-2.0
/* Follows I/O down a stack of block devices. */
#include <stdlib.h>

#include "block.h"
#include <lib/text/report.h>
#include "loop.h"

bool block_each_backing(const struct block *block, block_visit_fn visit,
			void *context)
{
	struct block disk;

	if (block_get_whole_disk(block, &disk))
		return visit(&disk, context);
	return block_each_below(block, visit, context) ||
	       loop_each_backing(block, visit, context);
}

struct descent {
	block_walk_fn visit;
	void *context;
	dev_t *visited;
	size_t count;
};

static bool descend(const struct block *block, void *context)
{
	struct descent *descent = context;
	enum block_walk step;
	size_t i;

	for (i = 0; i < descent->count; i++)
		if (descent->visited[i] == block->dev)
			return false;
	descent->visited = need_memory(reallocarray(
		descent->visited, descent->count + 1, sizeof(dev_t)));
	descent->visited[descent->count++] = block->dev;
	step = descent->visit(block, descent->context);
	if (step == BLOCK_WALK_DESCEND)
		return block_each_backing(block, descend, descent);
	return step == BLOCK_WALK_FOUND;
}

bool block_walk_down(const struct block *top, block_walk_fn visit,
		     void *context)
{
	struct descent descent = { .visit = visit, .context = context };
	bool found = descend(top, &descent);

	free(descent.visited);
	return found;
}

bool block_any(const struct block *block, void *context)
{
	return true;
}
