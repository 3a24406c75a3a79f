// SPDX-License-Identifier: MIT
/* Turns a range of a file into the device's bytes that will be read. */
#include <errno.h>
#include <fcntl.h>
#include <linux/fiemap.h>
#include <linux/fs.h>
#include <linux/magic.h>
#include <sys/ioctl.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "internal.h"

#define FIEMAP_BATCH 32

/* These have no address, or are never read from it. */
#define UNREAD_EXTENTS                                         \
	(FIEMAP_EXTENT_UNKNOWN | FIEMAP_EXTENT_DELALLOC |      \
	 FIEMAP_EXTENT_ENCODED | FIEMAP_EXTENT_NOT_ALIGNED |   \
	 FIEMAP_EXTENT_DATA_INLINE | FIEMAP_EXTENT_DATA_TAIL | \
	 FIEMAP_EXTENT_UNWRITTEN)

/* Elsewhere, as in btrfs, FIEMAP's addresses need not be those of st_dev. */
static bool maps_to_own_device(int fd)
{
	struct statfs system;
	struct fsxattr attributes;

	if (fstatfs(fd, &system))
		return false;
	if (system.f_type == XFS_SUPER_MAGIC)
		return !ioctl(fd, FS_IOC_FSGETXATTR, &attributes) &&
		       !(attributes.fsx_xflags & FS_XFLAG_REALTIME);
	return system.f_type == EXT4_SUPER_MAGIC;
}

int tip_file_examine(struct tip_stream *stream, int fd, struct tip_file *file)
{
	int flags = fcntl(fd, F_GETFL);
	struct stat status;

	if (flags < 0 || fstat(fd, &status))
		return -errno;
	if ((flags & O_PATH) || (flags & O_ACCMODE) == O_WRONLY)
		return -EBADF;
	if (!tip_can_hint(status.st_mode))
		return -ESPIPE;

	file->fd = fd;
	file->direct = flags & O_DIRECT;
	file->raw = S_ISBLK(status.st_mode);
	if (file->raw) {
		file->route = tip_route_find(stream, status.st_rdev);
		return ioctl(fd, BLKGETSIZE64, &file->size) ? -errno : 0;
	}
	file->size = tip_round_up(status.st_size,
				  tip_max(status.st_blksize, TIP_SECTOR_BYTES));
	file->route = tip_route_find(stream, status.st_dev);
	if (file->route && !maps_to_own_device(fd))
		file->route = NULL;
	return 0;
}

static int hint_extent(struct tip_stream *stream, const struct tip_file *file,
		       const struct fiemap_extent *extent, uint64_t start,
		       uint64_t end)
{
	start = tip_max(start, extent->fe_logical);
	end = tip_min(end, extent->fe_logical + extent->fe_length);
	if (start >= end || (extent->fe_flags & UNREAD_EXTENTS))
		return 0;
	return tip_batch_add(stream, file, start,
			     extent->fe_physical + start - extent->fe_logical,
			     end - start);
}

static int hint_extents(struct tip_stream *stream, const struct tip_file *file,
			uint64_t start, uint64_t end)
{
	union {
		struct fiemap map;
		char room[sizeof(struct fiemap) +
			  FIEMAP_BATCH * sizeof(struct fiemap_extent)];
	} query;
	int error = 0;
	uint32_t i;

	if (file->raw)
		return tip_batch_add(stream, file, start, start, end - start);
	do {
		query.map = (struct fiemap){ .fm_start = start,
					     .fm_length = end - start,
					     .fm_extent_count = FIEMAP_BATCH };
		if (ioctl(file->fd, FS_IOC_FIEMAP, &query.map)) {
			tip_advise(stream, file, start, end - start);
			return 0;
		}
		for (i = 0; i < query.map.fm_mapped_extents && !error; i++) {
			const struct fiemap_extent *extent =
				&query.map.fm_extents[i];

			error = hint_extent(stream, file, extent, start, end);
			start = extent->fe_logical + extent->fe_length;
		}
	} while (!error && i == FIEMAP_BATCH && start < end);
	return error;
}

/* The page cache reads whole pages, and none that it has. */
static int hint_buffered(struct tip_stream *stream, struct tip_file *file,
			 uint64_t start, uint64_t end)
{
	uint64_t page = sysconf(_SC_PAGESIZE);
	int error = 0;

	start -= start % page;
	end = tip_min(tip_round_up(end, page), file->size);
	/* Readahead would add blocks that nobody hinted, and wait for them. */
	if (file->borrowed && !file->random && end < file->size) {
		posix_fadvise(file->fd, 0, 0, POSIX_FADV_RANDOM);
		file->random = true;
	}
	while (start < end && !error) {
		bool resident;
		uint64_t run_end = tip_resident_run(file->fd, file->size, start,
						    end, false, &resident);

		if (!resident)
			error = hint_extents(stream, file, start, run_end);
		start = run_end;
	}
	return error;
}

int tip_file_hint(struct tip_stream *stream, struct tip_file *file,
		  uint64_t offset, uint64_t length)
{
	uint64_t end;

	if (offset > INT64_MAX || length > UINT64_MAX - offset)
		return -EINVAL;
	stream->range++;
	end = length ? tip_min(offset + length, file->size) : file->size;
	if (offset >= end)
		return 0;
	if (!file->route) {
		tip_advise(stream, file, offset, end - offset);
		return 0;
	}
	if (!file->direct)
		return hint_buffered(stream, file, offset, end);
	return hint_extents(stream, file, offset - offset % TIP_SECTOR_BYTES,
			    tip_round_up(end, TIP_SECTOR_BYTES));
}
