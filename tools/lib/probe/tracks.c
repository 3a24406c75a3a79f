// SPDX-License-Identifier: GPL-2.0
/*
 * Reads go backwards, one block at a time, which no read-ahead foresees.  Each
 * then completes a turn less one block after the last, and earlier by the skew
 * where it has crossed a boundary.  Only neighbours are compared, so a
 * spindle's drift does not matter.
 */
#include <math.h>

#include <lib/text/report.h>
#include <lib/stats/errors.h>

#include "tracks.h"

#define SAMPLES 31
#define MAX_TRACK_SECTORS 16384
#define MIN_TRACK_SECTORS 256
#define ROOM_SECTORS (4 * MAX_TRACK_SECTORS)

/**
 * struct walk - the state of the backward reading
 * @sector: the block that was read last
 * @step_ns: the usual time between completions
 * @tolerance_ns: a step that is off by more is not just noise
 * @early_ns: how early the last three steps were, the latest first
 */
struct walk {
	struct probe_device *device;
	u64 sector;
	double step_ns;
	double tolerance_ns;
	double early_ns[3];
};

static double step_back(struct walk *walk)
{
	struct probe_device *device = walk->device;
	u64 before_ns = device->done_ns;

	walk->sector -= device->block_sectors;
	probe_read_ns(device, walk->sector, device->block_sectors);
	return device->done_ns - before_ns;
}

static bool find_pace(struct walk *walk, double rough_turn_ns)
{
	double samples[SAMPLES];

	step_back(walk);
	for (int i = 0; i < SAMPLES; i++)
		samples[i] = step_back(walk);
	walk->step_ns = stats_quantile(samples, SAMPLES, 0.5);
	walk->tolerance_ns = walk->step_ns / 48 +
			     stats_quantile(samples, SAMPLES, 0.75) -
			     stats_quantile(samples, SAMPLES, 0.25);
	return fabs(walk->step_ns / rough_turn_ns - 1) < 0.2 &&
	       walk->tolerance_ns < walk->step_ns / 8;
}

/* A boundary, and the pace of the ordinary steps that led to it. */
struct boundary {
	u64 sector;
	double skew_ns;
	double step_ns;
};

/* A late completion is made up for by the next step; a skew is not. */
static bool find_boundary(struct walk *walk, struct boundary *boundary)
{
	u32 block_sectors = walk->device->block_sectors, steps = 0;
	double *early_ns = walk->early_ns, sum_ns = 0;

	while (steps < MAX_TRACK_SECTORS / block_sectors &&
	       !walk->device->error) {
		sum_ns += early_ns[2];
		early_ns[2] = early_ns[1];
		early_ns[1] = early_ns[0];
		early_ns[0] = remainder(walk->step_ns - step_back(walk),
					walk->step_ns);
		steps++;
		if (fabs(early_ns[1]) > walk->tolerance_ns &&
		    fabs(early_ns[0] + early_ns[1] + early_ns[2]) >
			    walk->tolerance_ns) {
			*boundary = (struct boundary){
				.sector = walk->sector + 2 * block_sectors,
				.skew_ns = fmod(early_ns[1] + walk->step_ns,
						walk->step_ns),
				.step_ns = walk->step_ns - sum_ns / steps,
			};
			memset(walk->early_ns, 0, sizeof(walk->early_ns));
			return true;
		}
	}
	return false;
}

static bool measure_track(struct walk *walk, struct probed_track *track,
			  double *turn_ns)
{
	struct boundary end, start;
	double blocks;

	if (!find_pace(walk, *turn_ns) || !find_boundary(walk, &end) ||
	    !find_boundary(walk, &start) ||
	    end.sector - start.sector < MIN_TRACK_SECTORS)
		return false;
	*track = (struct probed_track){
		.first_sector = start.sector,
		.sectors = end.sector - start.sector,
		.skew_ns = start.skew_ns,
	};
	blocks = (double)track->sectors / walk->device->block_sectors;
	*turn_ns = start.step_ns * blocks / (blocks - 1);
	return true;
}

u32 probe_tracks(struct probe_device *device, struct disk_model *model,
		 struct probed_track tracks[PROBE_TRACKS])
{
	double turn_ns = model->rotation_ns, skews_ns[PROBE_TRACKS];
	u64 span = device->sectors - ROOM_SECTORS;
	FILE *log = device->log;
	u32 found;

	/* So many reads of one kind would bias what is learned from the log. */
	device->log = NULL;
	for (found = 0; turn_ns && found < PROBE_TRACKS; found++) {
		struct walk walk = {
			.device = device,
			.sector = round_down(ROOM_SECTORS +
						     span * found /
							     (PROBE_TRACKS - 1),
					     device->block_sectors),
		};

		progress("timing tracks", found, PROBE_TRACKS);
		if (!measure_track(&walk, &tracks[found], &turn_ns))
			break;
		skews_ns[found] = tracks[found].skew_ns;
	}
	device->log = log;
	if (found) {
		model->rotation_ns = turn_ns;
		model->track_switch_ns =
			fmin(stats_quantile(skews_ns, found, 0.5), turn_ns);
	}
	return found;
}
