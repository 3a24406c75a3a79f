/* SPDX-License-Identifier: MIT */
/*
 * A range goes through three steps: file.c finds the parts that will be read
 * from the disk and where they lie, route.c follows those down to a Seekless
 * device, and batch.c hands them to the kernel.
 */
#ifndef TIP_INTERNAL_H
#define TIP_INTERNAL_H

#include <pthread.h>
#include <stdbool.h>
#include <sys/stat.h>
#include <time.h>
#include <uapi/dm-tip.h>

#include "tip.h"

#define TIP_SECTOR_BYTES 512
#define TIP_BATCH_EXTENTS 128

/* Sectors from @start of an upper device are those from @sector of @device. */
struct tip_segment {
	uint64_t start;
	uint64_t sectors;
	dev_t device;
	uint64_t sector;
};

/* The parts of @device that lie on Seekless devices, in ascending order. */
struct tip_route {
	struct tip_route *next;
	dev_t device;
	time_t found_s;
	size_t count;
	struct tip_segment *segments;
};

/**
 * struct tip_file - what is known of a descriptor during one call
 * @raw: it is a block device
 * @direct: it has O_DIRECT
 * @borrowed: it is the reader's own descriptor, so its flags are the reader's
 * @random: readahead has been turned off
 * @size: rounded up to a whole block
 * @route: NULL if hints cannot reach a Seekless device
 */
struct tip_file {
	int fd;
	bool raw;
	bool direct;
	bool borrowed;
	bool random;
	uint64_t size;
	const struct tip_route *route;
};

/**
 * struct tip_stream - @lock covers all of it
 * @fd: /dev/dm-tip, or -1
 * @range: the serial number of the range being hinted
 * @advised_bytes: given to posix_fadvise() instead
 * @batch_device: where @extents lie
 */
struct tip_stream {
	pthread_mutex_t lock;
	int fd;
	uint32_t range;
	uint64_t advised_bytes;
	struct tip_route *routes;
	dev_t batch_device;
	uint32_t nr_extents;
	struct dm_tip_extent extents[TIP_BATCH_EXTENTS];
};

static inline uint64_t tip_min(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static inline uint64_t tip_max(uint64_t a, uint64_t b)
{
	return a > b ? a : b;
}

static inline uint64_t tip_round_up(uint64_t n, uint64_t unit)
{
	return (n + unit - 1) / unit * unit;
}

static inline bool tip_can_hint(mode_t mode)
{
	return S_ISREG(mode) || S_ISBLK(mode) || S_ISDIR(mode);
}

/* file.c */
int tip_file_examine(struct tip_stream *stream, int fd, struct tip_file *file);
int tip_file_hint(struct tip_stream *stream, struct tip_file *file,
		  uint64_t offset, uint64_t length);

/*
 * resident.c: sets *@resident for the page at @start, and returns where the
 * pages that are alike end.  What cannot be known counts as @unknown.
 */
uint64_t tip_resident_run(int fd, uint64_t size, uint64_t start, uint64_t end,
			  bool unknown, bool *resident);

/* route.c */
const struct tip_route *tip_route_find(struct tip_stream *stream, dev_t device);
void tip_routes_free(struct tip_stream *stream);

/* batch.c */
bool tip_takes_hints(struct tip_stream *stream, dev_t device);
int tip_batch_add(struct tip_stream *stream, const struct tip_file *file,
		  uint64_t offset, uint64_t physical, uint64_t length);
int tip_batch_flush(struct tip_stream *stream, const struct tip_file *file);
void tip_advise(struct tip_stream *stream, const struct tip_file *file,
		uint64_t offset, uint64_t length);

#endif
