// SPDX-License-Identifier: GPL-2.0
/*
 * No probe can tell at which angle each sector lies.  For most loads that
 * averages out, but steady streams keep their angles to each other, and the
 * bare disk's time hangs on them.  So the head of the trace is played on
 * platters that differ in nothing else, and the most fitting one is kept.
 */
#include <math.h>

#include <lib/stats/errors.h>
#include <lib/trace/alloc.h>

#include "prediction.h"

#define PLATTERS 16
#define HEAD_REQUESTS 4000

/* Sums to a turn within a few thousand tracks, and costs no bandwidth. */
#define SKEW_STEP_NS 251

/* A trace that no platter comes this near was taken on another kind of disk. */
#define SAME_DISK_ERROR 0.1

static void turn_platter(struct disk_model *model, u32 probed_switch_ns, u32 n)
{
	model->track_switch_ns = min(probed_switch_ns + n * SKEW_STEP_NS,
				     model->rotation_ns);
}

static u32 nearest(const double *times_ns, double wanted_ns)
{
	u32 best = 0;

	for (u32 i = 1; i < PLATTERS; i++)
		if (fabs(times_ns[i] - wanted_ns) <
		    fabs(times_ns[best] - wanted_ns))
			best = i;
	return best;
}

/* The platter that waits as the traced one did, or else the most ordinary. */
static u32 choose(const double *times_ns, double traced_ns)
{
	u32 best = nearest(times_ns, traced_ns);
	double sorted_ns[PLATTERS];

	if (fabs(times_ns[best] - traced_ns) <= SAME_DISK_ERROR * traced_ns)
		return best;
	memcpy(sorted_ns, times_ns, sizeof(sorted_ns));
	return nearest(times_ns, stats_quantile(sorted_ns, PLATTERS, 0.5));
}

int prediction_fit_angles(struct prediction *prediction)
{
	struct machine *machine = &prediction->machine;
	struct disk_model *model = &machine->disk.model;
	u32 probed_switch_ns = model->track_switch_ns;
	struct load head = prediction->load;
	double times_ns[PLATTERS];
	struct trial *bare;
	int status = EXIT_OK;

	if (!machine->probed || !model->rotation_ns)
		return EXIT_OK;
	head.trace.requests = min_t(u64, head.trace.requests, HEAD_REQUESTS);
	ALLOCATE(bare, 1);
	for (u32 i = 0; i < PLATTERS && !status; i++) {
		turn_platter(model, probed_switch_ns, i);
		status = trial_run(bare, &machine->config, &head, NULL);
		times_ns[i] = bare->whole.score.waiting_ns;
	}
	free(bare);
	if (!status)
		turn_platter(model, probed_switch_ns,
			     choose(times_ns,
				    load_traced_waiting_ns(&head, false)));
	return status;
}
