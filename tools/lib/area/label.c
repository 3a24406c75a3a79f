// SPDX-License-Identifier: GPL-2.0
#include <sys/random.h>
#include <unistd.h>

#include "dm-alis/area/ondisk.h"
#include "io.h"
#include "label.h"

struct disk_label_block {
	struct alis_disk_signature signature;
	u8 uuid[LABEL_UUID_BYTES];
	__le64 disk_sectors;
	struct {
		__le64 start;
		__le64 sectors;
	} __packed spans[LABEL_ORIGIN_PARTS + 1];
} __packed;

/* In the order in which they lie, and in which the label lists them. */
#define SPANS(label)                                                     \
	{                                                                \
		&(label)->origin[0], &(label)->area, &(label)->origin[1] \
	}

/* Where the spare lies: in the last whole margin of the disk. */
static u64 spare_sector(u64 disk_sectors)
{
	return round_down(disk_sectors, LABEL_MARGIN_SECTORS) -
	       LABEL_MARGIN_SECTORS;
}

static enum alis_validity decode(const struct disk_label_block *block,
				 struct disk_label *label)
{
	enum alis_validity validity = alis_check_signature(block, LABEL_MAGIC);
	struct disk_span *spans[] = SPANS(label);
	u64 next = LABEL_MARGIN_SECTORS;
	size_t i;

	if (validity != ALIS_VALID)
		return validity;
	memcpy(label->uuid, block->uuid, sizeof(label->uuid));
	label->disk_sectors = le64_to_cpu(block->disk_sectors);
	for (i = 0; i < ARRAY_SIZE(spans); i++) {
		spans[i]->start = le64_to_cpu(block->spans[i].start);
		spans[i]->sectors = le64_to_cpu(block->spans[i].sectors);
		if (spans[i]->start < next || !spans[i]->sectors ||
		    __builtin_add_overflow(spans[i]->start, spans[i]->sectors,
					   &next) ||
		    next > label->disk_sectors)
			return ALIS_DAMAGED;
	}
	return ALIS_VALID;
}

/*
 * A first block that is blank or foreign may mean that the disk has been put
 * to another use, so the spare counts only if that block still has the magic.
 */
int label_read(int fd, struct disk_label *label, const char **reason)
{
	u8 block[SL_BLOCK_BYTES];
	enum alis_validity validity;
	uint64_t sectors;
	int error;

	*reason = "it cannot be read";
	error = area_device_sectors(fd, &sectors) ?:
			area_read(fd, 0, block, sizeof(block));
	if (error && error != -ENODATA)
		return error;
	validity = error ? ALIS_BLANK : decode((void *)block, label);
	if (validity == ALIS_BLANK || validity == ALIS_FOREIGN) {
		*reason = "it was not made by 'seekless format'";
		return -ENODATA;
	}

	label->from_spare = validity == ALIS_DAMAGED;
	if (label->from_spare && !label_read_spare(fd, label))
		validity = ALIS_VALID;
	if (validity == ALIS_NEWER)
		*reason = "its label is from a newer version of Seekless";
	else if (validity != ALIS_VALID)
		*reason = "its label is damaged, and so is the spare";
	else if (label->disk_sectors > sectors)
		*reason = "it is truncated: smaller than its label says";
	else
		return 0;
	return -EINVAL;
}

int label_read_spare(int fd, struct disk_label *label)
{
	u8 block[SL_BLOCK_BYTES];
	uint64_t sectors;

	if (area_device_sectors(fd, &sectors) ||
	    sectors < LABEL_MARGIN_SECTORS ||
	    area_read(fd, spare_sector(sectors), block, sizeof(block)) ||
	    decode((void *)block, label) != ALIS_VALID)
		return -ENODATA;
	return 0;
}

int label_init(struct disk_label *label, uint64_t disk_sectors,
	       uint64_t area_sectors, unsigned int position_percent)
{
	const u64 margin = LABEL_MARGIN_SECTORS;
	u64 end, start;

	area_sectors = round_down(area_sectors, margin);
	if (!area_sectors || disk_sectors < 4 * margin ||
	    disk_sectors - 4 * margin < area_sectors)
		return -ENOSPC;
	end = spare_sector(disk_sectors);
	start = clamp_t(
		u64, round_down(disk_sectors / 100 * position_percent, margin),
		2 * margin, end - margin - area_sectors);

	*label = (struct disk_label){
		.disk_sectors = disk_sectors,
		.origin[0] = { margin, start - margin },
		.area = { start, area_sectors },
		.origin[1] = { start + area_sectors,
			       end - start - area_sectors },
	};
	if (getrandom(label->uuid, sizeof(label->uuid), 0) < 0)
		return -errno;
	/* RFC 4122: version 4, variant 1. */
	label->uuid[6] = (label->uuid[6] & 0x0f) | 0x40;
	label->uuid[8] = (label->uuid[8] & 0x3f) | 0x80;
	return 0;
}

int label_write(int fd, const struct disk_label *label)
{
	const struct disk_span *spans[] = SPANS(label);
	u8 bytes[SL_BLOCK_BYTES] = {};
	struct disk_label_block *block = (void *)bytes;
	size_t i;

	memcpy(block->uuid, label->uuid, sizeof(label->uuid));
	block->disk_sectors = cpu_to_le64(label->disk_sectors);
	for (i = 0; i < ARRAY_SIZE(spans); i++) {
		block->spans[i].start = cpu_to_le64(spans[i]->start);
		block->spans[i].sectors = cpu_to_le64(spans[i]->sectors);
	}
	alis_sign(block, LABEL_MAGIC);
	return area_write(fd, spare_sector(label->disk_sectors), bytes, sizeof(bytes)) ?:
		       area_write(fd, 0, bytes, sizeof(bytes)) ?:
		       fsync(fd)			       ? -errno :
								 0;
}

void label_uuid_text(const struct disk_label *label,
		     char text[LABEL_UUID_TEXT_BYTES])
{
	size_t i;

	for (i = 0; i < LABEL_UUID_BYTES; i++)
		text += sprintf(text,
				i >= 4 && i <= 10 && !(i % 2) ? "-%02x" :
								"%02x",
				label->uuid[i]);
}
