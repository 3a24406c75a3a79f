// SPDX-License-Identifier: GPL-2.0
#include <ctype.h>
#include <math.h>

#include "kernel.h"

#define CASTAGNOLI_REFLECTED 0x82f63b78

void (*shim_unlocked)(void);

u32 int_sqrt64(u64 n)
{
	u64 root = min_t(u64, sqrt(n), U32_MAX);

	/* A double rounds large numbers, so the root may be one too high. */
	return root * root > n ? root - 1 : root;
}

/* As in the kernel, neither the seed nor the result is inverted. */
u32 crc32c(u32 crc, const void *data, unsigned int bytes)
{
	static u32 table[256];
	const u8 *byte = data;
	u32 i;

	if (!table[255]) {
		for (i = 0; i < 256; i++) {
			u32 entry = i, bit;

			for (bit = 0; bit < 8; bit++)
				entry = entry >> 1 ^
					(entry & 1 ? CASTAGNOLI_REFLECTED : 0);
			table[i] = entry;
		}
	}
	for (i = 0; i < bytes; i++)
		crc = crc >> 8 ^ table[(crc ^ byte[i]) & 0xff];
	return crc;
}

int kstrtou32(const char *text, unsigned int base, u32 *value)
{
	unsigned long long parsed;
	char *end;

	if (!isdigit((unsigned char)text[*text == '+']))
		return -EINVAL;
	parsed = strtoull(text, &end, base);
	if (*end && strcmp(end, "\n"))
		return -EINVAL;
	if (parsed > U32_MAX)
		return -ERANGE;
	*value = parsed;
	return 0;
}

/* Never the same twice, yet the same in every run, so that a seed replays. */
u64 get_random_u64(void)
{
	static u64 count;

	return ++count * 0x9e3779b97f4a7c15ULL;
}
