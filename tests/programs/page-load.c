// SPDX-License-Identifier: GPL-2.0
/*
 * Random direct reads and synchronous writes of 8 KiB, one at a time, to a set
 * of pages that is spread evenly over a device.  Prints the seconds they took.
 */
#include <err.h>
#include <fcntl.h>
#include <unistd.h>

#include <lib/replay/direct.h>
#include <sim/random.h>

#define PAGE_BYTES 8192

int main(int argc, char **argv)
{
	static char page[PAGE_BYTES] __attribute__((aligned(PAGE_BYTES)));
	u64 nr_pages, write_percent, count, random, stride, start_ns;
	int fd;

	if (argc != 6)
		errx(2,
		     "usage: page-load DEVICE PAGES WRITE_PERCENT COUNT SEED");
	fd = open(argv[1], O_RDWR | O_DIRECT | O_DSYNC);
	if (fd < 0)
		err(1, "%s", argv[1]);
	nr_pages = atoll(argv[2]);
	write_percent = atoll(argv[3]);
	count = atoll(argv[4]);
	random = atoll(argv[5]);
	stride = nr_pages ? lseek(fd, 0, SEEK_END) / PAGE_BYTES / nr_pages : 0;
	if (!stride)
		errx(2, "%s cannot hold %s pages", argv[1], argv[2]);

	start_ns = direct_now_ns();
	while (count--) {
		u64 index = sim_random_below(&random, nr_pages), place = index;
		off_t offset =
			(index * stride + sim_random_below(&place, stride)) *
			PAGE_BYTES;
		bool write = sim_random_below(&random, 100) < write_percent;

		if ((write ? pwrite(fd, page, PAGE_BYTES, offset) :
			     pread(fd, page, PAGE_BYTES, offset)) != PAGE_BYTES)
			err(1, "byte %lld of %s", (long long)offset, argv[1]);
	}
	printf("%.6f\n", (double)(direct_now_ns() - start_ns) / NSEC_PER_SEC);
	return 0;
}
