// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include <lib/text/document.h>

#include "analysis.h"

static void put_mix(struct json_object *root, const struct analysis *analysis)
{
	static const char *const names[TRACE_OPS] = { "reads", "writes",
						      "discards", "flushes" };
	const struct trace *trace = analysis->trace;

	for (int op = 0; op < TRACE_OPS; op++) {
		struct json_object *object = doc_put_object(root, names[op]);
		const struct direction *of;

		doc_put_u64(object, "requests", trace->op_requests[op]);
		doc_put_u64(object, "bytes",
			    trace->op_sectors[op] * TRACE_SECTOR_BYTES);
		if (op > SL_WRITE)
			continue;
		of = &analysis->of[op];
		histogram_put_json(object, "size_bytes", &of->bytes);
		if (of->response_ns.count)
			histogram_put_json(object, "response_ns",
					   &of->response_ns);
		doc_put_real(object, "adjacent_share",
			     share_of(of->adjacent, of->bytes.count));
		doc_put_real(object, "in_stream_share",
			     share_of(of->in_stream, of->bytes.count));
		doc_put_u64(object, "streams", of->streams);
		doc_put_u64(object, "stream_bytes",
			    of->stream_sectors * TRACE_SECTOR_BYTES);
	}
}

static void put_reuse(struct json_object *root, const struct analysis *analysis)
{
	struct json_object *set = doc_put_object(root, "working_set"), *curve;
	const struct reuse_summary *reuse = &analysis->reuse;

	doc_put_u64(set, "bytes", reuse->touched_bytes);
	doc_put_u64(set, "read_bytes", reuse->read_bytes);
	doc_put_u64(set, "written_bytes", reuse->written_bytes);
	doc_put_u64(set, "read_and_written_bytes",
		    reuse->read_and_written_bytes);
	doc_put_u64(set, "sampled_one_in", BIT_ULL(reuse->sample_shift));
	doc_put_real(set, "reread_share", reuse->reread_share);
	doc_put_real(set, "scattered_reread_share",
		     reuse->scattered_reread_share);

	curve = doc_put_array(root, "miss_ratio_curve");
	if (!analysis->of[SL_READ].bytes.count)
		return;
	for (u32 size = reuse->first_size; size <= reuse->last_size; size++) {
		struct json_object *point = doc_put_object(curve, NULL);

		doc_put_u64(point, "cache_bytes", reuse_size_bytes(size));
		doc_put_real(point, "miss_ratio", reuse->miss_ratio[size]);
	}
}

static void put_bursts(struct json_object *object,
		       const struct analysis *analysis)
{
	const struct trace *trace = analysis->trace;

	doc_put_real(object, "mean_per_s",
		     (double)trace->transfers * NSEC_PER_SEC /
			     trace->duration_ns);
	doc_put_u64(object, "peak_per_s", analysis->peak_per_s);
	doc_put_u64(object, "count", analysis->bursts);
	doc_put_real(object, "mean_requests",
		     (double)trace->transfers / analysis->bursts);
	doc_put_real(object, "mean_gap_ns",
		     share_of(analysis->burst_gaps_ns,
			      trace->transfers - analysis->bursts));
	doc_put_real(object, "bias",
		     entropy_bias(analysis->entropy.time_slope));
}

static void put_idle(struct json_object *object,
		     const struct analysis *analysis)
{
	struct json_object *list;

	doc_put_u64(object, "longest_ns", analysis->longest_idle_ns);
	doc_put_real(object, "slot_share",
		     1 - share_of(analysis->busy_slots, analysis->slots));
	list = doc_put_array(object, "periods");
	for (int i = 0; i < ANALYSIS_IDLE_CLASSES; i++) {
		struct json_object *entry = doc_put_object(list, NULL);
		const struct idle_class *class = &analysis->idle[i];

		doc_put_u64(entry, "at_least_ns", class->least_ns);
		doc_put_u64(entry, "count", class->periods);
		doc_put_real(entry, "time_share",
			     share_of(class->total_ns, analysis->span_ns));
	}
}

static void put_entropy(struct json_object *object,
			const struct entropy_plot *plot)
{
	struct json_object *list;

	doc_put_real(object, "time_slope", plot->time_slope);
	doc_put_real(object, "address_slope", plot->address_slope);
	doc_put_real(object, "joint_slope", plot->joint_slope);
	doc_put_real(object, "mutual_information",
		     fmax(entropy_mutual_slope(plot), 0));
	list = doc_put_array(object, "plot");
	for (u32 scale = 1; scale <= plot->scales; scale++) {
		struct json_object *point = doc_put_object(list, NULL);

		doc_put_u64(point, "scale", scale);
		doc_put_real(point, "time", plot->time[scale]);
		doc_put_real(point, "address", plot->address[scale]);
		doc_put_real(point, "joint", plot->joint[scale]);
	}
}

struct json_object *analysis_to_json(const struct analysis *analysis)
{
	struct json_object *root = json_object_new_object();

	doc_put(root, "trace", trace_to_json(analysis->trace));
	put_mix(root, analysis);
	histogram_put_json(root, "jump_bytes", &analysis->jump_bytes);
	put_reuse(root, analysis);
	if (analysis->trace->timed) {
		put_bursts(doc_put_object(root, "bursts"), analysis);
		put_idle(doc_put_object(root, "idle"), analysis);
	}
	put_entropy(doc_put_object(root, "entropy"), &analysis->entropy);
	return root;
}
