// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: read-sweep DEVICE <trace
 *
 * Reads once every sector that a trace names, in address order and with a full
 * queue, and prints how many seconds that took.  The trace is ftrace's text of
 * block_bio_queue events, which have "<sector> + <sectors>" after the operation.
 */
#include <err.h>
#include <fcntl.h>
#include <liburing.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <lib/replay/direct.h>

#define DEPTH 32
#define MAX_READ_SECTORS 2048

struct extent {
	unsigned long long start;
	unsigned long long end;
};

static struct extent *extents;
static size_t nr_extents;
static struct io_uring ring;
static unsigned int inflight;

static void read_trace(void)
{
	unsigned long long start, sectors;
	char line[256], *event;

	while (fgets(line, sizeof(line), stdin)) {
		event = strstr(line, "block_bio_queue:");
		if (!event ||
		    sscanf(event, "%*s %*s %*s %llu + %llu", &start,
			   &sectors) != 2 ||
		    !sectors)
			continue;
		extents = reallocarray(extents, nr_extents + 1,
				       sizeof(*extents));
		if (!extents)
			errx(1, "out of memory");
		extents[nr_extents++] = (struct extent){ start,
							 start + sectors };
	}
	if (!nr_extents)
		errx(1, "the trace has no requests");
}

static int compare_starts(const void *left, const void *right)
{
	const struct extent *a = left, *b = right;

	return (a->start > b->start) - (a->start < b->start);
}

static void sort_and_merge(void)
{
	size_t last = 0, i;

	qsort(extents, nr_extents, sizeof(*extents), compare_starts);
	for (i = 1; i < nr_extents; i++) {
		if (extents[i].start > extents[last].end)
			extents[++last] = extents[i];
		else if (extents[i].end > extents[last].end)
			extents[last].end = extents[i].end;
	}
	nr_extents = last + 1;
}

static void wait_for_one(void)
{
	struct io_uring_cqe *cqe;

	if (io_uring_wait_cqe(&ring, &cqe) || cqe->res <= 0)
		errx(1, "a read failed");
	io_uring_cqe_seen(&ring, cqe);
	inflight--;
}

/* Nobody looks at the data, so all reads share @buffer. */
static void read_extent(int fd, void *buffer, struct extent extent)
{
	while (extent.start < extent.end) {
		u64 sectors = extent.end - extent.start;

		if (sectors > MAX_READ_SECTORS)
			sectors = MAX_READ_SECTORS;
		if (inflight == DEPTH)
			wait_for_one();
		io_uring_prep_read(io_uring_get_sqe(&ring), fd, buffer,
				   sectors * 512, extent.start * 512);
		if (io_uring_submit(&ring) != 1)
			errx(1, "cannot submit a read");
		inflight++;
		extent.start += sectors;
	}
}

int main(int argc, char **argv)
{
	void *buffer = direct_buffer(MAX_READ_SECTORS);
	u64 start_ns;
	size_t i;
	int fd;

	if (argc != 2)
		errx(2, "usage: read-sweep DEVICE <trace");
	fd = open(argv[1], O_RDONLY | O_DIRECT);
	if (fd < 0)
		err(1, "%s", argv[1]);
	if (io_uring_queue_init(DEPTH, &ring, 0))
		errx(1, "cannot set up io_uring");
	read_trace();
	sort_and_merge();

	start_ns = direct_now_ns();
	for (i = 0; i < nr_extents; i++)
		read_extent(fd, buffer, extents[i]);
	while (inflight)
		wait_for_one();
	printf("%.3f\n", (direct_now_ns() - start_ns) / 1e9);
	return 0;
}
