/* SPDX-License-Identifier: GPL-2.0 */
/* Simulated readers, for the tests of the core and of dm-step. */
#ifndef TESTS_READERS_H
#define TESTS_READERS_H

#include <sim/sim.h>

/**
 * struct readers - what each of @count readers does; most may be left 0
 * @sectors: of one read; 128
 * @stride: from one read to the next; @sectors
 * @depth: reads in flight, which are submitted in a shuffled order; 1
 * @think_ns: between a completion and the next read
 * @run_reads: it jumps to a random place after so many reads
 * @run_spread: and up to this many more
 * @max_reads: it stops after so many
 * @start: where the group's part of the disk begins
 * @span: and its length; what run_readers() is given
 * @in_order: a deep queue is not shuffled
 * @writes: it writes instead of reading
 * @flushes: it only flushes
 * @issuer: whose requests they are
 * @idle_class: they have the idle I/O priority
 */
struct readers {
	u32 count;
	u32 sectors;
	s64 stride;
	u32 depth;
	u64 think_ns;
	u32 run_reads;
	u32 run_spread;
	u32 max_reads;
	sector_t start;
	sector_t span;
	bool in_order;
	bool writes;
	bool flushes;
	u8 issuer;
	bool idle_class;

	/* results */
	u64 sectors_done;
	double mb_per_s;
	double fairness;
	double worst_ms;
};

/* Runs the groups side by side, spread over @span sectors, for @seconds. */
void run_readers(struct sim *sim, sector_t span, struct readers *groups,
		 u32 nr_groups, u32 seconds);

#endif
