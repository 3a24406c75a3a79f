/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Learning what is read, how often, and in which order.
 *
 *   request --lock--> ring --worker--> heat table (per block)  --> plan/
 *                                  \-> access graph (per read) -/
 *
 * Both tables have a fixed size, are aged once an interval, and are saved in
 * the area's snapshot.  Nothing here affects what a read returns.
 */
#ifndef ALIS_LEARNER_H
#define ALIS_LEARNER_H

#include "../area/snapshot.h"
#include "graph.h"

#define ALIS_RING_ENTRIES 8192
#define ALIS_SCANS 64

/**
 * struct alis_access - one request
 * @copied: a copy could have served it
 * @after_pause: it came too late to belong with the reads before it
 */
struct alis_access {
	sl_blocknr_t first;
	u16 nr_blocks;
	u8 op;
	bool copied;
	bool after_pause;
};

/* Requests that follow each other without a gap. */
struct alis_scan {
	sector_t start;
	sector_t end;
	u64 rank; /* the lowest is replaced by a new scan */
};

/**
 * struct alis_learner - the first five members are tunables
 *
 * Under the lock:
 * @ring: drops new entries when it is full
 * @requests: all of them, noted or not
 *
 * The worker's own:
 * @missed_repeats: reads of known blocks that had no copy, since the last plan
 */
struct alis_learner {
	u32 alpha;
	u32 beta;
	u32 tau;
	u32 interval_s;
	u32 scan_kb;
	struct alis_area *area;
	struct alis_snapshot_client client;

	struct alis_access *ring;
	u32 written;
	u32 learned;
	u64 dropped;
	u64 requests;
	u64 last_read_ns;
	struct alis_scan scans[ALIS_SCANS];

	struct alis_heat heat;
	struct alis_graph graph;
	u32 missed_repeats;
	u64 interval_start_ns;
};

int alis_learner_init(struct alis_learner *learner, struct alis_area *area,
		      u32 nr_vertices, u32 nr_units);
void alis_learner_destroy(struct alis_learner *learner);
void alis_learner_resume(struct alis_learner *learner);

/* Needs the lock. */
void alis_learner_note(struct alis_learner *learner,
		       const struct sl_request *request, bool copied,
		       u64 now_ns);

/* Empties the ring into the heat table and the graph, and ages them. */
void alis_learn(struct alis_learner *learner);

/* Whether a block is written so often that a copy would be stale when read. */
static inline bool alis_write_mostly(const struct alis_learner *learner,
				     const struct alis_unit *unit)
{
	return !alis_runheat(learner->area) &&
	       unit->writes > min_t(u32, unit->reads, U16_MAX - 1);
}

/* save.c */
u32 alis_learner_save(struct alis_snapshot_client *client,
		      struct alis_snapshot *snapshot);
void alis_learner_load(struct alis_snapshot_client *client,
		       struct alis_snapshot *snapshot);

#endif
