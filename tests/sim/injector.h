/* SPDX-License-Identifier: GPL-2.0 */
/* Injects delays, errors, preemption and power cuts. */
#ifndef TESTS_SIM_INJECTOR_H
#define TESTS_SIM_INJECTOR_H

#include <sim/shim/kernel.h>

struct rig;

/**
 * struct odds - each thing happens once in so many chances, or never for 0
 * @delay: a command is held up before or after it takes effect
 * @error: a command fails; by enum sl_device
 * @no_memory: an allocation fails
 * @preemption: others run when the engine's lock is dropped
 * @bypass: the engine takes the disk for a fast one, and lets requests bypass it
 */
struct odds {
	u32 delay;
	u32 error[2];
	u32 no_memory;
	u32 preemption;
	u32 bypass;
};

/**
 * struct injector - its owner may set the first three at any time
 * @cut_after: if not 0, power fails at the command that counts it down to 0
 * @cut_seed: for sim_cut_power()
 * @nr_writes: writes, erases and flushes so far, which are what counts down
 * @nr_errors: errors and failed allocations so far
 * @nr_area_reads: reads of a copy, for a request or for the cache
 * @nr_records: eager writes
 * @data_at_risk: an error has struck while the area may hold the only copy
 * @commit_at_risk: an error may have kept the area from recording its use
 * @preempted: how many are waiting for others to run
 */
struct injector {
	struct odds odds;
	u64 cut_after;
	u64 cut_seed;

	u64 nr_writes;
	u64 nr_errors;
	u64 nr_area_reads;
	u64 nr_records;
	bool data_at_risk;
	bool commit_at_risk;
	u32 preempted;
};

/* One rig at a time. */
void injector_begin(struct rig *rig);
void injector_end(void);

#endif
