// SPDX-License-Identifier: GPL-2.0
/*
 * Usage: digest <data
 *
 * Prints the length of its input and a checksum of it: Fletcher's, over 64-bit
 * words.  It stands at the end of pipes that are timed on the virtual clock,
 * where cksum or md5sum would cost more than the program being measured.
 */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define BUFFER_WORDS 8192

int main(void)
{
	static uint64_t words[BUFFER_WORDS];
	uint64_t total_bytes = 0, sum = 0, sum_of_sums = 0;
	size_t bytes, i;

	while ((bytes = fread(words, 1, sizeof(words), stdin))) {
		memset((char *)words + bytes, 0, sizeof(words) - bytes);
		total_bytes += bytes;
#pragma GCC unroll 32
		for (i = 0; i < BUFFER_WORDS; i++) {
			sum += words[i];
			sum_of_sums += sum;
		}
	}
	if (ferror(stdin))
		err(1, "reading");
	printf("%" PRIu64 ":%016" PRIx64 "%016" PRIx64 "\n", total_bytes, sum,
	       sum_of_sums);
	return 0;
}
