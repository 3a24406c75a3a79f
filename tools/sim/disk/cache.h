/* SPDX-License-Identifier: GPL-2.0 */
/* The drive's read segments and dirty extents; private to this folder. */
#ifndef DISK_CACHE_H
#define DISK_CACHE_H

#include "drive.h"

void disk_cache_init(struct disk_cache *cache);

/* The segment that holds @sector or ends there, and reaches furthest. */
struct disk_segment *disk_find_segment(struct disk_drive *drive, u64 sector);

/* The same, or else the least recently used one, moved to @sector. */
struct disk_segment *disk_claim_segment(struct disk_drive *drive, u64 sector);
void disk_extend_segment(struct disk_drive *drive, struct disk_segment *segment,
			 u64 end);
void disk_forget(struct disk_drive *drive, u64 start, u64 end);

/* Whether the write cache has all that @read asks for. */
bool disk_is_dirty(struct disk_drive *drive, const struct disk_command *read);

/* Whether @command is a write for the cache, now or once it has room. */
bool disk_is_cacheable(const struct disk_drive *drive,
		       const struct disk_command *command);

/* Takes a cacheable write, unless the cache is full. */
bool disk_absorb(struct disk_drive *drive, const struct disk_command *write);

/* Frees @command and returns true if it is one of the cache's extents. */
bool disk_retire_extent(struct disk_drive *drive, struct disk_command *command);

#endif
