/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The timing of one drive.  It holds no data, allocates nothing, takes no lock
 * and reads no clock, so it runs in the kernel as well as in the simulator.
 *
 * The owner calls disk_submit() as commands arrive, keeps one timer at
 * disk_next_ns(), and calls disk_reap() until NULL when that fires.  Time must
 * not go backwards.  A late timer delays completions but not the mechanics.
 */
#ifndef DISK_DRIVE_H
#define DISK_DRIVE_H

#include "platter.h"

#define DISK_NEVER U64_MAX
#define DISK_DIRTY_EXTENTS 64

enum disk_op {
	DISK_READ,
	DISK_WRITE,
	DISK_DISCARD, /* costs only the overhead */
	DISK_FLUSH, /* with a write cache, holds back all that comes later */
};

/**
 * struct disk_command - embedded in the owner's request
 * @fua: a read or write must go to the platter
 * @sector: a read or write must lie within the capacity
 * @arrived_ns: set by the drive, like all that follows
 * @done_ns: when it completed
 */
struct disk_command {
	enum disk_op op;
	bool fua;
	u64 sector;
	u32 sectors;

	u64 arrived_ns;
	u64 done_ns;
	struct disk_spot spot;
	struct list_head link;
};

static inline u64 disk_command_end(const struct disk_command *command)
{
	return command->sector + command->sectors;
}

/**
 * struct disk_counters - totals since disk_init()
 * @cache_hits: reads that needed nothing from the platter
 * @seeks: accesses to the platter that did not continue the one before
 * @seek_ns: time that the arm moved for them
 * @rotation_ns: time that it then waited
 * @transfer_ns: time on the platter for commands, and for the read-ahead that
 *	they had to wait for
 */
struct disk_counters {
	u64 reads;
	u64 writes;
	u64 flushes;
	u64 read_sectors;
	u64 written_sectors;
	u64 cache_hits;
	u64 seeks;
	u64 seek_ns;
	u64 rotation_ns;
	u64 transfer_ns;
};

static inline u64 disk_busy_ns(const struct disk_counters *counters)
{
	return counters->seek_ns + counters->rotation_ns +
	       counters->transfer_ns;
}

struct disk_segment {
	u64 start;
	u64 end;
	u64 used_ns;
};

/**
 * struct disk_cache - the drive's RAM
 * @dirty: writes that were acknowledged and have yet to reach the platter
 * @spare: the rest of @extents
 */
struct disk_cache {
	struct disk_segment segments[DISK_MAX_SEGMENTS];
	struct disk_command extents[DISK_DIRTY_EXTENTS];
	struct list_head dirty;
	struct list_head spare;
	u32 dirty_sectors;
};

/**
 * struct disk_arm - where the head is and what it is doing
 * @spot: the last sector that it passed
 * @free_ns: when its last access ends
 * @lag_ns: the time minus the place on the spiral, while it follows that
 * @filling: the segment that it reads ahead into, or NULL
 * @fill_end: where that stops
 * @visit_start: the sector that its last seek went to
 * @first_passed: where reading began after that seek; at most @visit_start
 * @readahead: stands for the read-ahead for which other commands must wait
 */
struct disk_arm {
	struct disk_spot spot;
	u64 free_ns;
	u64 lag_ns;
	struct disk_segment *filling;
	u64 fill_end;
	u64 visit_start;
	u64 first_passed;
	struct disk_command readahead;
};

/**
 * struct disk_drive - about 9 KiB; only @model and @counters are public
 * @waiting: commands that have no tag yet, in order of arrival
 * @tagged: those that the drive chooses among
 * @active: the command, dirty extent or read-ahead that has the arm
 * @finished: by ascending done_ns, which may lie ahead
 */
struct disk_drive {
	struct disk_model model;
	struct disk_counters counters;

	struct disk_platter platter;
	struct disk_arm arm;
	struct disk_cache cache;
	struct list_head waiting;
	struct list_head tagged;
	u32 nr_tagged;
	struct disk_command *active;
	struct list_head finished;
	u64 bus_free_ns;
	u64 random;
};

/* Copies @model.  Returns -EINVAL if disk_model_fault() objects to it. */
int disk_init(struct disk_drive *drive, const struct disk_model *model);

void disk_submit(struct disk_drive *drive, struct disk_command *command,
		 u64 now_ns);

/* When disk_reap() is next due, or DISK_NEVER.  Any call may change it. */
u64 disk_next_ns(const struct disk_drive *drive);

/* Returns a command that has completed by @now_ns, or NULL. */
struct disk_command *disk_reap(struct disk_drive *drive, u64 now_ns);

/* Empties the read cache, for a cold start. */
void disk_drop_cache(struct disk_drive *drive);

#endif
