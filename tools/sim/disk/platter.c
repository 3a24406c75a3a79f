// SPDX-License-Identifier: GPL-2.0
#include "platter.h"

/* The spindle runs fast for this long, and then slow for as long. */
#define DRIFT_SHIFT_MS 17

static u32 track_period_ns(const struct disk_model *model)
{
	return model->rotation_ns + model->track_switch_ns;
}

void disk_platter_init(struct disk_platter *platter,
		       const struct disk_model *model)
{
	u64 track = 0;
	u32 i;

	platter->model = model;
	platter->zone_sectors = div_u64(model->sectors + model->nr_zones - 1,
					model->nr_zones);
	for (i = 0; i < model->nr_zones; i++) {
		struct disk_zone *zone = &platter->zones[i];

		zone->first_track = track;
		zone->track_sectors = div_u64(
			(u64)model->zone_kb_per_s[i] * track_period_ns(model),
			DISK_SECTOR_BYTES * NSEC_PER_MSEC);
		track +=
			div_u64(platter->zone_sectors + zone->track_sectors - 1,
				zone->track_sectors);
	}
}

/* The track of @sector, and how far along it the sector starts or ends. */
static u64 find_track(const struct disk_platter *platter, u64 sector, bool end,
		      u32 *along_ns)
{
	const struct disk_zone *zone;
	u64 in_zone, in_track, track;

	zone = &platter->zones[div64_u64_rem(sector, platter->zone_sectors,
					     &in_zone)];
	track = div64_u64_rem(in_zone, zone->track_sectors, &in_track);
	*along_ns = div_u64((in_track + end) * platter->model->rotation_ns +
				    zone->track_sectors - 1,
			    zone->track_sectors);
	return zone->first_track + track;
}

static u32 modulo_rotation(const struct disk_model *model, u64 ns)
{
	u64 angle_ns;

	div64_u64_rem(ns, model->rotation_ns, &angle_ns);
	return angle_ns;
}

struct disk_spot disk_locate(const struct disk_platter *platter, u64 sector)
{
	struct disk_spot spot = { .sector = sector };
	u32 along_ns;

	spot.track = find_track(platter, sector, false, &along_ns);
	spot.spiral_ns = spot.track * track_period_ns(platter->model) +
			 along_ns;
	spot.angle_ns = modulo_rotation(platter->model, spot.spiral_ns);
	return spot;
}

u64 disk_spiral_end_ns(const struct disk_platter *platter, u64 end)
{
	u32 along_ns;
	u64 track = find_track(platter, end - 1, true, &along_ns);

	return track * track_period_ns(platter->model) + along_ns;
}

u64 disk_sectors_passed(const struct disk_platter *platter, u64 spiral_ns)
{
	const struct disk_model *model = platter->model;
	u32 index = model->nr_zones - 1;
	const struct disk_zone *zone;
	u64 track, along_ns, in_zone;

	track = div64_u64_rem(spiral_ns, track_period_ns(model), &along_ns);
	while (platter->zones[index].first_track > track)
		index--;
	zone = &platter->zones[index];
	along_ns = min_t(u64, along_ns, model->rotation_ns);
	in_zone = (track - zone->first_track) * zone->track_sectors +
		  div_u64(along_ns * zone->track_sectors, model->rotation_ns);
	return index * platter->zone_sectors +
	       min(in_zone, platter->zone_sectors);
}

u64 disk_sector_before(const struct disk_platter *platter,
		       const struct disk_spot *spot, u32 ns)
{
	u64 track_start_ns = spot->track * track_period_ns(platter->model);

	if (spot->spiral_ns - track_start_ns <= ns)
		return disk_sectors_passed(platter, track_start_ns);
	return min(disk_sectors_passed(platter, spot->spiral_ns - ns) + 1,
		   spot->sector);
}

/*
 * The error in speed is a triangle wave, so the lead that it gives the platter
 * is a chain of parabolas.  It is offset so as never to be negative.
 */
static u64 drift_ns(const struct disk_model *model, u64 now_ns)
{
	const u64 swing_ms = BIT_ULL(DRIFT_SHIFT_MS);
	u64 ms = div_u64(now_ns, NSEC_PER_MSEC) + model->seed * 7919ULL;
	u64 into_ms = ms & (swing_ms - 1);
	u64 offset_ns = model->drift_ppm * swing_ms;
	u64 lead_ns = model->drift_ppm * into_ms * (swing_ms - into_ms) >>
		      DRIFT_SHIFT_MS;

	return ms & swing_ms ? offset_ns - lead_ns : offset_ns + lead_ns;
}

u32 disk_angle_ns(const struct disk_platter *platter, u64 now_ns)
{
	const struct disk_model *model = platter->model;

	if (model->drift_ppm)
		now_ns += drift_ns(model, now_ns);
	return modulo_rotation(model, now_ns + model->seed * 2654435761ULL);
}

u32 disk_seek_ns(const struct disk_platter *platter,
		 const struct disk_spot *from, const struct disk_spot *to)
{
	if (from->sector > to->sector)
		swap(from, to);
	if (to->track == from->track)
		return 0;
	if (to->track == from->track + 1)
		return platter->model->track_switch_ns;
	return disk_model_seek_ns(platter->model, to->sector - from->sector);
}
