/* SPDX-License-Identifier: GPL-2.0 */
/* Finds track boundaries, their skew and the exact rotation time by reading. */
#ifndef PROBE_TRACKS_H
#define PROBE_TRACKS_H

#include "device.h"

/* One near each edge of the platter, and one in the middle. */
#define PROBE_TRACKS 3

/**
 * struct probed_track - one track; its ends are exact to within a block
 * @skew_ns: how much later it begins than the track before it ends
 */
struct probed_track {
	u64 first_sector;
	u32 sectors;
	u32 skew_ns;
};

/*
 * Improves on the rotation and the track switch in @model, and returns how
 * many tracks it found: none if the drive's cache or an array hides them.
 */
u32 probe_tracks(struct probe_device *device, struct disk_model *model,
		 struct probed_track tracks[PROBE_TRACKS]);

#endif
