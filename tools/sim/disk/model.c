// SPDX-License-Identifier: GPL-2.0
#include "model.h"

#define PRESET_SEEK_POINTS 21
#define PRESET_ZONES 16

/* How the drive uses its RAM; struct disk_model explains the members. */
struct firmware {
	u32 aging;
	u32 segments;
	u32 readahead_sectors;
	u32 visit_sectors;
	u32 read_on_arrival;
	u32 write_cache_sectors;
};

/* The least that a drive does for its host. */
static const struct firmware plain_firmware = {
	.aging = 100,
	.segments = 16,
	.readahead_sectors = 2048,
};

/* The most: 256 MiB of read cache, and 1 MiB of a stream for each seek. */
static const struct firmware current_firmware = {
	.aging = 100,
	.segments = 64,
	.readahead_sectors = 4096,
	.visit_sectors = 2048,
	.read_on_arrival = 1,
	.write_cache_sectors = 131072,
};

struct data_sheet {
	const char *name;
	const struct firmware *firmware;
	u32 rpm;
	u32 track_switch_us;
	u32 shortest_seek_us;
	u32 full_stroke_us;
	u32 outer_kb_per_s;
	u32 inner_kb_per_s;
	u32 bus_kb_per_s;
	u32 overhead_us;
};

static const struct data_sheet data_sheets[] = {
	{
		/* A 3.5 inch drive of about 20 TB; its mean seek is 8.2 ms. */
		.name = "current",
		.firmware = &current_firmware,
		.rpm = 7200,
		.track_switch_us = 800,
		.shortest_seek_us = 1500,
		.full_stroke_us = 14000,
		.outer_kb_per_s = 285000,
		.inner_kb_per_s = 130000,
		.bus_kb_per_s = 550000,
		.overhead_us = 50,
	},
	{
		/* A 3.5 inch desktop drive; its mean seek is 8.5 ms. */
		.name = "7200",
		.firmware = &plain_firmware,
		.rpm = 7200,
		.track_switch_us = 800,
		.shortest_seek_us = 1000,
		.full_stroke_us = 15000,
		.outer_kb_per_s = 180000,
		.inner_kb_per_s = 90000,
		.bus_kb_per_s = 550000,
		.overhead_us = 50,
	},
	{
		/* A 2.5 inch laptop drive; its mean seek is 12.6 ms. */
		.name = "5400",
		.firmware = &plain_firmware,
		.rpm = 5400,
		.track_switch_us = 1400,
		.shortest_seek_us = 2000,
		.full_stroke_us = 22000,
		.outer_kb_per_s = 115000,
		.inner_kb_per_s = 55000,
		.bus_kb_per_s = 280000,
		.overhead_us = 80,
	},
	{
		.name = "ssd",
		.bus_kb_per_s = 550000,
		.overhead_us = 60,
	},
};

/* An arm that speeds up and then brakes takes the root of the distance. */
static void draw_seek_curve(struct disk_model *model,
			    const struct data_sheet *sheet)
{
	u64 range_ns = (sheet->full_stroke_us - sheet->shortest_seek_us) *
		       NSEC_PER_USEC;
	int halvings;

	for (halvings = PRESET_SEEK_POINTS - 1; halvings >= 0; halvings--) {
		struct disk_seek_point point = {
			.distance_sectors = model->sectors >> halvings,
			.ns = sheet->shortest_seek_us * NSEC_PER_USEC +
			      int_sqrt64(range_ns * range_ns >> halvings),
		};

		if (point.distance_sectors)
			model->seek[model->nr_seek_points++] = point;
	}
}

/* The rate follows the radius, and the capacity follows its square. */
static void draw_zones(struct disk_model *model, const struct data_sheet *sheet)
{
	u64 outer = (u64)sheet->outer_kb_per_s * sheet->outer_kb_per_s;
	u64 inner = (u64)sheet->inner_kb_per_s * sheet->inner_kb_per_s;
	u64 step = div_u64(outer - inner, PRESET_ZONES - 1);
	u32 zone;

	model->nr_zones = PRESET_ZONES;
	for (zone = 0; zone < PRESET_ZONES; zone++)
		model->zone_kb_per_s[zone] = int_sqrt64(outer - zone * step);
}

