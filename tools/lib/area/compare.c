// SPDX-License-Identifier: GPL-2.0
#include "compare.h"
#include "io.h"
#include <lib/text/report.h>

static u64 home_sector(const struct area_image *image, sl_blocknr_t block)
{
	const struct disk_span *parts = image->label.origin;
	u64 sector = le64_to_cpu(image->super.commit.origin_offset_sectors) +
		     sl_block_sector(block);

	if (!image->labelled)
		return sector;
	if (sector < parts[0].sectors)
		return parts[0].start + sector;
	return parts[1].start + sector - parts[0].sectors;
}

static void compare_block(const struct area_image *image, int origin_fd,
			  sl_blocknr_t block, u32 slot,
			  struct area_comparison *result)
{
	u8 home[SL_BLOCK_BYTES], copy[SL_BLOCK_BYTES];

	result->compared_blocks++;
	if (area_read(origin_fd, home_sector(image, block), home,
		      sizeof(home)) ||
	    area_read(image->fd, image->span.start + sl_block_sector(slot),
		      copy, sizeof(copy)))
		result->unreadable_blocks++;
	else if (memcmp(home, copy, sizeof(home)))
		result->differing_blocks++;
}

struct area_comparison area_compare(const struct area_image *image,
				    int origin_fd)
{
	const struct area_table *table = &image->sections[ALIS_SECTION_COPIES];
	const struct alis_disk_copy *copies = table->records;
	struct area_comparison result = {};
	u32 i, j;

	for (i = 0; i < table->count; i++) {
		for (j = 0; j < le16_to_cpu(copies[i].nr_blocks); j++)
			if (le32_to_cpu(copies[i].valid) & BIT(j))
				compare_block(image, origin_fd,
					      le64_to_cpu(copies[i].home) + j,
					      le32_to_cpu(copies[i].slot) + j,
					      &result);
		progress("comparing copies", i, table->count);
	}
	progress_end();
	return result;
}
