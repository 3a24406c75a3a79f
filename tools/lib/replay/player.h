/* SPDX-License-Identifier: GPL-2.0 */
/* Carries out a schedule on a real device, through io_uring. */
#ifndef REPLAY_PLAYER_H
#define REPLAY_PLAYER_H

#include "direct.h"
#include "schedule.h"

enum write_mode {
	WRITES_SKIPPED,
	WRITES_AS_READS,
	WRITES_DONE,
};

/*
 * Addresses beyond the device wrap round; it holds the largest request.
 * Discards are always skipped.  Returns an exit status, having said what went
 * wrong.
 */
int player_run(const struct direct_device *device, const struct trace *trace,
	       struct schedule *schedule, enum write_mode writes);

#endif
