// SPDX-License-Identifier: MIT
/* Hands extents to the kernel, or to posix_fadvise() if it will not have them. */
#include <errno.h>
#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/sysmacros.h>

#include "internal.h"

#define MAX_EXTENT_SECTORS (1U << 31)

/*
 * Linux cuts each piece of advice to the readahead size, and carries it out
 * at once.  So advise the start of a long range; readahead does the rest.
 */
#define ADVICE_PIECE_BYTES (128 << 10)
#define ADVICE_MAX_BYTES (16 << 20)

void tip_advise(struct tip_stream *stream, const struct tip_file *file,
		uint64_t offset, uint64_t length)
{
	uint64_t done;

	/* An O_DIRECT reader would not use the pages, but read them again. */
	if (file->direct)
		return;
	length = tip_min(length, ADVICE_MAX_BYTES);
	stream->advised_bytes += length;
	for (done = 0; done < length; done += ADVICE_PIECE_BYTES)
		posix_fadvise(file->fd, offset + done,
			      tip_min(length - done, ADVICE_PIECE_BYTES),
			      POSIX_FADV_WILLNEED);
}

static struct dm_tip_hints hints_for(dev_t device)
{
	return (struct dm_tip_hints){ .version = DM_TIP_ABI_VERSION,
				      .major = major(device),
				      .minor = minor(device) };
}

bool tip_takes_hints(struct tip_stream *stream, dev_t device)
{
	struct dm_tip_hints hints = hints_for(device);

	return !ioctl(stream->fd, DM_TIP_HINT, &hints);
}

int tip_batch_flush(struct tip_stream *stream, const struct tip_file *file)
{
	struct dm_tip_hints hints = hints_for(stream->batch_device);
	uint32_t i;

	hints.fd = file->fd;
	hints.flags = file->borrowed && !file->direct ? DM_TIP_BUFFERED : 0;
	hints.count = stream->nr_extents;
	hints.extents = (uintptr_t)stream->extents;
	stream->nr_extents = 0;
	if (!hints.count || !ioctl(stream->fd, DM_TIP_HINT, &hints))
		return 0;
	/* The target has gone, or the kernel cannot tell who owns the blocks. */
	if (errno != ENODEV && errno != EPERM)
		return -errno;
	for (i = 0; i < hints.count; i++)
		tip_advise(stream, file,
			   stream->extents[i].file_sector * TIP_SECTOR_BYTES,
			   (uint64_t)stream->extents[i].sectors *
				   TIP_SECTOR_BYTES);
	return 0;
}

static int append(struct tip_stream *stream, const struct tip_file *file,
		  dev_t device, struct dm_tip_extent extent)
{
	int error = 0;

	if (stream->nr_extents == TIP_BATCH_EXTENTS ||
	    device != stream->batch_device)
		error = tip_batch_flush(stream, file);
	if (error)
		return error;
	stream->batch_device = device;
	stream->extents[stream->nr_extents++] = extent;
	return 0;
}

/* The first segment that ends after @sector, or NULL. */
static const struct tip_segment *segment_from(const struct tip_route *route,
					      uint64_t sector)
{
	size_t i;

	for (i = 0; i < route->count; i++)
		if (sector <
		    route->segments[i].start + route->segments[i].sectors)
			return &route->segments[i];
	return NULL;
}

/* @length bytes from @offset of the file lie at @physical of its device. */
int tip_batch_add(struct tip_stream *stream, const struct tip_file *file,
		  uint64_t offset, uint64_t physical, uint64_t length)
{
	struct dm_tip_extent extent = {
		.file_sector = offset / TIP_SECTOR_BYTES, .range = stream->range
	};
	uint64_t sector = physical / TIP_SECTOR_BYTES;
	uint64_t end = sector + length / TIP_SECTOR_BYTES;
	int error = 0;

	while (sector < end && !error) {
		const struct tip_segment *segment = segment_from(file->route,
								 sector);
		uint64_t stop = tip_min(end, sector + MAX_EXTENT_SECTORS);

		if (segment && segment->start <= sector) {
			stop = tip_min(stop, segment->start + segment->sectors);
			extent.sector = segment->sector + sector -
					segment->start;
			extent.sectors = stop - sector;
			error = append(stream, file, segment->device, extent);
		} else {
			stop = segment ? tip_min(stop, segment->start) : stop;
			tip_advise(stream, file,
				   extent.file_sector * TIP_SECTOR_BYTES,
				   (stop - sector) * TIP_SECTOR_BYTES);
		}
		extent.file_sector += stop - sector;
		sector = stop;
	}
	return error;
}
