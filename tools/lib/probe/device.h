/* SPDX-License-Identifier: GPL-2.0 */
/* Timed reads, one at a time, of a real disk or of a modelled one. */
#ifndef PROBE_DEVICE_H
#define PROBE_DEVICE_H

#include <sim/disk/drive.h>

#define PROBE_MAX_READ_SECTORS 16384

/**
 * struct probe_device - a disk that is only ever read
 * @block_sectors: the unit of all reads: 4 KiB, or a larger logical block
 * @tags: what the kernel says of the queue, like @write_cache
 * @error: the first negative errno; after it, reads do nothing
 * @done_ns: when the last read ended
 * @random: state for sim_random()
 * @log: if set, gets each read as a line of a trace
 * @drive: the modelled disk, or NULL
 */
struct probe_device {
	u64 sectors;
	u32 block_sectors;
	u32 tags;
	bool write_cache;
	int error;
	u64 error_sector;
	u64 done_ns;
	u64 random;
	FILE *log;

	struct disk_drive *drive;
	u64 drive_now_ns;
	int fd;
	void *buffer;
};

/* Returns an exit status, having said what is wrong. */
int probe_open(struct probe_device *device, const char *path);

/* Runs on a virtual clock.  @model must have no fault. */
void probe_open_model(struct probe_device *device,
		      const struct disk_model *model);
void probe_close(struct probe_device *device);

/* Returns how long the read took.  It starts at the block of @sector. */
u64 probe_read_ns(struct probe_device *device, u64 sector, u32 sectors);

u64 probe_now_ns(const struct probe_device *device);

/* Returns at @when_ns, and not a scheduler's tick later. */
void probe_wait_until(struct probe_device *device, u64 when_ns);

/* A random block that has @room_sectors between its start and the end. */
u64 probe_random_sector(struct probe_device *device, u64 room_sectors);

#endif
