/* SPDX-License-Identifier: GPL-2.0 */
/* Watching and disturbing what goes on below the simulated target. */
#ifndef SIM_FAULTS_H
#define SIM_FAULTS_H

#include "sim.h"

/**
 * struct sim_command - one command on its way to the origin or the area
 * @io: the engine's, or NULL for a request that was passed straight down
 * @error: set it, or any field below, to disturb the command
 * @landed_sectors: how much of a failing write or erase still takes effect
 * @delay_ns: passes before the drive sees it
 * @linger_ns: passes between its taking effect and its completion
 */
struct sim_command {
	enum sl_op op;
	struct sl_place place;
	u32 sectors;
	bool fua;
	struct sl_io *io;

	int error;
	u32 landed_sectors;
	u64 delay_ns;
	u64 linger_ns;
};

typedef void sim_intercept_fn(struct sim *sim, struct sim_command *command,
			      void *context);

/* Shows every command to @intercept, which must not block; NULL ends that. */
void sim_intercept(struct sim *sim, sim_intercept_fn *intercept, void *context);

/*
 * Cuts the power; it may be called from anywhere.  @seed decides for each
 * write that is under way or not yet flushed whether it is kept, lost or torn
 * between logical blocks; seed 0 loses them all.  That needs a configuration
 * with data.  From now on every command fails.
 */
void sim_cut_power(struct sim *sim, u64 seed);

/* Blocks until the old target is gone, and brings the bare disk back. */
void sim_restore_power(struct sim *sim);

#endif
