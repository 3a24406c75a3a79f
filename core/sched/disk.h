/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_CORE_DISK_H
#define SEEKLESS_CORE_DISK_H

#include <seekless/disk.h>

struct sl_engine;

/* Positions put both devices on one scale, with the area beyond the origin. */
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

DECLARE_EWMA(duration, 0, 16)
DECLARE_EWMA(rate, 2, 4)

/**
 * struct sl_samples - the measurements behind the disk model
 * @any_jump: the time that jumps lost
 * @seek: the same for those that moved the head
 * @sorted: the service time of the sorted sweep's commands
 * @jumps: behind the model's jump_ns
 * @rate: behind its sectors_per_ms
 * @nr_quick_jumps: how many jumps in a row did not move the head
 * @has_jumped: a jump has been timed
 * @done_end: where the command that completed last ends
 * @done_ns: and when that was
 * @streamed_sectors: a sample of the rate in the making
 * @streamed_ns: the time that those took
 * @nr_sorted: commands of the sorted sweep that are in flight
 * @nr_turn_jumps: and those that take the head to another stream's window
 */
struct sl_samples {
	struct ewma_duration any_jump;
	struct ewma_duration seek;
	struct ewma_duration sorted;
	struct ewma_duration jumps[SL_DEVICES][SL_DEVICES];
	struct ewma_rate rate;
	u32 nr_quick_jumps;
	bool has_jumped;
	struct sl_place done_end;
	u64 done_ns;
	u64 streamed_sectors;
	u64 streamed_ns;
	u32 nr_sorted;
	u32 nr_turn_jumps;
};

void sl_disk_init(struct sl_engine *engine);
void sl_disk_issued(struct sl_engine *engine, struct sl_io *io);

/* Stops counting the command as in flight, for all but the model's in_flight. */
void sl_disk_ignore(struct sl_engine *engine, const struct sl_io *io);

/* Returns how long the command kept the disk busy, queueing excluded. */
u64 sl_disk_completed(struct sl_engine *engine, const struct sl_io *io);

#endif
