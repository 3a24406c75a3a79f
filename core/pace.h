/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_PACE_H
#define SEEKLESS_PACE_H

#include "queue.h"

void sl_pace_init(struct sl_pace *pace);

/* The lane to serve now, or SL_LANES with the deadline set. */
enum sl_lane_id sl_pace_choose(struct sl_engine *engine, u64 now_ns);

void sl_pace_completed(struct sl_engine *engine, const struct sl_io *io,
		       u64 now_ns);

/* Whether unforeseen commands share the disk at present. */
bool sl_pace_contended(const struct sl_engine *engine, u64 now_ns);

/* The class of a command that a request needs now. */
enum sl_io_class sl_pace_miss_class(const struct sl_engine *engine,
				    bool hinted);

#endif
