/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Where sectors lie.  Skew turns the tracks into one spiral, so a sector's
 * place is the time that a head would need to read its way there from sector
 * 0.  That time modulo one rotation is the sector's angle.
 */
#ifndef DISK_PLATTER_H
#define DISK_PLATTER_H

#include "model.h"

struct disk_zone {
	u64 first_track;
	u32 track_sectors;
};

struct disk_platter {
	const struct disk_model *model;
	u64 zone_sectors;
	struct disk_zone zones[DISK_MAX_ZONES];
};

/* The start of one sector; angles are in ns of rotation. */
struct disk_spot {
	u64 sector;
	u64 track;
	u64 spiral_ns;
	u32 angle_ns;
};

void disk_platter_init(struct disk_platter *platter,
		       const struct disk_model *model);
struct disk_spot disk_locate(const struct disk_platter *platter, u64 sector);

/* The place on the spiral at which the sectors below @end have passed. */
u64 disk_spiral_end_ns(const struct disk_platter *platter, u64 end);

/* The inverse: how many sectors have passed at @spiral_ns. */
u64 disk_sectors_passed(const struct disk_platter *platter, u64 spiral_ns);

/* The first sector of @spot's track to pass whole in the @ns before @spot. */
u64 disk_sector_before(const struct disk_platter *platter,
		       const struct disk_spot *spot, u32 ns);

/* The angle that is under the head at @now_ns. */
u32 disk_angle_ns(const struct disk_platter *platter, u64 now_ns);

u32 disk_seek_ns(const struct disk_platter *platter,
		 const struct disk_spot *from, const struct disk_spot *to);

#endif
