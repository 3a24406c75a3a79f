// SPDX-License-Identifier: GPL-2.0
#include <unistd.h>

#include "create.h"
#include "io.h"

void area_encode_new(void *blocks, u64 area_sectors, u64 origin_sectors,
		     u32 paged_percent)
{
	struct alis_disk_commit commit = {
		.origin_sectors = cpu_to_le64(origin_sectors),
	};
	struct alis_geometry geometry;
	u32 i;

	alis_geometry_init(&geometry, area_sectors, ALIS_HIDDEN_ORIGIN,
			   paged_percent);
	alis_encode_header(&geometry, blocks);
	alis_commit_init(&commit, &geometry);
	for (i = 1; i <= ALIS_COMMITS; i++) {
		commit.sequence = cpu_to_le64(i);
		alis_encode_commit(&commit, blocks + alis_commit_slot(&commit) *
							     SL_BLOCK_BYTES);
	}
}

static int erase(int fd, u64 sector, u64 sectors)
{
	static const u8 zeroes[SL_BLOCK_BYTES];
	int error = 0;

	while (sectors && !error) {
		u64 piece = min_t(u64, sectors, SL_BLOCK_SECTORS);

		error = area_write(fd, sector, zeroes,
				   piece << SL_SECTOR_SHIFT);
		sector += piece;
		sectors -= piece;
	}
	return error;
}

/* Old signatures lie near the ends, of the disk and of the new origin. */
static int erase_ends(int fd, const struct disk_label *label)
{
	const struct disk_span *last = &label->origin[1];
	u64 tail = last->start + last->sectors - LABEL_MARGIN_SECTORS;

	return erase(fd, 0, 2 * LABEL_MARGIN_SECTORS) ?:
		       erase(fd, tail, label->disk_sectors - tail);
}

int area_format_disk(int fd, const struct disk_label *label, u32 paged_percent)
{
	u8 blocks[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES];
	const struct alis_region *paged;
	struct alis_super super;
	int error;

	area_encode_new(blocks, label->area.sectors,
			label_origin_sectors(label), paged_percent);
	alis_decode_super(blocks, label->area.sectors, &super);
	paged = &super.geometry.regions[ALIS_PAGED];

	error = erase_ends(fd, label) ?:
			erase(fd, label->area.start + sl_block_sector(paged->first), sl_block_sector(alis_erased_slots(paged))) ?:
			area_write(fd, label->area.start, blocks,
				   sizeof(blocks));
	if (error)
		return error;
	return fsync(fd) ? -errno : label_write(fd, label);
}
