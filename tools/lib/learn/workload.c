// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include <lib/analyze/analysis.h>
#include <lib/trace/alloc.h>

#include "vectors.h"

const char *const workload_feature_names[WORKLOAD_FEATURES] = {
	"requests",	 "burst_size",	"burst_gap_ms", "entropy_time",
	"entropy_lbn",	 "mutual_info", "seek",		"lru_stack",
	"sequentiality", "run_length",	"read_ratio",	"size",
};

/**
 * struct workload_walk - the state
 * @scout: runs one interval ahead, since entropy needs the count beforehand
 * @next: the first request of the next interval, if @has_next
 */
struct workload_walk {
	const struct trace *trace;
	u64 interval_ns;
	struct trace_cursor scout;
	struct trace_request next;
	bool has_next;
	struct request_walk *requests;
	struct workload_vector vector;
};

/* What one interval adds up; @run is the length of the current one. */
struct sums {
	u64 requests, reads, sectors;
	u64 bursts, burst_gaps_ns;
	u64 seeks, reuses;
	double seek_sectors, reuse_depths;
	u64 sequential, run, runs, in_runs;
	struct request_vector last;
};

int workload_check(const struct trace *trace, u64 interval_ns)
{
	u64 most = min(trace->duration_ns / interval_ns + 1, trace->transfers);

	if (!trace->timed)
		return fail(
			EXIT_BAD_INPUT,
			"%s has no times; 'seekless replay -o' gives it some",
			trace->name);
	if (most > WORKLOAD_MAX_INTERVALS)
		return fail(
			EXIT_BAD_INPUT,
			"%s spans more than %d intervals; choose a longer --interval",
			trace->name, WORKLOAD_MAX_INTERVALS);
	return EXIT_OK;
}

struct workload_walk *workload_walk_start(const struct trace *trace,
					  u64 interval_ns)
{
	struct workload_walk *walk;

	ALLOCATE(walk, 1);
	walk->trace = trace;
	walk->interval_ns = interval_ns;
	walk->requests = request_walk_start(trace, false);
	trace_start(&walk->scout, trace);
	walk->has_next = trace_next_transfer(&walk->scout, &walk->next);
	return walk;
}

void workload_walk_stop(struct workload_walk *walk)
{
	trace_stop(&walk->scout);
	request_walk_stop(walk->requests);
	free(walk);
}

static void add_to_runs(struct sums *sums, const struct request_vector *vector)
{
	if (vector->of[REQUEST_LBN_DIFF] != sums->last.of[REQUEST_LBN_DIFF])
		sums->run = 0;
	if (!vector->of[REQUEST_SEQ])
		return;
	sums->sequential++;
	if (++sums->run == 2) {
		sums->runs++;
		sums->in_runs++;
	}
	sums->in_runs += sums->run >= 2;
}

static void add_request(struct sums *sums, const struct request_vector *vector)
{
	const struct trace_request *request = &vector->request;
	u64 gap_ns = request->time_ns - sums->last.request.time_ns;

	if (!sums->requests++ || gap_ns > BURST_GAP_NS)
		sums->bursts++;
	else
		sums->burst_gaps_ns += gap_ns;
	sums->reads += request->op == SL_READ;
	sums->sectors += request->sectors;
	sums->seeks += !!vector->position;
	sums->seek_sectors += fabs(vector->of[REQUEST_LBN_DIFF]);
	if (vector->of[REQUEST_LRU_STACK] != LRU_STACK_FIRST_USE) {
		sums->reuses++;
		sums->reuse_depths += vector->of[REQUEST_LRU_STACK];
	}
	add_to_runs(sums, vector);
	sums->last = *vector;
}

static void fill_vector(double *of, const struct sums *sums,
			struct entropy_plot plot)
{
	double requests = sums->requests;

	of[WORKLOAD_REQUESTS] = requests;
	of[WORKLOAD_BURST_SIZE] = requests / sums->bursts;
	of[WORKLOAD_BURST_GAP] = share_of(sums->burst_gaps_ns,
					  requests - sums->bursts) /
				 NSEC_PER_MSEC;
	of[WORKLOAD_ENTROPY_TIME] = fmin(plot.time_slope, 1);
	of[WORKLOAD_ENTROPY_LBN] = fmin(plot.address_slope, 1);
	of[WORKLOAD_MUTUAL_INFO] = fmin(fmax(entropy_mutual_slope(&plot), 0),
					1);
	of[WORKLOAD_SEEK] = share_of(sums->seek_sectors, sums->seeks);
	of[WORKLOAD_LRU_STACK] = share_of(sums->reuse_depths, sums->reuses);
	of[WORKLOAD_SEQUENTIALITY] = sums->sequential / requests;
	of[WORKLOAD_RUN_LENGTH] = share_of(sums->in_runs, sums->runs);
	of[WORKLOAD_READ_RATIO] = sums->reads / requests;
	of[WORKLOAD_SIZE] = sums->sectors / requests;
}

static u64 count_until(struct workload_walk *walk, u64 end_ns)
{
	u64 count = 0;

	for (; walk->has_next && walk->next.time_ns < end_ns; count++)
		walk->has_next = trace_next_transfer(&walk->scout, &walk->next);
	return count;
}

const struct workload_vector *workload_walk_next(struct workload_walk *walk)
{
	struct workload_vector *vector = &walk->vector;
	const struct trace *trace = walk->trace;
	u64 start_ns, length_ns, count;
	struct entropy *entropy;
	struct sums sums = {};

	if (!walk->has_next)
		return NULL;
	memset(vector, 0, sizeof(*vector));
	vector->index = walk->next.time_ns / walk->interval_ns;
	start_ns = vector->index * walk->interval_ns;
	length_ns = min(walk->interval_ns, trace->duration_ns - start_ns + 1);
	count = count_until(walk, start_ns + length_ns);

	for (entropy = entropy_create(count); count; count--) {
		struct request_vector each;
		const struct trace_request *request = &each.request;

		request_walk_next(walk->requests, &each);
		entropy_add(entropy,
			    (double)(request->time_ns - start_ns) / length_ns,
			    trace_address_share(trace, request->sector));
		if (request->response_ns != TRACE_NO_RESPONSE)
			histogram_add(&vector->response_ns,
				      request->response_ns);
		vector->type_changes += sums.requests &&
					request->op != sums.last.request.op;
		add_request(&sums, &each);
	}
	fill_vector(vector->of, &sums, entropy_finish(entropy));
	return vector;
}
