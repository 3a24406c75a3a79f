/* SPDX-License-Identifier: GPL-2.0 */
/* What the system knows about a block device. */
#ifndef BLOCK_BLOCK_H
#define BLOCK_BLOCK_H

#include <linux/dm-ioctl.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#define BLOCK_TEXT_BYTES 256

struct block {
	dev_t dev;
	char node[64]; /* the kernel's own, such as /dev/dm-3 */
	char path[BLOCK_TEXT_BYTES]; /* the one that people know */
	char mapper_uuid[DM_UUID_LEN];
	uint64_t sectors;
	bool read_only;
	bool is_mapper;
};

typedef bool (*block_visit_fn)(const struct block *block, void *context);

/* Returns false if there is no such device. */
bool block_get(dev_t dev, struct block *block);
bool block_get_by_mapper_uuid(const char *uuid, struct block *block);
/* Returns false if @partition is not a partition. */
bool block_get_whole_disk(const struct block *partition, struct block *disk);

/* Each stops and returns true as soon as @visit does. */
bool block_each(block_visit_fn visit, void *context);
bool block_each_mapper(block_visit_fn visit, void *context);
bool block_each_holder(const struct block *block, block_visit_fn visit,
		       void *context);
bool block_each_below(const struct block *block, block_visit_fn visit,
		      void *context);
bool block_each_partition(const struct block *block, block_visit_fn visit,
			  void *context);

/*
 * Visits the devices to which @block passes its I/O: those below device mapper
 * or md, the disk of a partition, or those that hold a loop device's file.
 */
bool block_each_backing(const struct block *block, block_visit_fn visit,
			void *context);

/* A visitor that stops at the first device, to learn whether there is one. */
bool block_any(const struct block *block, void *context);

enum block_walk {
	BLOCK_WALK_DESCEND,
	BLOCK_WALK_SKIP_BELOW,
	BLOCK_WALK_FOUND,
};

typedef enum block_walk (*block_walk_fn)(const struct block *block,
					 void *context);

/*
 * Visits @top and, once each, every device that its I/O can reach.  Stops and
 * returns true at BLOCK_WALK_FOUND.
 */
bool block_walk_down(const struct block *top, block_walk_fn visit,
		     void *context);

/* Makes udev look at the device again. */
void block_announce(const struct block *block);

/* Makes the kernel read the partition table again, if the disk is unused. */
void block_reread_partitions(const struct block *block);

/* Sets or clears the flag of "blockdev --setro". */
bool block_set_read_only(const struct block *block, bool read_only);

/* Reads a value that libblkid finds on the device, such as "TYPE". */
bool block_probe(const struct block *block, const char *tag,
		 char value[BLOCK_TEXT_BYTES]);

/*
 * Whether the device holds a file system, a partition table or the like.
 * Returns 1 with its name in @what, 0, or a negative errno.
 */
int block_signature(const struct block *block, char what[BLOCK_TEXT_BYTES]);

/* Each fills @how with words such as "is mounted on /srv". */
bool block_is_mounted(const struct block *block, char how[BLOCK_TEXT_BYTES]);
bool block_has_writer(const struct block *block, char how[BLOCK_TEXT_BYTES]);
bool block_is_in_use(const struct block *block, char how[BLOCK_TEXT_BYTES]);

#endif
