/* SPDX-License-Identifier: GPL-2.0 */
/* An area as the tools read it: on its own device, or in a formatted disk. */
#ifndef AREA_IMAGE_H
#define AREA_IMAGE_H

#include "dm-alis/area/ondisk.h"
#include "label.h"

struct json_object;

/* Records of one kind, as they lie on the disk. */
struct area_table {
	const void *records;
	u32 count;
};

/**
 * struct area_image - all of an area's metadata
 * @span: where the area lies in @fd
 * @snapshot_fault: why @sections are empty, or NULL
 * @owners_faults: why each of the two tables is of no use, or NULL
 * @log_open: the log of eager writes may hold the only copy of some data
 * @log_fault: why that cannot be told, or NULL
 */
struct area_image {
	const char *path;
	int fd;
	bool labelled;
	struct disk_label label;
	struct disk_span span;
	struct alis_super super;

	struct area_table sections[ALIS_SECTIONS];
	const char *snapshot_fault;
	struct area_table owners;
	const char *owners_faults[2];
	bool log_open;
	const char *log_fault;
	void *buffers[3];
};

/* Returns an exit status, having said why if it is not EXIT_OK. */
int area_image_open(struct area_image *image, const char *path, int flags);
void area_image_close(struct area_image *image);

static inline bool area_image_clean(const struct area_image *image)
{
	return le32_to_cpu(image->super.commit.flags) & ALIS_CLEAN;
}

/* Adds the facts about a label, or about the whole image, to @object. */
void area_describe_label(const struct disk_label *label,
			 struct json_object *object);
void area_describe(const struct area_image *image, struct json_object *object);

/* Prints those facts, for people or as JSON, and releases @object. */
void area_print_facts(struct json_object *object, bool json);

#endif
