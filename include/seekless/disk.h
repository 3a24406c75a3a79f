/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The disk model: what the core knows of the devices below the target.  It
 * starts from what they report and is corrected by timing the commands that
 * go to them.  Policies only read it, with the lock held.
 */
#ifndef SEEKLESS_DISK_H
#define SEEKLESS_DISK_H

#include <seekless/request.h>

/**
 * struct sl_disk - the disk model
 * @sectors: the length of the origin
 * @depth: how many commands one disk can hold and sort
 * @seeks: whether jumps cost enough for prefetching to pay
 * @seek_ns: the mean time that one disk loses to a jump, rotation included.
 *	Jumps that the drive serves from its own cache are left out.
 * @sorted_ns: the mean time between completions of scattered, sorted reads
 * @sectors_per_ms: the streaming rate of all disks together
 * @jump_ns: the mean cost of the load's own jumps, cached ones included, by
 *	the device that they leave and the one that they go to; 0 if unknown
 * @head: where the command that was issued last ends
 * @bare_head: where the latest request ends, which is where the head of the
 *	bare disk would be.  While a policy sees a request, it is the one before.
 * @in_flight: commands below the target now
 * @last_demand_ns: when a request last arrived, or its I/O ended
 */
struct sl_disk {
	sector_t sectors;
	u32 depth;
	bool seeks;
	u32 seek_ns;
	u32 sorted_ns;
	u32 sectors_per_ms;
	u32 jump_ns[SL_DEVICES][SL_DEVICES];
	struct sl_place head;
	sector_t bare_head;
	u32 in_flight;
	u64 last_demand_ns;
};

static inline u64 sl_transfer_ns(const struct sl_disk *disk, u64 sectors)
{
	return div_u64(sectors * NSEC_PER_MSEC, disk->sectors_per_ms);
}

/* What the disk could read in the time of one seek. */
static inline u64 sl_seek_sectors(const struct sl_disk *disk)
{
	return div_u64((u64)disk->seek_ns * disk->sectors_per_ms,
		       NSEC_PER_MSEC);
}

/* When the disk will have been idle for @quiet_ns, unless a request comes. */
static inline u64 sl_idle_at(const struct sl_disk *disk, u64 quiet_ns)
{
	return disk->last_demand_ns + quiet_ns;
}

/* The cost of moving the head between two sectors of the origin. */
u32 sl_jump_ns(const struct sl_disk *disk, sector_t from, sector_t to);

#endif
