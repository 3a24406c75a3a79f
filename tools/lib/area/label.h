/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The label that "seekless format" puts on a whole disk:
 *
 *   | label | origin, first part | area | origin, second part | label again |
 *
 * To attach such a disk, map the two parts as one dm-linear device and the
 * area as another, and load an ordinary table line with trust_copies on them.
 */
#ifndef AREA_LABEL_H
#define AREA_LABEL_H

#include <stdbool.h>
#include <stdint.h>

#define LABEL_MAGIC "SLDISK\r\n"
#define LABEL_MARGIN_SECTORS 2048
#define LABEL_ORIGIN_PARTS 2
#define LABEL_UUID_BYTES 16
#define LABEL_UUID_TEXT_BYTES 37

/* In 512-byte sectors from the start of the disk. */
struct disk_span {
	uint64_t start;
	uint64_t sectors;
};

struct disk_label {
	uint8_t uuid[LABEL_UUID_BYTES];
	uint64_t disk_sectors;
	struct disk_span origin[LABEL_ORIGIN_PARTS];
	struct disk_span area;
	bool from_spare;
};

/*
 * Reads the label from @fd, or its spare if only the first is damaged.
 * Returns 0; -ENODATA for a disk that was never formatted; -EINVAL for a label
 * that is damaged, newer or larger than the disk; or the error of the read.
 * On failure *@reason is a constant that says which.
 */
int label_read(int fd, struct disk_label *label, const char **reason);

/* Reads the spare alone.  Returns 0 or -ENODATA. */
int label_read_spare(int fd, struct disk_label *label);

/* Lays out a disk.  Returns -ENOSPC if it is too small for such an area. */
int label_init(struct disk_label *label, uint64_t disk_sectors,
	       uint64_t area_sectors, unsigned int position_percent);

/* Writes the label and its spare, and waits until they are durable. */
int label_write(int fd, const struct disk_label *label);

void label_uuid_text(const struct disk_label *label,
		     char text[LABEL_UUID_TEXT_BYTES]);

static inline uint64_t label_origin_sectors(const struct disk_label *label)
{
	return label->origin[0].sectors + label->origin[1].sectors;
}

#endif
