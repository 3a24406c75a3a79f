// SPDX-License-Identifier: GPL-2.0
/* Single calls of libtip and of /dev/dm-tip; each prints how it ended. */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <libtip/tip.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <uapi/dm-tip.h>
#include <unistd.h>

#define USAGE                                                           \
	"usage: tip-call claim FILE DEVICE FILE_SECTOR SECTOR SECTORS " \
	"[VERSION]\n"                                                   \
	"       tip-call flood FILE HINTS | streams FILE | threads FILE"

#define BLOCK 4096
#define THREADS 4
#define THREAD_READS 256

static struct tip_stream *stream;
static int fd;

static void say(long count, int error)
{
	printf("%ld %s\n", count, error ? strerrorname_np(-error) : "OK");
	fflush(stdout);
}

/* Says that sectors of the device belong to the file, truly or not. */
static void claim(int argc, char **argv)
{
	struct dm_tip_extent extent = { .file_sector = atoll(argv[1]),
					.sector = atoll(argv[2]),
					.sectors = atol(argv[3]) };
	struct dm_tip_hints hints = {
		.version = argc > 4 ? atoi(argv[4]) : DM_TIP_ABI_VERSION,
		.fd = fd,
		.count = 1,
		.extents = (uintptr_t)&extent,
	};
	int control = open(DM_TIP_PATH, O_RDONLY);
	struct stat device;

	if (control < 0 || stat(argv[0], &device))
		err(1, "%s or %s", DM_TIP_PATH, argv[0]);
	hints.major = major(device.st_rdev);
	hints.minor = minor(device.st_rdev);
	say(1, ioctl(control, DM_TIP_HINT, &hints) ? -errno : 0);
}

/* Hints until refused, closes the file, and cancels when its input ends. */
static void flood(long count)
{
	static struct tip_range ranges[1000];
	long blocks = lseek(fd, 0, SEEK_END) / BLOCK, given = 0;
	int error = 0, i;

	while (given < count && !error) {
		for (i = 0; i < 1000; i++)
			ranges[i] = (struct tip_range){
				fd, (given + i) * 7919 % blocks * BLOCK, BLOCK
			};
		error = tip_hint(stream, ranges, 1000);
		given += error ? 0 : 1000;
	}
	close(fd);
	say(given, error);
	while (getchar() != EOF)
		;
	say(0, tip_cancel(stream, SIZE_MAX));
}

static void streams(void)
{
	struct tip_range range = { fd, 0, BLOCK };
	long count = 0;
	int error;

	while (!(error = tip_hint(tip_open(), &range, 1)) && count < 1000)
		count++;
	say(count, error);
}

static void *hint_and_read(void *first)
{
	char buffer[BLOCK] __attribute__((aligned(BLOCK)));
	long block;

	for (block = (long)first; block < THREADS * THREAD_READS;
	     block += THREADS) {
		struct tip_range range = { fd, block * BLOCK, BLOCK };

		if (tip_hint(stream, &range, 1) || tip_cancel(stream, 0) ||
		    pread(fd, buffer, BLOCK, range.offset) != BLOCK)
			errx(1, "block %ld failed", block);
	}
	return NULL;
}

static void threads(void)
{
	pthread_t ids[THREADS];
	long i;

	for (i = 0; i < THREADS; i++)
		if (pthread_create(&ids[i], NULL, hint_and_read, (void *)i))
			errx(1, "no thread");
	for (i = 0; i < THREADS; i++)
		pthread_join(ids[i], NULL);
	say(THREADS * THREAD_READS, 0);
}

int main(int argc, char **argv)
{
	if (argc < 3)
		errx(2, USAGE);
	/* "-" is a descriptor that the caller has opened. */
	fd = strcmp(argv[2], "-") ? open(argv[2], O_RDONLY | O_DIRECT) : 0;
	stream = tip_open();
	if (fd < 0 || !stream)
		err(1, "%s", argv[2]);

	if (!strcmp(argv[1], "claim") && argc >= 7)
		claim(argc - 3, argv + 3);
	else if (!strcmp(argv[1], "flood") && argc == 4)
		flood(atol(argv[3]));
	else if (!strcmp(argv[1], "streams"))
		streams();
	else if (!strcmp(argv[1], "threads"))
		threads();
	else
		errx(2, USAGE);
	tip_close(stream);
	return 0;
}
