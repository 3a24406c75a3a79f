// SPDX-License-Identifier: GPL-2.0
#include "cache.h"

/* Writing an extent cannot be interrupted, so it must not grow for ever. */
#define MAX_MERGED_SECTORS 2048

void disk_cache_init(struct disk_cache *cache)
{
	u32 i;

	INIT_LIST_HEAD(&cache->dirty);
	INIT_LIST_HEAD(&cache->spare);
	for (i = 0; i < DISK_DIRTY_EXTENTS; i++)
		list_add(&cache->extents[i].link, &cache->spare);
}

struct disk_segment *disk_find_segment(struct disk_drive *drive, u64 sector)
{
	struct disk_segment *best = NULL;
	u32 i;

	for (i = 0; i < drive->model.segments; i++) {
		struct disk_segment *segment = &drive->cache.segments[i];

		if (segment->start <= sector && sector <= segment->end &&
		    segment->end && (!best || segment->end > best->end))
			best = segment;
	}
	return best;
}

struct disk_segment *disk_claim_segment(struct disk_drive *drive, u64 sector)
{
	struct disk_segment *segments = drive->cache.segments;
	struct disk_segment *segment = disk_find_segment(drive, sector);
	u32 i;

	if (segment)
		return segment;
	segment = segments;
	for (i = 1; i < drive->model.segments; i++)
		if (segments[i].used_ns < segment->used_ns)
			segment = &segments[i];
	segment->start = sector;
	segment->end = sector;
	return segment;
}

void disk_extend_segment(struct disk_drive *drive, struct disk_segment *segment,
			 u64 end)
{
	u64 room_sectors = 2ULL * drive->model.readahead_sectors;

	segment->end = max(segment->end, end);
	if (segment->end - segment->start > room_sectors)
		segment->start = segment->end - room_sectors;
}

void disk_forget(struct disk_drive *drive, u64 start, u64 end)
{
	u32 i;

	for (i = 0; i < drive->model.segments; i++) {
		struct disk_segment *segment = &drive->cache.segments[i];

		if (segment->end <= start || end <= segment->start)
			continue;
		memset(segment, 0, sizeof(*segment));
		if (drive->arm.filling == segment)
			drive->arm.filling = NULL;
	}
}

bool disk_is_dirty(struct disk_drive *drive, const struct disk_command *read)
{
	struct disk_command *extent;

	list_for_each_entry(extent, &drive->cache.dirty, link)
		if (extent->sector <= read->sector &&
		    disk_command_end(read) <= disk_command_end(extent))
			return true;
	return false;
}

bool disk_is_cacheable(const struct disk_drive *drive,
		       const struct disk_command *command)
{
	return command->op == DISK_WRITE && !command->fua &&
	       command->sectors <= drive->model.write_cache_sectors;
}

static bool merge_write(struct disk_cache *cache,
			const struct disk_command *write)
{
	u64 end = disk_command_end(write);
	struct disk_command *extent;

	list_for_each_entry(extent, &cache->dirty, link) {
		u64 extent_end = disk_command_end(extent);

		if (write->sector < extent->sector ||
		    write->sector > extent_end)
			continue;
		if (end <= extent_end)
			return true;
		if (end - extent->sector <= MAX_MERGED_SECTORS) {
			extent->sectors += end - extent_end;
			cache->dirty_sectors += end - extent_end;
			return true;
		}
	}
	return false;
}

bool disk_absorb(struct disk_drive *drive, const struct disk_command *write)
{
	struct disk_cache *cache = &drive->cache;
	struct disk_command *extent;

	if (write->sectors >
	    drive->model.write_cache_sectors - cache->dirty_sectors)
		return false;
	if (merge_write(cache, write))
		return true;
	if (list_empty(&cache->spare))
		return false;

	extent = list_first_entry(&cache->spare, struct disk_command, link);
	list_del(&extent->link);
	*extent = *write;
	list_add_tail(&extent->link, &cache->dirty);
	cache->dirty_sectors += write->sectors;
	return true;
}

bool disk_retire_extent(struct disk_drive *drive, struct disk_command *command)
{
	/* A cacheable write reaches the arm only as its copy in the cache. */
	if (!disk_is_cacheable(drive, command))
		return false;
	drive->cache.dirty_sectors -= command->sectors;
	list_add(&command->link, &drive->cache.spare);
	return true;
}
