// SPDX-License-Identifier: MIT
/* Which pages of a file are in the page cache. */
#include <sys/mman.h>
#include <unistd.h>

#include "internal.h"

#define FIRST_PAGES 64
#define MOST_PAGES 4096

/* A page far past the end, where not even a huge folio reaches. */
#define PAST_THE_END_BYTES (1ULL << 30)

static bool look(int fd, uint64_t start, size_t bytes, unsigned char *pages)
{
	void *mapping = mmap(NULL, bytes, PROT_NONE, MAP_SHARED, fd, start);
	bool seen;

	if (mapping == MAP_FAILED)
		return false;
	seen = !mincore(mapping, bytes, pages);
	munmap(mapping, bytes);
	return seen;
}

/* To a caller who may not write the file, mincore() says all is resident. */
static bool answers_truly(int fd, uint64_t size, uint64_t page)
{
	unsigned char beyond;

	return look(fd, tip_round_up(size, page) + PAST_THE_END_BYTES, page,
		    &beyond) &&
	       !(beyond & 1);
}

uint64_t tip_resident_run(int fd, uint64_t size, uint64_t start, uint64_t end,
			  bool unknown, bool *resident)
{
	uint64_t page = sysconf(_SC_PAGESIZE);
	uint64_t at = start - start % page;
	size_t step = FIRST_PAGES, count, i;
	unsigned char pages[MOST_PAGES];

	*resident = unknown;
	for (; at < end; at += count * page) {
		count = tip_min(tip_round_up(end - at, page) / page, step);
		if (!look(fd, at, count * page, pages))
			return at > start ? at : end;
		if (at <= start) {
			if ((pages[0] & 1) && !answers_truly(fd, size, page))
				return end;
			*resident = pages[0] & 1;
		}
		for (i = 0; i < count; i++)
			if ((pages[i] & 1) != *resident)
				return at + i * page;
		step = tip_min(2 * step, MOST_PAGES);
	}
	return end;
}
