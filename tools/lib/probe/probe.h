/* SPDX-License-Identifier: GPL-2.0 */
/* Learns a drive's parameters by timing reads, and keeps them in a file. */
#ifndef PROBE_PROBE_H
#define PROBE_PROBE_H

#include "device.h"
#include "tracks.h"

/* 256 MiB; on less, the drive's cache would hide the mechanics. */
#define PROBE_MIN_SECTORS BIT(19)

/**
 * struct probed_disk - what a disk model file holds
 * @mean_error: how far the model's mean time is from the disk's, as a share,
 *	on reads that were not used to fit it
 * @demerit: the same for the whole distribution, as a share of the mean
 */
struct probed_disk {
	struct disk_model model;
	double mean_error;
	double demerit;
	u32 nr_tracks;
	struct probed_track tracks[PROBE_TRACKS];
};

/* The results are void if the device has an error afterwards. */
void probe_measure(struct probe_device *device, struct disk_model *model);
void probe_check(struct probe_device *device, struct probed_disk *disk);

struct json_object *probed_disk_to_json(const struct probed_disk *disk);

/* Returns an exit status, having said what is wrong. */
int probed_disk_load(struct probed_disk *disk, const char *path);

#endif
