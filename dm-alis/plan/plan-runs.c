// SPDX-License-Identifier: GPL-2.0
/* The runs' half of a plan. */
#include "plan.h"
#include "runs.h"

/* Bounds the work of a lookup, as reads of any shape may overlap. */
#define MAX_RUNS_OF_A_BLOCK 4

/* An unchanged part of a run stays in place if it is long enough to repay a seek. */
#define MIN_KEPT_COPIES 128U

/* A copy of the old directory that @planned could be, or NULL. */
static struct alis_copy *find_old(struct alis_planner *planner,
				  const struct alis_copy *planned)
{
	struct alis_overlap overlap = alis_overlap(&planner->area->directory,
						   planned->home,
						   planned->home + 1);
	struct alis_copy *old;

	while ((old = alis_overlap_next(&overlap)))
		if (old->kind == ALIS_RUN && !old->kept &&
		    old->home == planned->home &&
		    old->nr_blocks == planned->nr_blocks)
			return old;
	return NULL;
}

/* How many of @count planned copies already lie in that order from @old on. */
static u32 common_length(struct alis_planner *planner,
			 const struct alis_copy *planned, u32 count,
			 const struct alis_copy *old)
{
	const struct alis_directory *directory = &planner->area->directory;
	u32 left = directory->copies + directory->nr_copies - old;
	u32 i;

	for (i = 0; i < min(count, left); i++)
		if (old[i].kept || old[i].group != old->group ||
		    old[i].home != planned[i].home ||
		    old[i].nr_blocks != planned[i].nr_blocks)
			break;
	return i;
}

static void keep_unchanged(struct alis_planner *planner, struct alis_copy *run,
			   u32 count)
{
	u32 length, i, j;

	for (i = 0; i < count; i += length ?: 1) {
		struct alis_copy *old = find_old(planner, &run[i]);

		length = old ? common_length(planner, &run[i], count - i, old) :
			       0;
		if (length >= min(count, MIN_KEPT_COPIES))
			for (j = 0; j < length; j++)
				alis_plan_keep(&run[i + j], &old[j]);
		alis_yield(planner->area->yield);
	}
}

static bool worth_copying(struct alis_planner *planner, sl_blocknr_t first,
			  u32 nr_blocks)
{
	u32 i;

	for (i = 0; i < nr_blocks; i++) {
		const struct alis_unit *unit =
			alis_heat_find(&planner->learner->heat, first + i);

		if (!unit || (unit->planned < MAX_RUNS_OF_A_BLOCK &&
			      !alis_write_mostly(planner->learner, unit)))
			return true;
	}
	return false;
}

static void count_planned(struct alis_planner *planner, sl_blocknr_t first,
			  u32 nr_blocks)
{
	u32 i;

	for (i = 0; i < nr_blocks; i++) {
		struct alis_unit *unit = alis_heat_find(&planner->learner->heat,
							first + i);

		if (unit && unit->planned < MAX_RUNS_OF_A_BLOCK)
			unit->planned++;
	}
}

static bool add_vertex(struct alis_planner *planner,
		       const struct alis_vertex *vertex)
{
	u32 done;

	for (done = 0; done < vertex->nr_blocks; done += ALIS_COPY_BLOCKS) {
		u32 nr_blocks = min_t(u32, vertex->nr_blocks - done,
				      ALIS_COPY_BLOCKS);
		sl_blocknr_t first = vertex->first + done;

		if (!worth_copying(planner, first, nr_blocks))
			continue;
		if (!alis_plan_add(planner, first, nr_blocks, ALIS_RUN))
			return false;
		count_planned(planner, first, nr_blocks);
	}
	return true;
}

/* Returns false once the area is full. */
static bool add_run(struct alis_planner *planner,
		    const struct alis_discovery *discovery)
{
	struct alis_directory *next = &planner->next;
	u32 first = next->nr_copies;
	bool room = true;
	u32 i;

	for (i = 0; room && i < discovery->length; i++) {
		room = add_vertex(planner, alis_run_vertex(discovery, i));
		alis_yield(planner->area->yield);
	}
	keep_unchanged(planner, &next->copies[first], next->nr_copies - first);
	planner->next_group++;
	return room;
}

static void exclude_rare(struct alis_planner *planner)
{
	u32 i;

	for (i = 0; i < planner->learner->graph.nr_vertices; i++) {
		struct alis_vertex *vertex =
			&planner->learner->graph.vertices[i];
		struct alis_copy first = {
			.home = vertex->first,
			.nr_blocks = min_t(u32, vertex->nr_blocks,
					   ALIS_COPY_BLOCKS),
		};

		vertex->marked = vertex->seen < planner->min_seen &&
				 !find_old(planner, &first);
		alis_yield(planner->area->yield);
	}
}

void alis_plan_runs(struct alis_planner *planner)
{
	struct alis_discovery discovery;

	alis_discovery_begin(&discovery, &planner->learner->graph,
			     planner->learner->tau, planner->theta);
	exclude_rare(planner);
	while (alis_next_run(&discovery) && add_run(planner, &discovery))
		;
	alis_discovery_end(&discovery);
}
