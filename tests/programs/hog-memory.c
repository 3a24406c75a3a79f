// SPDX-License-Identifier: GPL-2.0
/* hog-memory <MiB>: fills that much memory, and checks that it stays filled. */
#include <err.h>
#include <stdint.h>
#include <stdlib.h>

/* One word in each sector that swapping writes. */
#define STRIDE (512 / sizeof(uint64_t))

int main(int argc, char **argv)
{
	volatile uint64_t *memory;
	size_t words, i;

	if (argc != 2)
		errx(2, "usage: hog-memory <MiB>");
	words = ((size_t)atol(argv[1]) << 20) / sizeof(*memory);
	memory = calloc(words, sizeof(*memory));
	if (!memory)
		err(1, "%s MiB", argv[1]);

	for (i = 0; i < words; i += STRIDE)
		memory[i] = ~i;
	/* Backwards, so that only what was swapped out needs to come back. */
	while (i) {
		i -= STRIDE;
		if (memory[i] != ~i)
			errx(1, "word %zu has changed", i);
	}
	return 0;
}
