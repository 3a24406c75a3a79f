// SPDX-License-Identifier: GPL-2.0
/* Fits and stores a profile; Documentation/traces.rst describes the file. */
#include <math.h>
#include <sys/random.h>

#include <lib/text/document.h>
#include <lib/trace/alloc.h>

#include "profile.h"

#define SPAN_DIGITS 3
#define MAX_INTERVAL_REQUESTS 1e10

static const struct doc_format format = {
	.name = "seekless-profile",
	.version = 1,
	.made_by = "seekless synth fit",
};

static const struct {
	double min;
	double max;
} bounds[WORKLOAD_FEATURES] = {
	[WORKLOAD_REQUESTS] = { 1, MAX_INTERVAL_REQUESTS },
	[WORKLOAD_BURST_SIZE] = { 0, MAX_INTERVAL_REQUESTS },
	[WORKLOAD_BURST_GAP] = { 0, 10 },
	[WORKLOAD_ENTROPY_TIME] = { 0, 1 },
	[WORKLOAD_ENTROPY_LBN] = { 0, 1 },
	[WORKLOAD_MUTUAL_INFO] = { 0, 1 },
	[WORKLOAD_SEEK] = { 0, TRACE_MAX_SECTOR },
	[WORKLOAD_LRU_STACK] = { 0, LRU_STACK_FIRST_USE },
	[WORKLOAD_SEQUENTIALITY] = { 0, 1 },
	[WORKLOAD_RUN_LENGTH] = { 0, MAX_INTERVAL_REQUESTS },
	[WORKLOAD_READ_RATIO] = { 0, 1 },
	[WORKLOAD_SIZE] = { 1, TRACE_MAX_TRANSFER_SECTORS + 1 },
};

bool profile_fit_interval(struct profile_interval *interval)
{
	double time = interval->of[WORKLOAD_ENTROPY_TIME];
	double address = interval->of[WORKLOAD_ENTROPY_LBN];

	return pqrs_fit(&interval->shares, time, address,
			time + address - interval->of[WORKLOAD_MUTUAL_INFO]);
}

/* Down, so that a generated trace fits wherever the real one did. */
static u64 blur(u64 sectors)
{
	int hidden = max(ilog2(sectors) + 1 - SPAN_DIGITS, 0);

	return max_t(u64, sectors >> hidden << hidden, SL_BLOCK_SECTORS);
}

int profile_fit(struct profile *profile, const struct trace *trace,
		u64 interval_ns)
{
	double changes = 0, changes_by_chance = 0;
	const struct workload_vector *vector;
	struct workload_walk *walk;

	*profile = (struct profile){
		.interval_ns = interval_ns,
		.duration_ns = trace->duration_ns + 1,
		.span_sectors = blur(trace->end_sector - trace->first_sector),
	};
	if (workload_check(trace, interval_ns))
		return EXIT_BAD_INPUT;
	if (getentropy(&profile->key, sizeof(profile->key)))
		return fail(EXIT_FAILED, "cannot draw a key: %s",
			    strerror(errno));

	walk = workload_walk_start(trace, interval_ns);
	while ((vector = workload_walk_next(walk))) {
		struct profile_interval interval = { .index = vector->index };
		double reads = vector->of[WORKLOAD_READ_RATIO];

		memcpy(interval.of, vector->of, sizeof(interval.of));
		profile->nr_clamped += !profile_fit_interval(&interval);
		GROW(profile->intervals, profile->nr_intervals);
		profile->intervals[profile->nr_intervals++] = interval;
		changes += vector->type_changes;
		changes_by_chance += 2 * reads * (1 - reads) *
				     vector->of[WORKLOAD_REQUESTS];
	}
	workload_walk_stop(walk);
	if (changes < changes_by_chance)
		profile->type_memory = 1 - changes / changes_by_chance;
	return EXIT_OK;
}

void profile_save(const struct profile *profile, FILE *file)
{
	struct json_object *root = doc_create(&format), *list;

	doc_put_u64(root, "interval_ns", profile->interval_ns);
	doc_put_u64(root, "duration_ns", profile->duration_ns);
	doc_put_u64(root, "span_sectors", profile->span_sectors);
	doc_put_u64(root, "key", profile->key);
	doc_put_real(root, "type_memory", profile->type_memory);
	list = doc_put_array(root, "intervals");
	for (u32 i = 0; i < profile->nr_intervals; i++) {
		const struct profile_interval *interval =
			&profile->intervals[i];
		struct json_object *entry = doc_put_object(list, NULL);

		doc_put_u64(entry, "index", interval->index);
		for (int feature = 0; feature < WORKLOAD_FEATURES; feature++)
			doc_put_real(entry, workload_feature_names[feature],
				     interval->of[feature]);
		doc_put_real(entry, "p", interval->shares.p);
		doc_put_real(entry, "q", interval->shares.q);
		doc_put_real(entry, "r", interval->shares.r);
		doc_put_real(entry, "s", interval->shares.s);
	}
	doc_write(file, root);
}

static void get_interval(struct doc *doc, struct json_object *entry,
			 struct profile_interval *interval)
{
	struct pqrs *shares = &interval->shares;

	for (int feature = 0; feature < WORKLOAD_FEATURES; feature++)
		interval->of[feature] =
			doc_get_real(doc, entry,
				     workload_feature_names[feature],
				     bounds[feature].min, bounds[feature].max);
	shares->p = doc_get_real(doc, entry, "p", 0, 1);
	shares->q = doc_get_real(doc, entry, "q", 0, 1);
	shares->r = doc_get_real(doc, entry, "r", 0, 1);
	shares->s = doc_get_real(doc, entry, "s", 0, 1);
	if (fabs(shares->p + shares->q + shares->r + shares->s - 1) > 1e-3)
		doc_fault(doc,
			  "in interval %llu, p, q, r and s do not add up to 1",
			  interval->index);
}

int profile_load(struct profile *profile, const char *path)
{
	struct json_object *list;
	u64 least_index = 0;
	struct doc doc;

	*profile = (struct profile){};
	doc_load(&doc, path, &format);
	profile->interval_ns = doc_get_u64(&doc, doc.root, "interval_ns",
					   NSEC_PER_SEC, TRACE_DAY_NS);
	profile->duration_ns = doc_get_u64(&doc, doc.root, "duration_ns", 1,
					   TRACE_MAX_DAYS * TRACE_DAY_NS + 1);
	profile->span_sectors = doc_get_u64(&doc, doc.root, "span_sectors",
					    SL_BLOCK_SECTORS, TRACE_MAX_SECTOR);
	profile->key = doc_get_u64(&doc, doc.root, "key", 0, U32_MAX);
	profile->type_memory = doc_get_real(&doc, doc.root, "type_memory", 0,
					    1);
	list = doc_get_array(&doc, doc.root, "intervals", 1,
			     WORKLOAD_MAX_INTERVALS, &profile->nr_intervals);

	ALLOCATE(profile->intervals, profile->nr_intervals);
	for (u32 i = 0; i < profile->nr_intervals; i++) {
		struct json_object *entry = json_object_array_get_idx(list, i);
		struct profile_interval *interval = &profile->intervals[i];

		interval->index = doc_get_u64(&doc, entry, "index", least_index,
					      (profile->duration_ns - 1) /
						      profile->interval_ns);
		least_index = interval->index + 1;
		get_interval(&doc, entry, interval);
	}
	return doc_finish(&doc);
}
