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

/* Each stops and returns true as soon as @visit does. */
bool block_each(block_visit_fn visit, void *context);
bool block_each_holder(const struct block *block, block_visit_fn visit,
		       void *context);
bool block_each_below(const struct block *block, block_visit_fn visit,
		      void *context);
bool block_each_partition(const struct block *block, block_visit_fn visit,
			  void *context);

/* Makes udev look at the device again. */
void block_announce(const struct block *block);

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
bool block_is_in_use(const struct block *block, char how[BLOCK_TEXT_BYTES]);

#endif
