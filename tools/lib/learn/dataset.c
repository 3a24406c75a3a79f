// SPDX-License-Identifier: GPL-2.0
/* Turns traces into samples. */
#include <math.h>

#include <lib/stats/random.h>

#include "model.h"

const struct target_info model_targets[TARGETS] = {
	[TARGET_MEAN] = { "mean", "Mean response time of an interval",
			  "intervals", WORKLOAD_FEATURES,
			  workload_feature_names },
	[TARGET_P50] = { "p50", "Median response time of an interval",
			 "intervals", WORKLOAD_FEATURES,
			 workload_feature_names },
	[TARGET_P90] = { "p90", "90th percentile of an interval", "intervals",
			 WORKLOAD_FEATURES, workload_feature_names },
	[TARGET_RESPONSE] = { "response", "Response time of one request",
			      "requests", REQUEST_FEATURES,
			      request_feature_names },
	[TARGET_SERVICE] = { "service",
			     "Service time of a request that has the disk to itself",
			     "requests", SERVICE_FEATURES,
			     request_feature_names },
};

static void add(struct dataset *dataset, enum target target, const double *x,
		bool known, double ns)
{
	struct sample sample = {
		.log_y = known ? log(fmax(ns, 1) / NSEC_PER_MSEC) : NAN,
	};

	memcpy(sample.x, x, model_targets[target].nr_features * sizeof(*x));
	samples_add(&dataset->of[target], &sample);
}

static void add_intervals(struct dataset *dataset, const struct trace *trace,
			  u64 interval_ns, bool labelled)
{
	struct workload_walk *walk = workload_walk_start(trace, interval_ns);
	const struct workload_vector *vector;

	while ((vector = workload_walk_next(walk))) {
		const struct histogram *times = &vector->response_ns;

		if (labelled && !times->count)
			continue;
		add(dataset, TARGET_MEAN, vector->of, labelled,
		    histogram_mean(times));
		add(dataset, TARGET_P50, vector->of, labelled,
		    histogram_quantile(times, 0.5));
		add(dataset, TARGET_P90, vector->of, labelled,
		    histogram_quantile(times, 0.9));
	}
	workload_walk_stop(walk);
}

static void add_requests(struct dataset *dataset, const struct trace *trace,
			 u32 max_requests, bool labelled)
{
	struct request_walk *walk = request_walk_start(trace, true);
	struct request_vector vector;
	u64 random = 0;

	while (request_walk_next(walk, &vector)) {
		u64 ns = vector.request.response_ns;

		/* At random, since every nth could fall in step with the load. */
		if (sim_random_below(&random, trace->transfers) >=
			    max_requests ||
		    (labelled && ns == TRACE_NO_RESPONSE))
			continue;
		add(dataset, TARGET_RESPONSE, vector.of, labelled, ns);
		if (vector.alone || !labelled)
			add(dataset, TARGET_SERVICE, vector.of, labelled, ns);
	}
	request_walk_stop(walk);
}

void dataset_add(struct dataset *dataset, const struct trace *trace,
		 u64 interval_ns, u32 max_requests, bool labelled)
{
	add_intervals(dataset, trace, interval_ns, labelled);
	add_requests(dataset, trace, max_requests, labelled);
}

void dataset_free(struct dataset *dataset)
{
	for (enum target target = 0; target < TARGETS; target++)
		free(dataset->of[target].items);
}
