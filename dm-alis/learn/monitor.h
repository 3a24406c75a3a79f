/* SPDX-License-Identifier: GPL-2.0 */
/* The request log: written under the lock, and learned from in work(). */
#ifndef ALIS_MONITOR_H
#define ALIS_MONITOR_H

#include <seekless/request.h>

#define ALIS_LOG_ENTRIES 8192
#define ALIS_SCANS 64

struct alis;

/**
 * struct alis_log_entry - one request
 * @copied: a copy could have served it
 * @after_pause: it has nothing to do with the reads before it
 */
struct alis_log_entry {
	sl_blocknr_t first;
	u16 nr_blocks;
	u8 op;
	bool copied;
	bool after_pause;
};

/* Reads that follow each other without a gap. */
struct alis_scan {
	sector_t start;
	sector_t end;
	u64 rank; /* the lowest makes way for a new scan */
};

/**
 * struct alis_monitor - what the target has been asked
 * @log: a ring, which drops new entries when it is full
 * @requests: all of them, logged or not
 *
 * For the operations that sleep:
 * @missed_repeats: reads of known blocks that had no copy, since the last plan
 * @interval_age_ns: how much of the aging interval had passed at @clock_ns
 */
struct alis_monitor {
	struct alis_log_entry *log;
	u32 written;
	u32 learned;
	u64 dropped;
	u64 requests;
	u64 last_read_ns;
	struct alis_scan scans[ALIS_SCANS];

	u32 missed_repeats;
	u64 interval_age_ns;
	u64 clock_ns;
};

int alis_monitor_init(struct alis_monitor *monitor);
void alis_monitor_destroy(struct alis_monitor *monitor);

/* Needs the lock. */
void alis_monitor_note(struct alis *alis, const struct sl_request *request,
		       bool copied, u64 now_ns);

/* Empties the log into the heat table and the graph, and ages them. */
void alis_monitor_learn(struct alis *alis);

#endif
