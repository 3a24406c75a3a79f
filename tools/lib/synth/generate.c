// SPDX-License-Identifier: GPL-2.0
/* PQRS places the requests; this gives them sizes, directions and runs. */
#include <lib/text/report.h>
#include <lib/stats/random.h>

#include "profile.h"

#define MAX_DRAWS 1000
#define PROGRESS_REQUESTS 4096

/**
 * struct synth - a trace being written
 * @start_ns: of the current interval, like the three members that follow
 * @sequential: how many of its requests continued a run
 * @run_left: how many more will
 */
struct synth {
	const struct profile *profile;
	struct synth_options options;
	FILE *file;
	u64 random;
	u64 total;
	struct trace_request last;

	u64 start_ns;
	u64 length_ns;
	const double *of;
	u64 requests;
	u64 sequential;
	u64 run_left;
};

/* A whole number from 0 up with this @mean: the exponential, made discrete. */
static double draw_geometric(struct synth *synth, double mean)
{
	if (mean <= 0)
		return 0;
	return floor(random_exponential(&synth->random, 1 / log1p(1 / mean)));
}

static void start_afresh(struct synth *synth, double address)
{
	struct trace_request *request = &synth->last;
	u64 span = synth->options.span_sectors;
	double mean_sectors = synth->of[WORKLOAD_SIZE];
	u32 unit = mean_sectors >= SL_BLOCK_SECTORS ? SL_BLOCK_SECTORS : 1;
	double sectors = unit *
			 (1 + draw_geometric(synth, mean_sectors / unit - 1));

	request->sectors = fmin(sectors, min(span, TRACE_MAX_TRANSFER_SECTORS));
	request->sector = round_down((u64)(address * span), unit);
	request->sector = min(request->sector, span - request->sectors);
	if (!synth->requests ||
	    random_share(&synth->random) >= synth->profile->type_memory)
		request->op = random_share(&synth->random) <
					      synth->of[WORKLOAD_READ_RATIO] ?
				      SL_READ :
				      SL_WRITE;
	synth->run_left = 0;
	if (synth->sequential <
	    synth->of[WORKLOAD_SEQUENTIALITY] * (synth->requests + 1))
		synth->run_left =
			2 + draw_geometric(synth,
					   synth->of[WORKLOAD_RUN_LENGTH] - 2);
}

static void emit(void *context, double time, double address)
{
	struct synth *synth = context;
	struct trace_request *request = &synth->last;

	if (synth->run_left && trace_request_end(request) + request->sectors <=
				       synth->options.span_sectors) {
		request->sector += request->sectors;
		synth->run_left--;
		synth->sequential++;
	} else {
		start_afresh(synth, address);
	}
	synth->requests++;
	request->time_ns = synth->start_ns + (u64)(time * synth->length_ns);
	if (request->time_ns >= synth->options.duration_ns ||
	    ferror(synth->file))
		return;
	trace_write_request(synth->file, request, false);
	if (!(++synth->total % PROGRESS_REQUESTS))
		progress("generating", request->time_ns,
			 synth->options.duration_ns);
}

static void generate_interval(struct synth *synth,
			      const struct profile_interval *interval,
			      u64 start_ns, u64 length_ns)
{
	struct pqrs_generator generator = {
		.shares = synth->options.b_model ?
				  pqrs_uncorrelated(interval->shares) :
				  interval->shares,
		.time_key = sim_random(&synth->random),
		.address_key = synth->profile->key,
		.random = &synth->random,
		.emit = emit,
		.context = synth,
	};

	synth->start_ns = start_ns;
	synth->length_ns = length_ns;
	synth->of = interval->of;
	synth->requests = 0;
	synth->sequential = 0;
	synth->run_left = 0;
	pqrs_generate(&generator, llround(interval->of[WORKLOAD_REQUESTS]));
}

static bool goes_on(const struct synth *synth, u64 time_ns)
{
	return time_ns < synth->options.duration_ns && !ferror(synth->file);
}

static void imitate(struct synth *synth)
{
	const struct profile *profile = synth->profile;

	for (u64 lap_ns = 0; goes_on(synth, lap_ns);
	     lap_ns += profile->duration_ns) {
		for (u32 i = 0; i < profile->nr_intervals; i++) {
			u64 at_ns = profile->intervals[i].index *
				    profile->interval_ns;

			if (goes_on(synth, lap_ns + at_ns))
				generate_interval(synth, &profile->intervals[i],
						  lap_ns + at_ns,
						  min(profile->interval_ns,
						      profile->duration_ns -
							      at_ns));
		}
	}
}

/* A corner of the box may describe no load at all. */
static bool is_possible(struct profile_interval *interval)
{
	const double *of = interval->of;
	double sequential = of[WORKLOAD_SEQUENTIALITY] * of[WORKLOAD_REQUESTS];
	double run = of[WORKLOAD_RUN_LENGTH];

	if (sequential >= 2 ? run < 2 || run > sequential : run >= 2)
		return false;
	return of[WORKLOAD_MUTUAL_INFO] >= 0 && profile_fit_interval(interval);
}

static struct profile_interval draw_interval(struct synth *synth,
					     const double *low,
					     const double *high)
{
	const struct profile *profile = synth->profile;
	struct profile_interval interval = {};

	for (int draw = 0; draw < MAX_DRAWS; draw++) {
		for (int i = 0; i < WORKLOAD_FEATURES; i++)
			interval.of[i] = low[i] +
					 (high[i] - low[i]) *
						 random_share(&synth->random);
		if (is_possible(&interval))
			return interval;
	}
	return profile->intervals[sim_random_below(&synth->random,
						   profile->nr_intervals)];
}

static void explore(struct synth *synth)
{
	const struct profile *profile = synth->profile;
	double low[WORKLOAD_FEATURES], high[WORKLOAD_FEATURES];
	u64 length_ns = min(profile->interval_ns, profile->duration_ns);

	for (int i = 0; i < WORKLOAD_FEATURES; i++) {
		low[i] = INFINITY;
		high[i] = -INFINITY;
		for (u32 each = 0; each < profile->nr_intervals; each++) {
			low[i] = fmin(low[i], profile->intervals[each].of[i]);
			high[i] = fmax(high[i], profile->intervals[each].of[i]);
		}
	}
	for (u64 at_ns = 0; goes_on(synth, at_ns); at_ns += length_ns) {
		struct profile_interval interval = draw_interval(synth, low,
								 high);

		generate_interval(synth, &interval, at_ns, length_ns);
	}
}

u64 synth_generate(const struct profile *profile,
		   const struct synth_options *options, FILE *file)
{
	struct synth synth = {
		.profile = profile,
		.options = *options,
		.file = file,
		.random = options->seed,
	};

	if (!options->duration_ns)
		synth.options.duration_ns = profile->duration_ns;
	if (!options->span_sectors)
		synth.options.span_sectors = profile->span_sectors;
	trace_write_header(file, false);
	if (options->training)
		explore(&synth);
	else
		imitate(&synth);
	progress_end();
	return synth.total;
}
