/* SPDX-License-Identifier: GPL-2.0 */
/* Seeking, waiting for the platter and reading ahead; private to this folder. */
#ifndef DISK_ARM_H
#define DISK_ARM_H

#include "drive.h"

u32 disk_jitter_ns(struct disk_drive *drive);

/* Books what the idle arm has read ahead by @now_ns. */
void disk_arm_catch_up(struct disk_drive *drive, u64 now_ns);

/* Has the idle arm read on beyond @read, which @segment has just served. */
void disk_arm_read_on(struct disk_drive *drive, struct disk_segment *segment,
		      const struct disk_command *read, u64 now_ns);

/* The time to reach @command from the platter's present @angle_ns. */
u32 disk_arm_distance_ns(const struct disk_drive *drive,
			 const struct disk_command *command, u32 angle_ns,
			 u64 now_ns);

/* An access lasts from the first call until the arm's free_ns. */
void disk_arm_start(struct disk_drive *drive, struct disk_command *command,
		    u64 now_ns);

/* Returns whether @command was a read that went on where a segment ended. */
bool disk_arm_finish(struct disk_drive *drive,
		     const struct disk_command *command);

/* The rest of the visit to the stream that the arm is on, or NULL if none. */
struct disk_command *disk_arm_plan_readahead(struct disk_drive *drive);

#endif
