// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: sparse-image pack IMAGE PACKED
 *        sparse-image load PACKED DEVICE
 *
 * Carries those blocks of a large, sparse image that are not zero to a device
 * that reads as zeroes.  The packed form is a series of struct batch, of which
 * only the last is not full.  Loading copies nothing in user space, since every
 * copy is slow in an emulated guest.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

#define MAGIC "sparse1"
#define BLOCK_BYTES 4096
#define BATCH_BLOCKS 510

struct batch {
	char magic[sizeof(MAGIC)];
	uint64_t count;
	uint64_t offset[BATCH_BLOCKS];
	char block[BATCH_BLOCKS][BLOCK_BYTES];
} __attribute__((aligned(BLOCK_BYTES)));

static struct batch batch;

static int open_or_exit(const char *path, int flags)
{
	int fd = open(path, flags, 0644);

	if (fd < 0)
		err(1, "%s", path);
	return fd;
}

static void write_batch(int packed)
{
	memcpy(batch.magic, MAGIC, sizeof(MAGIC));
	if (write(packed, &batch, sizeof(batch)) != sizeof(batch))
		err(1, "writing the packed image");
	batch.count = 0;
}

static void pack_block(int packed, const char *block, off_t offset)
{
	static const char zeroes[BLOCK_BYTES];

	if (!memcmp(block, zeroes, BLOCK_BYTES))
		return;
	memcpy(batch.block[batch.count], block, BLOCK_BYTES);
	batch.offset[batch.count++] = offset;
	if (batch.count == BATCH_BLOCKS)
		write_batch(packed);
}

static void pack(int image, int packed)
{
	static char buffer[64 * BLOCK_BYTES];
	ssize_t bytes, done;
	off_t offset = 0;

	/* Holes that were read ahead may count as data, and so on for ever. */
	posix_fadvise(image, 0, 0, POSIX_FADV_RANDOM);
	while ((offset = lseek(image, offset, SEEK_DATA)) >= 0) {
		offset -= offset % BLOCK_BYTES;
		bytes = pread(image, buffer, sizeof(buffer), offset);
		if (bytes <= 0 || bytes % BLOCK_BYTES)
			errx(1, "cannot read whole blocks of the image");
		for (done = 0; done < bytes; done += BLOCK_BYTES)
			pack_block(packed, buffer + done, offset + done);
		offset += bytes;
	}
	if (errno != ENXIO)
		err(1, "seeking in the image");
	write_batch(packed);
}

static void load_batch(int device)
{
	uint64_t first, next;
	ssize_t bytes;

	for (first = 0; first < batch.count; first = next) {
		bytes = BLOCK_BYTES;
		for (next = first + 1; next < batch.count; next++) {
			if (batch.offset[next] != batch.offset[first] + bytes)
				break;
			bytes += BLOCK_BYTES;
		}
		if (pwrite(device, batch.block[first], bytes,
			   batch.offset[first]) != bytes)
			err(1, "writing to the device");
	}
}

static void load(int packed, int device)
{
	do {
		if (read(packed, &batch, sizeof(batch)) != sizeof(batch))
			errx(1, "the packed image is cut short");
		if (memcmp(batch.magic, MAGIC, sizeof(MAGIC)) ||
		    batch.count > BATCH_BLOCKS)
			errx(1, "not a packed image of this version");
		load_batch(device);
	} while (batch.count == BATCH_BLOCKS);
}

int main(int argc, char **argv)
{
	int from;

	if (argc == 4 && !strcmp(argv[1], "pack")) {
		from = open_or_exit(argv[2], O_RDONLY);
		pack(from, open_or_exit(argv[3], O_WRONLY | O_CREAT | O_TRUNC));
	} else if (argc == 4 && !strcmp(argv[1], "load")) {
		from = open_or_exit(argv[2], O_RDONLY | O_DIRECT);
		load(from, open_or_exit(argv[3], O_WRONLY | O_DIRECT));
	} else {
		errx(2, "usage: sparse-image pack|load FROM TO");
	}
	return 0;
}
