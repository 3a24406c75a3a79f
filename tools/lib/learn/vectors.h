/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The two descriptions of a load in Wang (2006): a vector for each request, and
 * one for each interval.  Times are in milliseconds, addresses and sizes in
 * sectors.  Only reads and writes count.
 */
#ifndef LEARN_VECTORS_H
#define LEARN_VECTORS_H

#include <lib/stats/histogram.h>
#include <lib/trace/trace.h>

#define COUNT_WINDOWS 6
#define LBN_DIFFS 3
#define LRU_STACK_FIRST_USE 2147483647.0

enum request_feature {
	/* Arrivals in the last 1, 10, ... 100,000 ms. */
	REQUEST_COUNT,
	REQUEST_LBN = REQUEST_COUNT + COUNT_WINDOWS,
	/* The start less that of the last request, the one before, and so on. */
	REQUEST_LBN_DIFF,
	REQUEST_IS_WRITE = REQUEST_LBN_DIFF + LBN_DIFFS,
	REQUEST_SIZE,
	REQUEST_LRU_STACK,
	REQUEST_SEQ,
	REQUEST_FEATURES,
	/* The start less the last request's end; only service time uses it. */
	REQUEST_GAP = REQUEST_FEATURES,
	SERVICE_FEATURES,
};

enum workload_feature {
	WORKLOAD_REQUESTS,
	WORKLOAD_BURST_SIZE,
	WORKLOAD_BURST_GAP,
	WORKLOAD_ENTROPY_TIME,
	WORKLOAD_ENTROPY_LBN,
	WORKLOAD_MUTUAL_INFO,
	WORKLOAD_SEEK,
	WORKLOAD_LRU_STACK,
	WORKLOAD_SEQUENTIALITY,
	WORKLOAD_RUN_LENGTH,
	WORKLOAD_READ_RATIO,
	WORKLOAD_SIZE,
	WORKLOAD_FEATURES,
};

extern const char *const request_feature_names[SERVICE_FEATURES];
extern const char *const workload_feature_names[WORKLOAD_FEATURES];

/**
 * struct request_vector - one request
 * @position: how many came before it
 * @alone: no other was in flight with it, so its response is its service time
 */
struct request_vector {
	struct trace_request request;
	u64 position;
	bool alone;
	double of[SERVICE_FEATURES];
};

/* Without @with_counts, the REQUEST_COUNT features stay 0. */
struct request_walk *request_walk_start(const struct trace *trace,
					bool with_counts);
bool request_walk_next(struct request_walk *walk,
		       struct request_vector *vector);
void request_walk_stop(struct request_walk *walk);

/**
 * struct workload_vector - one interval that has requests
 * @index: it begins this many intervals into the trace
 * @type_changes: from a read to a write or back
 */
struct workload_vector {
	u64 index;
	double of[WORKLOAD_FEATURES];
	u64 type_changes;
	struct histogram response_ns;
};

#define WORKLOAD_INTERVAL_S 60
#define WORKLOAD_MAX_INTERVALS 100000

/* Returns an exit status: the trace needs times, and not too many intervals. */
int workload_check(const struct trace *trace, u64 interval_ns);

/* The vector is valid until the next call; it is NULL at the end. */
struct workload_walk *workload_walk_start(const struct trace *trace,
					  u64 interval_ns);
const struct workload_vector *workload_walk_next(struct workload_walk *walk);
void workload_walk_stop(struct workload_walk *walk);

#endif
