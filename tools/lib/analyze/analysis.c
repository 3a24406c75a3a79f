// SPDX-License-Identifier: GPL-2.0
#include <lib/trace/alloc.h>

#include "analysis.h"

/* A short trace can afford to be exact; for a long one, fit the CPU's cache. */
#define SHORT_TRACE_REQUESTS BIT(18)
#define SHORT_REUSE_BLOCKS BIT(18)
#define LONG_REUSE_BLOCKS BIT(16)

#define STREAM_BITS 14
/* A request continues a stream only if it comes this soon after. */
#define STREAM_WINDOW_REQUESTS 1024

/* Hsu's (2003) test of idleness. */
#define SLOT_NS (10ULL * NSEC_PER_SEC)
#define BUSY_SLOT_REQUESTS 200

/**
 * struct stream - a recent request that the next may continue
 * @first_sectors: its size while it stands alone, else 0
 */
struct stream {
	u64 end;
	u32 position;
	u32 first_sectors;
};

/* Counts the requests in the current one of equal periods. */
struct period {
	u64 end_ns;
	u64 requests;
};

struct walk {
	struct analysis *analysis;
	struct entropy *entropy;
	struct reuse *reuse;
	struct trace_request last;
	u64 transfers;
	struct period second;
	struct period slot;
	struct stream streams[2][BIT(STREAM_BITS)];
};

/* Returns whether @request continues one. */
static bool follow_stream(struct walk *walk,
			  const struct trace_request *request)
{
	struct direction *direction = &walk->analysis->of[request->op];
	struct stream *streams = walk->streams[request->op];
	struct stream *before = &streams[hash_64(request->sector, STREAM_BITS)];
	struct stream stream = {
		.end = trace_request_end(request),
		.position = direction->bytes.count,
		.first_sectors = request->sectors,
	};

	if (request->sector && before->end == request->sector &&
	    stream.position - before->position <= STREAM_WINDOW_REQUESTS) {
		direction->adjacent += stream.position - before->position == 1;
		direction->in_stream++;
		direction->streams += !!before->first_sectors;
		direction->stream_sectors += before->first_sectors +
					     request->sectors;
		stream.first_sectors = 0;
		before->end = 0;
	}
	streams[hash_64(stream.end, STREAM_BITS)] = stream;
	return !stream.first_sectors;
}

static u64 count_in_period(struct period *period, u64 time_ns, u64 length_ns)
{
	if (time_ns >= period->end_ns)
		*period = (struct period){
			.end_ns = time_ns - time_ns % length_ns + length_ns,
		};
	return ++period->requests;
}

static void add_idle(struct analysis *analysis, u64 idle_ns)
{
	analysis->longest_idle_ns = max(analysis->longest_idle_ns, idle_ns);
	for (int i = 0; i < ANALYSIS_IDLE_CLASSES; i++) {
		struct idle_class *class = &analysis->idle[i];

		if (idle_ns < class->least_ns)
			break;
		class->periods++;
		class->total_ns += idle_ns;
	}
}

static void add_busy(struct analysis *analysis,
		     const struct trace_request *request)
{
	u64 end_ns = request->time_ns;

	if (request->time_ns > analysis->span_ns)
		add_idle(analysis, request->time_ns - analysis->span_ns);
	if (request->response_ns != TRACE_NO_RESPONSE)
		end_ns += request->response_ns;
	analysis->span_ns = max(analysis->span_ns, end_ns);
}

static void add_arrival(struct walk *walk, u64 time_ns)
{
	struct analysis *analysis = walk->analysis;
	u64 gap_ns = time_ns - walk->last.time_ns;

	if (!walk->transfers || gap_ns > BURST_GAP_NS)
		analysis->bursts++;
	else
		analysis->burst_gaps_ns += gap_ns;
	analysis->peak_per_s =
		max(analysis->peak_per_s,
		    count_in_period(&walk->second, time_ns, NSEC_PER_SEC));
	analysis->busy_slots += count_in_period(&walk->slot, time_ns,
						SLOT_NS) == BUSY_SLOT_REQUESTS;
}

static int cell(double share, int cells)
{
	return min((int)(share * cells), cells - 1);
}

static void add_transfer(struct walk *walk, const struct trace_request *request)
{
	struct analysis *analysis = walk->analysis;
	const struct trace *trace = analysis->trace;
	struct direction *direction = &analysis->of[request->op];
	s64 jump = request->sector - trace_request_end(&walk->last);
	double time = trace->timed ?
			      (double)request->time_ns / trace->duration_ns :
			      (double)walk->transfers / trace->transfers;
	double address = trace_address_share(trace, request->sector);

	histogram_add(&direction->bytes,
		      (u64)request->sectors * TRACE_SECTOR_BYTES);
	if (request->response_ns != TRACE_NO_RESPONSE)
		histogram_add(&direction->response_ns, request->response_ns);
	if (walk->transfers)
		histogram_add(&analysis->jump_bytes,
			      llabs(jump) * TRACE_SECTOR_BYTES);
	direction->map[cell(time, ANALYSIS_COLUMNS)]
		      [cell(address, ANALYSIS_ROWS)]++;
	entropy_add(walk->entropy, time, address);
	reuse_add(walk->reuse, request, !follow_stream(walk, request));
	add_arrival(walk, request->time_ns);
	walk->last = *request;
	walk->transfers++;
}

struct analysis *analysis_run(const struct trace *trace)
{
	static const u64 idle_ms[ANALYSIS_IDLE_CLASSES] = { 10, 100, 1000,
							    10000, 60000 };
	struct trace_request request;
	struct trace_cursor cursor;
	struct analysis *analysis;
	struct walk *walk;

	ALLOCATE(analysis, 1);
	analysis->trace = trace;
	analysis->slots = trace->duration_ns / SLOT_NS + 1;
	for (int i = 0; i < ANALYSIS_IDLE_CLASSES; i++)
		analysis->idle[i].least_ns = idle_ms[i] * NSEC_PER_MSEC;
	ALLOCATE(walk, 1);
	walk->analysis = analysis;
	walk->entropy = entropy_create(trace->transfers);
	walk->reuse = reuse_create(trace,
				   trace->transfers < SHORT_TRACE_REQUESTS ?
					   SHORT_REUSE_BLOCKS :
					   LONG_REUSE_BLOCKS);

	for (trace_start(&cursor, trace); trace_next(&cursor, &request);) {
		trace_progress(&cursor, "analyzing");
		add_busy(analysis, &request);
		if (trace_is_transfer(&request))
			add_transfer(walk, &request);
	}
	trace_stop(&cursor);
	progress_end();
	analysis->entropy = entropy_finish(walk->entropy);
	analysis->reuse = reuse_finish(walk->reuse);
	free(walk);
	return analysis;
}
