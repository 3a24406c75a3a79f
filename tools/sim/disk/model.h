/* SPDX-License-Identifier: GPL-2.0 */
/* What a drive is like: the figures of a data sheet, or of a probe. */
#ifndef DISK_MODEL_H
#define DISK_MODEL_H

#ifdef __KERNEL__
#include <linux/kernel.h>
#include <linux/list.h>
#include <linux/math64.h>
#include <linux/string.h>
#include <linux/time64.h>
#else
#include <sim/shim/kernel.h>
#include <sim/shim/list.h>
#endif

#define DISK_SECTOR_BYTES 512
#define DISK_MAX_SECTORS BIT_ULL(42)
#define DISK_MAX_SEEK_POINTS 32
#define DISK_MAX_ZONES 32
#define DISK_MAX_SEGMENTS 64

/* The time to move the arm and settle, without any wait for rotation. */
struct disk_seek_point {
	u64 distance_sectors;
	u32 ns;
};

/**
 * struct disk_model - the parameters of one drive
 * @sectors: the capacity, which the arm crosses in one full stroke
 * @rotation_ns: one turn; 0 for a device with no moving parts
 * @track_switch_ns: the move to the next track, which is skewed by as much
 * @seek: by ascending distance; straight between points, level beyond them
 * @zone_kb_per_s: sustained rate of equal shares of the capacity, from sector
 *	0 on, in units of 1000 bytes a second
 * @bus_kb_per_s: the rate between the host and the drive's cache
 * @overhead_ns: added to every command; the arm does not wait for it
 * @tags: how many commands the drive chooses among
 * @aging: this many ns of waiting outweigh 1 ns of positioning; 0 for never
 * @segments: how many places the read cache remembers; 0 turns it off
 * @readahead_sectors: how far an idle drive reads on.  A segment holds twice
 *	as much.
 * @visit_sectors: having gone to a sequential stream, the arm reads this much
 *	of it even though other commands wait; 0 reads ahead only while idle
 * @read_on_arrival: if not 0, the sectors that pass while the head waits for
 *	the wanted one are cached too
 * @write_cache_sectors: 0 turns the write cache off
 * @jitter_ns: each seek and each completion is late by up to this much
 * @drift_ppm: the spindle's speed wanders this far either way, over minutes
 * @seed: of the jitter, the drift and the platter's angle at time 0
 */
struct disk_model {
	u64 sectors;
	u32 rotation_ns;
	u32 track_switch_ns;
	u32 nr_seek_points;
	struct disk_seek_point seek[DISK_MAX_SEEK_POINTS];
	u32 nr_zones;
	u32 zone_kb_per_s[DISK_MAX_ZONES];
	u32 bus_kb_per_s;
	u32 overhead_ns;
	u32 tags;
	u32 aging;
	u32 segments;
	u32 readahead_sectors;
	u32 visit_sectors;
	u32 read_on_arrival;
	u32 write_cache_sectors;
	u32 jitter_ns;
	u32 drift_ppm;
	u32 seed;
};

/* A usual write_cache_sectors, for those who turn it on. */
#define DISK_WRITE_CACHE_SECTORS 32768

#define DISK_PRESET_NAMES "current, 7200, 5400 or ssd"

/*
 * Fills @model for one of DISK_PRESET_NAMES, with no jitter or drift.  Only
 * "current" has its write cache on.  Returns -EINVAL for any other name.
 */
int disk_model_preset(struct disk_model *model, const char *name, u64 sectors);

/* A write cache that is on already keeps its size. */
void disk_model_set_write_cache(struct disk_model *model, bool on);

/* Returns what is wrong with @model, or NULL. */
const char *disk_model_fault(const struct disk_model *model);

u32 disk_model_seek_ns(const struct disk_model *model, u64 distance_sectors);

#endif
