/* SPDX-License-Identifier: GPL-2.0 */
/* What a trace is like, from one walk in fixed memory. */
#ifndef ANALYZE_ANALYSIS_H
#define ANALYZE_ANALYSIS_H

#include <lib/stats/entropy.h>
#include <lib/stats/histogram.h>

#include "reuse.h"

#define ANALYSIS_COLUMNS 360
#define ANALYSIS_ROWS 150
#define ANALYSIS_IDLE_CLASSES 5

/* A longer gap between two arrivals opens a new burst. */
#define BURST_GAP_NS (10 * NSEC_PER_MSEC)

/**
 * struct direction - the reads or the writes
 * @adjacent: began where the last of this direction ended
 * @in_stream: began where a recent one ended, so others may lie between
 * @streams: how many times a first request was continued
 * @stream_sectors: in all of those, first requests included
 * @map: requests by time and address
 */
struct direction {
	struct histogram bytes;
	struct histogram response_ns;
	u64 adjacent;
	u64 in_stream;
	u64 streams;
	u64 stream_sectors;
	u64 map[ANALYSIS_COLUMNS][ANALYSIS_ROWS];
};

/* The periods of at least @least_ns in which nothing was in flight. */
struct idle_class {
	u64 least_ns;
	u64 periods;
	u64 total_ns;
};

/**
 * struct analysis - the result; a trace without times has requests for a clock
 * @of: by SL_READ and SL_WRITE
 * @jump_bytes: from the end of each request to the start of the next
 * @burst_gaps_ns: the sum of the gaps inside bursts
 * @peak_per_s: the most requests in one second
 * @busy_slots: ten-second slots with 20 requests a second or more
 * @span_ns: from the first arrival to the last known completion
 */
struct analysis {
	const struct trace *trace;
	struct direction of[2];
	struct histogram jump_bytes;
	struct reuse_summary reuse;
	struct entropy_plot entropy;
	u64 bursts;
	u64 burst_gaps_ns;
	u64 peak_per_s;
	u64 slots;
	u64 busy_slots;
	u64 span_ns;
	u64 longest_idle_ns;
	struct idle_class idle[ANALYSIS_IDLE_CLASSES];
};

/* For free(). */
struct analysis *analysis_run(const struct trace *trace);

static inline double share_of(double part, double whole)
{
	return whole ? part / whole : 0;
}

/* The report, from "Mix" on.  @line gets each label, or "" to go on. */
void analysis_describe(const struct analysis *analysis,
		       void (*line)(FILE *, const char *label,
				    const char *text),
		       FILE *file);
struct json_object *analysis_to_json(const struct analysis *analysis);
void analysis_write_html(const struct analysis *analysis, FILE *file);

#endif
