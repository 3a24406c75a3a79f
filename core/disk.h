/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_DISK_H
#define SEEKLESS_DISK_H

#include <seekless/policy.h>

/* One scale for both devices, with the area beyond the origin. */
#define SL_AREA_POSITION BIT_ULL(62)

static inline u64 sl_position(const struct sl_place *place)
{
	return place->sector +
	       (place->device == SL_AREA ? SL_AREA_POSITION : 0);
}

static inline struct sl_place sl_place_at(u64 position)
{
	return (struct sl_place){
		.device = position >= SL_AREA_POSITION ? SL_AREA : SL_ORIGIN,
		.sector = position & (SL_AREA_POSITION - 1),
	};
}

/**
 * struct sl_meter - learns the disk from the completions that it sees
 * @issued_end: the position after the command issued last
 * @done_end: and after the one completed last, at @done_ns
 * @streamed_sectors: a bandwidth sample in the making, over @streamed_ns
 * @nr_sorted: commands of the sorted sweep that are in flight
 * @nr_turn_jumps: and those that take the head to another stream's window
 */
struct sl_meter {
	struct sl_disk disk;
	u64 issued_end;
	u64 done_end;
	u64 done_ns;
	u64 streamed_sectors;
	u64 streamed_ns;
	u32 nr_sorted;
	u32 nr_turn_jumps;
};

void sl_meter_init(struct sl_meter *meter, const struct sl_setup *setup);
void sl_meter_issued(struct sl_engine *engine, struct sl_io *io);

/* Returns how long the command kept the disk busy, queueing excluded. */
u64 sl_meter_completed(struct sl_engine *engine, const struct sl_io *io,
		       int error, u64 now_ns);

#endif
