// SPDX-License-Identifier: MIT
/* The calls of tip.h. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "internal.h"

struct tip_stream *tip_open(void)
{
	struct tip_stream *stream = calloc(1, sizeof(*stream));

	if (!stream)
		return NULL;
	pthread_mutex_init(&stream->lock, NULL);
	stream->fd = open(DM_TIP_PATH, O_RDONLY | O_CLOEXEC);
	return stream;
}

void tip_close(struct tip_stream *stream)
{
	if (!stream)
		return;
	if (stream->fd >= 0)
		close(stream->fd);
	tip_routes_free(stream);
	pthread_mutex_destroy(&stream->lock);
	free(stream);
}

/* Hints @ranges, which all have one descriptor. */
static int hint_file(struct tip_stream *stream, const struct tip_range *ranges,
		     size_t count, bool borrowed)
{
	struct tip_file file = { .borrowed = borrowed };
	int error = tip_file_examine(stream, ranges->fd, &file);
	int flush_error;
	size_t i;

	if (error)
		return error;
	for (i = 0; i < count && !error; i++)
		error = tip_file_hint(stream, &file, ranges[i].offset,
				      ranges[i].length);
	flush_error = tip_batch_flush(stream, &file);
	return flush_error ? flush_error : error;
}

static int hint(struct tip_stream *stream, const struct tip_range *ranges,
		size_t count, bool borrowed)
{
	int error = 0, cancel_state;
	size_t first, end;

	/* A thread that is cancelled in open() would keep the lock. */
	pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
	pthread_mutex_lock(&stream->lock);
	for (first = 0; first < count && !error; first = end) {
		end = first + 1;
		while (end < count && ranges[end].fd == ranges[first].fd)
			end++;
		error = hint_file(stream, ranges + first, end - first,
				  borrowed);
	}
	pthread_mutex_unlock(&stream->lock);
	pthread_setcancelstate(cancel_state, NULL);
	return error;
}

int tip_hint(struct tip_stream *stream, const struct tip_range *ranges,
	     size_t count)
{
	if (!stream || (count && !ranges))
		return -EINVAL;
	return hint(stream, ranges, count, true);
}

int tip_hint_path(struct tip_stream *stream, const char *path, uint64_t offset,
		  uint64_t length)
{
	struct tip_range range = { .offset = offset, .length = length };
	struct stat status;
	int error;

	if (!stream || !path)
		return -EINVAL;
	/* Merely opening a pipe or a tape has effects. */
	if (stat(path, &status))
		return -errno;
	if (!tip_can_hint(status.st_mode))
		return -ESPIPE;
	range.fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
	if (range.fd < 0)
		return -errno;
	error = hint(stream, &range, 1, false);
	close(range.fd);
	return error;
}

int tip_cancel(struct tip_stream *stream, size_t count)
{
	struct dm_tip_cancel cancel = {
		.version = DM_TIP_ABI_VERSION,
		.ranges = tip_min(count, DM_TIP_CANCEL_ALL),
	};

	if (!stream)
		return -EINVAL;
	if (stream->fd >= 0 && ioctl(stream->fd, DM_TIP_CANCEL, &cancel))
		return -errno;
	return 0;
}
