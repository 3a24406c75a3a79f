// SPDX-License-Identifier: GPL-2.0
/* Opens and checks the origin and the area. */
#include <linux/mutex.h>

#include "target.h"

/* Below this, io_min is a physical sector and no stripe unit. */
#define MIN_CHUNK_BYTES (8 * 1024)
#define MAX_MEMBERS 256

/* All dm tables claim devices as one owner, so dm would let two share one. */
static LIST_HEAD(areas);
static DEFINE_MUTEX(areas_mutex);

static void describe_stripe(struct block_device *bdev, struct sl_setup *setup)
{
	unsigned int chunk = bdev_io_min(bdev), width = bdev_io_opt(bdev);

	setup->members = 1;
	if (chunk < MIN_CHUNK_BYTES || width <= chunk || width % chunk ||
	    width / chunk > MAX_MEMBERS)
		return;
	setup->members = width / chunk;
	setup->chunk_sectors = chunk >> SECTOR_SHIFT;
}

static char *validate_origin(const struct seekless *sl)
{
	struct block_device *bdev = sl->origin->bdev;
	unsigned int block_bytes = bdev_logical_block_size(bdev);
	sector_t sectors = bdev_nr_sectors(bdev);

	if (sl->offset_sectors > sectors ||
	    sl->ti->len > sectors - sl->offset_sectors)
		return "The target reaches past the end of the origin";
	if (block_bytes > SL_BLOCK_BYTES)
		return "The origin's sectors are larger than 4096 bytes";
	if (!IS_ALIGNED(sl->offset_sectors | sl->ti->len,
			block_bytes >> SECTOR_SHIFT))
		return "The offset or the length splits a sector of the origin";
	return bdev_is_zoned(bdev) ? "The origin is zoned" : NULL;
}

int seekless_open_origin(struct seekless *sl, const char *name,
			 const char *offset, struct sl_setup *setup)
{
	struct dm_target *ti = sl->ti;
	struct block_device *bdev;
	int error;

	if (kstrtou64(offset, 10, &sl->offset_sectors)) {
		ti->error = "The offset is not a number of sectors";
		return -EINVAL;
	}
	error = dm_get_device(ti, name, dm_table_get_mode(ti->table),
			      &sl->origin);
	if (error) {
		ti->error = "Cannot open the origin";
		return error;
	}
	ti->error = validate_origin(sl);
	if (ti->error)
		return -EINVAL;

	bdev = sl->origin->bdev;
	setup->sectors = ti->len;
	setup->origin_offset_sectors = sl->offset_sectors;
	setup->origin_id = seekless_device_id(bdev);
	setup->logical_block_sectors = bdev_logical_block_size(bdev) >>
				       SECTOR_SHIFT;
	setup->rotational = bdev_rot(bdev);
	if (queue_is_mq(bdev_get_queue(bdev)))
		setup->queue_depth = blk_queue_depth(bdev_get_queue(bdev));
	setup->write_cache = bdev_write_cache(bdev);
	setup->read_only = !(dm_table_get_mode(ti->table) & BLK_OPEN_WRITE);
	setup->device_number = disk_devt(dm_disk(dm_table_get_md(ti->table)));
	setup->first_sector = ti->begin;
	describe_stripe(bdev, setup);
	seekless_lower_attach(&sl->lowers[SL_ORIGIN], bdev, sl->offset_sectors);
	return 0;
}

static bool overlaps(struct block_device *area, struct block_device *other,
		     sector_t offset, sector_t sectors)
{
	sector_t area_start = get_start_sect(area);
	sector_t start = get_start_sect(other) + offset;

	return area->bd_disk == other->bd_disk &&
	       area_start < start + sectors &&
	       start < area_start + bdev_nr_sectors(area);
}

/* A new table may name the area of the one that it will replace. */
static bool area_is_taken(const struct seekless *sl)
{
	struct dm_table *table = sl->ti->table;
	const struct seekless *other;

	list_for_each_entry(other, &areas, link) {
		struct block_device *taken = other->area->bdev;

		if (other->ti->table != table &&
		    dm_table_get_md(other->ti->table) == dm_table_get_md(table))
			continue;
		if (overlaps(sl->area->bdev, taken, 0, bdev_nr_sectors(taken)))
			return true;
	}
	return false;
}

static const char *validate_area(const struct seekless *sl)
{
	struct block_device *area = sl->area->bdev, *origin = sl->origin->bdev;

	if (overlaps(area, origin, sl->offset_sectors, sl->ti->len))
		return "The area overlaps the origin";
	if (bdev_logical_block_size(area) > bdev_logical_block_size(origin))
		return "The area's sectors are larger than the origin's";
	if (bdev_is_zoned(area))
		return "The area is zoned";
	return area_is_taken(sl) ? "Another target uses the area" : NULL;
}

int seekless_open_area(struct sl_host *host, const char *name,
		       struct sl_setup *setup, const char **reason)
{
	struct seekless *sl = to_seekless(host);
	int error = dm_get_device(sl->ti, name,
				  dm_table_get_mode(sl->ti->table), &sl->area);

	if (error) {
		*reason = "Cannot open the area";
		return error;
	}
	INIT_LIST_HEAD(&sl->link);
	mutex_lock(&areas_mutex);
	*reason = validate_area(sl);
	if (!*reason)
		list_add(&sl->link, &areas);
	mutex_unlock(&areas_mutex);
	if (*reason)
		return -EINVAL;

	seekless_lower_attach(&sl->lowers[SL_AREA], sl->area->bdev, 0);
	setup->area_sectors = bdev_nr_sectors(sl->area->bdev);
	setup->write_cache |= bdev_write_cache(sl->area->bdev);
	error = seekless_bounce_init(sl);
	if (error)
		*reason = "Cannot allocate bounce pages";
	return error;
}

void seekless_close_devices(struct seekless *sl)
{
	if (sl->area) {
		mutex_lock(&areas_mutex);
		list_del(&sl->link);
		mutex_unlock(&areas_mutex);
		dm_put_device(sl->ti, sl->area);
	}
	if (sl->origin)
		dm_put_device(sl->ti, sl->origin);
}
