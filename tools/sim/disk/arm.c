// SPDX-License-Identifier: GPL-2.0
#include "arm.h"
#include "cache.h"

u32 disk_jitter_ns(struct disk_drive *drive)
{
	/* Knuth's linear congruential generator; its top bits are good. */
	drive->random = drive->random * 6364136223846793005ULL +
			1442695040888963407ULL;
	return (drive->random >> 32) * drive->model.jitter_ns >> 32;
}

static void set_fill_end(struct disk_drive *drive,
			 const struct disk_command *read)
{
	drive->arm.fill_end =
		min(disk_command_end(read) + drive->model.readahead_sectors,
		    drive->model.sectors);
}

void disk_arm_catch_up(struct disk_drive *drive, u64 now_ns)
{
	struct disk_arm *arm = &drive->arm;
	u64 end;

	if (!arm->filling || now_ns <= arm->free_ns)
		return;
	end = disk_sectors_passed(&drive->platter, now_ns - arm->lag_ns);
	end = min(end, arm->fill_end);
	if (end > arm->spot.sector + 1) {
		disk_extend_segment(drive, arm->filling, end);
		arm->spot = disk_locate(&drive->platter, end - 1);
	}
	if (end == arm->fill_end)
		arm->filling = NULL;
}

/* A seek of @seek_ns from @angle_ns, and then the wait for @spot. */
static u32 reach_ns(const struct disk_drive *drive,
		    const struct disk_spot *spot, u32 angle_ns, u32 seek_ns)
{
	s64 ns = (s64)spot->angle_ns - angle_ns;

	while (ns < seek_ns)
		ns += drive->model.rotation_ns;
	return ns;
}

void disk_arm_read_on(struct disk_drive *drive, struct disk_segment *segment,
		      const struct disk_command *read, u64 now_ns)
{
	struct disk_arm *arm = &drive->arm;
	u64 old_end = arm->fill_end;
	struct disk_spot next;

	if (drive->active || segment->end != arm->spot.sector + 1)
		return;
	set_fill_end(drive, read);
	if (arm->filling) {
		arm->fill_end = max(arm->fill_end, old_end);
		return;
	}
	if (arm->fill_end <= segment->end)
		return;

	/* It had stopped, so the next sector has to come round again. */
	next = disk_locate(&drive->platter, segment->end);
	arm->free_ns =
		now_ns +
		reach_ns(drive, &next, disk_angle_ns(&drive->platter, now_ns),
			 disk_seek_ns(&drive->platter, &arm->spot, &next));
	arm->lag_ns = arm->free_ns - next.spiral_ns;
	arm->filling = segment;
}

/* Whether the head can serve @command by staying on the spiral. */
static bool continues(const struct disk_drive *drive,
		      const struct disk_command *command, u64 now_ns)
{
	const struct disk_arm *arm = &drive->arm;
	u64 next = arm->spot.sector + 1;

	if (arm->filling && command->op == DISK_READ && !command->fua)
		return arm->filling->start <= command->sector &&
		       command->sector <= next;
	return command->sector == next && arm->free_ns == now_ns &&
	       !arm->filling && drive->counters.seeks;
}

u32 disk_arm_distance_ns(const struct disk_drive *drive,
			 const struct disk_command *command, u32 angle_ns,
			 u64 now_ns)
{
	if (continues(drive, command, now_ns))
		return 0;
	return reach_ns(drive, &command->spot, angle_ns,
			disk_seek_ns(&drive->platter, &drive->arm.spot,
				     &command->spot));
}

/* Returns when the head is at @spot. */
static u64 position(struct disk_drive *drive, const struct disk_spot *spot,
		    u64 now_ns)
{
	u32 seek_ns = disk_seek_ns(&drive->platter, &drive->arm.spot, spot);
	u32 total_ns;

	if (seek_ns)
		seek_ns += disk_jitter_ns(drive);
	total_ns = reach_ns(drive, spot, disk_angle_ns(&drive->platter, now_ns),
			    seek_ns);
	drive->counters.seeks++;
	drive->counters.seek_ns += seek_ns;
	drive->counters.rotation_ns += total_ns - seek_ns;
	drive->arm.lag_ns = now_ns + total_ns - spot->spiral_ns;
	drive->arm.visit_start = spot->sector;
	drive->arm.first_passed = spot->sector;
	if (drive->model.read_on_arrival)
		drive->arm.first_passed = disk_sector_before(
			&drive->platter, spot, total_ns - seek_ns);
	return now_ns + total_ns;
}

void disk_arm_start(struct disk_drive *drive, struct disk_command *command,
		    u64 now_ns)
{
	u64 end = disk_command_end(command);
	struct disk_arm *arm = &drive->arm;

	if (!continues(drive, command, now_ns))
		now_ns = position(drive, &command->spot, now_ns);
	arm->free_ns = arm->lag_ns + disk_spiral_end_ns(&drive->platter, end);
	arm->free_ns = max(arm->free_ns, now_ns);
	arm->spot = disk_locate(&drive->platter, end - 1);
	arm->filling = NULL;
	drive->counters.transfer_ns += arm->free_ns - now_ns;
}

bool disk_arm_finish(struct disk_drive *drive,
		     const struct disk_command *command)
{
	struct disk_arm *arm = &drive->arm;
	struct disk_segment *segment;
	bool sequential;

	if (command->op != DISK_READ || command->fua || !drive->model.segments)
		return false;
	segment = disk_claim_segment(drive, command->sector);
	sequential = segment->start < segment->end;
	if (!sequential && arm->visit_start == command->sector)
		segment->start = arm->first_passed;
	segment->used_ns = arm->free_ns;
	disk_extend_segment(drive, segment, disk_command_end(command));
	set_fill_end(drive, command);
	arm->filling = segment;
	return sequential;
}

struct disk_command *disk_arm_plan_readahead(struct disk_drive *drive)
{
	struct disk_arm *arm = &drive->arm;
	u64 next = arm->spot.sector + 1;
	u64 end = min(arm->visit_start + drive->model.visit_sectors,
		      drive->model.sectors);

	if (!arm->filling || arm->filling->end != next || next >= end)
		return NULL;
	arm->readahead = (struct disk_command){
		.op = DISK_READ,
		.sector = next,
		.sectors = end - next,
		.spot = disk_locate(&drive->platter, next),
	};
	return &arm->readahead;
}
