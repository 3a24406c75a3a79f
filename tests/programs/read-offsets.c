// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: read-offsets DEVICE BYTES <offsets
 *
 * Reads BYTES at each offset, one after another and past the page cache, and
 * prints how many seconds that took.
 */
#include <err.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static double now_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
	ssize_t bytes = argc == 3 ? atol(argv[2]) : 0;
	double start_s;
	char line[32];
	void *buffer;
	int fd;

	if (bytes <= 0 || posix_memalign(&buffer, 4096, bytes))
		errx(2, "usage: read-offsets DEVICE BYTES <offsets");
	fd = open(argv[1], O_RDONLY | O_DIRECT);
	if (fd < 0)
		err(1, "%s", argv[1]);

	start_s = now_s();
	while (fgets(line, sizeof(line), stdin))
		if (pread(fd, buffer, bytes, atoll(line)) != bytes)
			err(1, "reading at %lld", atoll(line));
	printf("%.3f\n", now_s() - start_s);
	return 0;
}
