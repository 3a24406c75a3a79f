/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Decides when each request of a trace is issued, and keeps the score.  It
 * does no I/O and reads no clock, so that a replay on a disk and one in the
 * simulator follow the same rules.  Times count from the start of the replay.
 */
#ifndef REPLAY_SCHEDULE_H
#define REPLAY_SCHEDULE_H

#include <lib/stats/histogram.h>
#include <lib/trace/trace.h>

#define SCHEDULE_TICKETS 4096
#define SCHEDULE_MAX_DEPTH 1024

enum timing {
	/* The first of the next three that the trace allows. */
	TIMING_AUTO,
	/*
	 * Hsu (2003): a request's parent is the one that had last completed
	 * when it was traced, and it follows that by the same think time.
	 */
	TIMING_DEPENDENT,
	/* At the traced times, whatever the disk does. */
	TIMING_OPEN,
	/* As soon as there is room. */
	TIMING_CLOSED,
};

/**
 * struct schedule_options - all may be 0
 * @depth: the most requests in flight
 * @speed: divides traced times and think times
 * @fast_cpu: leaves out the share of each think time that was computing
 */
struct schedule_options {
	enum timing timing;
	u32 depth;
	double speed;
	bool fast_cpu;
};

/* clang-format off */
#define SCHEDULE_OPTIONS_HELP \
	"      --timing KIND     dependency: after the request that it followed in the\n" \
	"                        trace, plus its think time; open: at the traced times;\n" \
	"                        closed: back to back. Default: the first that fits.\n" \
	"      --depth N         the most requests in flight (closed: 1)\n" \
	"      --speed FACTOR    divide traced times and think times by this\n" \
	"      --fast-cpu        drop the part of each think time spent computing\n"
/* clang-format on */

/* Takes 'T' for --timing, 'Q' --depth, 'S' --speed and 'C' --fast-cpu. */
bool schedule_parse_option(struct schedule_options *options, int option,
			   const char *argument);

/* Fills in the defaults.  Returns an exit status, having said what is wrong. */
int schedule_settle_options(struct schedule_options *options,
			    const struct trace *trace);

/* As a line of text, and as members of @parent. */
void schedule_describe(const struct schedule_options *options);
void schedule_put_json(struct json_object *parent,
		       const struct schedule_options *options);

/**
 * struct score - how a replay went
 * @response_ns: of reads and writes
 * @waiting_ns: the time with a request in flight
 * @held_back: requests that were due while the depth was used up
 */
struct score {
	struct histogram response_ns;
	struct histogram read_response_ns;
	u64 requests;
	u64 skipped;
	u64 held_back;
	u64 bytes;
	u64 elapsed_ns;
	u64 waiting_ns;
};

/* Turns @earlier, a copy of @now from some time ago, into what came since. */
void score_since(struct score *earlier, const struct score *now);
void score_put_json(struct json_object *parent, const struct score *score);

/* The @options are settled.  @log, if not NULL, gets the replay as a trace. */
struct schedule *schedule_create(const struct trace *trace,
				 const struct schedule_options *options,
				 FILE *log);
void schedule_destroy(struct schedule *schedule);

/* When the next request is due; SL_NEVER if that waits for a completion. */
u64 schedule_due_ns(const struct schedule *schedule);

/*
 * Returns a request that is due, or NULL.  The caller may change it, and then
 * completes or skips it by its ticket, which is below SCHEDULE_TICKETS.
 */
struct trace_request *schedule_issue(struct schedule *schedule, u64 now_ns,
				     u32 *ticket);
void schedule_complete(struct schedule *schedule, u32 ticket, u64 now_ns);
void schedule_skip(struct schedule *schedule, u32 ticket);

bool schedule_is_done(const struct schedule *schedule);

/* Up to the last completion. */
const struct score *schedule_score(const struct schedule *schedule);

#endif