static void fill_model(struct disk_model *model, const struct data_sheet *sheet,
		       u64 sectors)
{
	const struct firmware *firmware = sheet->firmware;

	memset(model, 0, sizeof(*model));
	model->sectors = sectors;
	model->bus_kb_per_s = sheet->bus_kb_per_s;
	model->overhead_ns = sheet->overhead_us * NSEC_PER_USEC;
	model->tags = 32;
	if (!sheet->rpm)
		return;

	model->rotation_ns = div_u64(60ULL * NSEC_PER_SEC, sheet->rpm);
	model->track_switch_ns = sheet->track_switch_us * NSEC_PER_USEC;
	model->aging = firmware->aging;
	model->segments = firmware->segments;
	model->readahead_sectors = firmware->readahead_sectors;
	model->visit_sectors = firmware->visit_sectors;
	model->read_on_arrival = firmware->read_on_arrival;
	model->write_cache_sectors = firmware->write_cache_sectors;
	draw_seek_curve(model, sheet);
	draw_zones(model, sheet);
}

int disk_model_preset(struct disk_model *model, const char *name, u64 sectors)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(data_sheets); i++) {
		if (!strcmp(name, data_sheets[i].name)) {
			fill_model(model, &data_sheets[i], sectors);
			return 0;
		}
	}
	return -EINVAL;
}

void disk_model_set_write_cache(struct disk_model *model, bool on)
{
	if (!on)
		model->write_cache_sectors = 0;
	else if (!model->write_cache_sectors)
		model->write_cache_sectors = DISK_WRITE_CACHE_SECTORS;
}

static const char *seek_curve_fault(const struct disk_model *model)
{
	const struct disk_seek_point *seek = model->seek;
	u32 i;

	if (!model->nr_seek_points ||
	    model->nr_seek_points > DISK_MAX_SEEK_POINTS)
		return "the seek curve needs 1 to 32 points";
	for (i = 0; i < model->nr_seek_points; i++) {
		if (seek[i].ns > NSEC_PER_SEC)
			return "a seek takes more than a second";
		if (seek[i].distance_sectors > DISK_MAX_SECTORS)
			return "a seek is longer than 2 PiB";
		if (i &&
		    seek[i].distance_sectors <= seek[i - 1].distance_sectors)
			return "the seek distances do not ascend";
	}
	return NULL;
}

static const char *zones_fault(const struct disk_model *model)
{
	u32 i;

	if (!model->nr_zones || model->nr_zones > DISK_MAX_ZONES)
		return "there must be 1 to 32 zones";
	for (i = 0; i < model->nr_zones; i++)
		if (model->zone_kb_per_s[i] < 1000 ||
		    model->zone_kb_per_s[i] > 100000000)
			return "a zone's rate is outside 1 MB/s to 100 GB/s";
	return NULL;
}

const char *disk_model_fault(const struct disk_model *model)
{
	if (!model->sectors || model->sectors > DISK_MAX_SECTORS)
		return "the capacity is outside 1 sector to 2 PiB";
	if (!model->bus_kb_per_s)
		return "the bus has no rate";
	if (!model->tags)
		return "the drive has no tags";
	if (model->jitter_ns > 100 * NSEC_PER_MSEC)
		return "the jitter is above 100 ms";
	if (!model->rotation_ns)
		return NULL;

	if (model->rotation_ns < NSEC_PER_MSEC ||
	    model->rotation_ns > 100 * NSEC_PER_MSEC)
		return "a rotation is outside 1 to 100 ms";
	if (model->track_switch_ns > model->rotation_ns)
		return "a track switch takes longer than a rotation";
	if (model->segments > DISK_MAX_SEGMENTS)
		return "the read cache has more than 64 segments";
	if (model->visit_sectors > model->readahead_sectors)
		return "the drive reads further ahead under load than while idle";
	if (model->drift_ppm > 10000)
		return "the drift is above 10000 ppm";
	return seek_curve_fault(model) ?: zones_fault(model);
}

u32 disk_model_seek_ns(const struct disk_model *model, u64 distance_sectors)
{
	const struct disk_seek_point *near = model->seek, *far;
	u32 count = model->nr_seek_points;
	s64 share;

	while (count > 1) {
		u32 half = count / 2;

		if (near[half].distance_sectors <= distance_sectors)
			near += half;
		count -= half;
	}
	far = near + 1;
	if (distance_sectors <= near->distance_sectors ||
	    far == model->seek + model->nr_seek_points)
		return near->ns;

	share = div64_u64((distance_sectors - near->distance_sectors) << 16,
			  far->distance_sectors - near->distance_sectors);
	return near->ns + (((s64)far->ns - near->ns) * share >> 16);
}
