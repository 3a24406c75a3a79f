// SPDX-License-Identifier: GPL-2.0
#include <sanitizer/common_interface_defs.h>
#include <lib/text/report.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"

#define SCATTERED_READS 24
#define STREAM_READS 6

void fuzz_fail(const char *file, int line, const char *condition)
{
	/* This still gets out when the parsers' complaints are silenced. */
	__sanitizer_report_error_summary(
		format_text("%s:%d: not true: %s", file, line, condition));
	abort();
}

u64 fuzz_take(struct fuzz_input *input, size_t bytes)
{
	__le64 number = 0;

	bytes = min(bytes, input->size);
	if (bytes)
		memcpy(&number, input->data, bytes);
	input->data += bytes;
	input->size -= bytes;
	return le64_to_cpu(number);
}

void fuzz_lines(const u8 *data, size_t size, struct sim *sim,
		void (*each)(struct sim *sim, const char *line))
{
	char *text = need_memory(strndup((const char *)data, size));
	char *rest = text, *line;

	while ((line = strsep(&rest, "\n")))
		each(sim, line);
	free(text);
}

char *fuzz_file(const u8 *data, size_t size)
{
	static char *name;
	static int fd;

	if (!name) {
		fd = memfd_create("input", 0);
		name = format_text("/proc/self/fd/%d", fd);
	}
	fuzz_check(!ftruncate(fd, 0));
	fuzz_check(pwrite(fd, data, size, 0) == (ssize_t)size);
	return name;
}

struct sim *fuzz_machine(void)
{
	return sim_create(&(struct sim_config){
		.sectors = FUZZ_SECTORS,
		.area_sectors = FUZZ_AREA_SECTORS,
		.ram_mb = 256,
		.data = true,
	});
}

void fuzz_read(struct sim *sim, sector_t sector, u32 sectors)
{
	static u8 got[FUZZ_MAX_READ_SECTORS << SL_SECTOR_SHIFT];
	static u8 expected[sizeof(got)];

	fuzz_check(!sim_read(sim, sector, sectors, got));
	sim_pattern(sector, sectors, expected);
	fuzz_check(!memcmp(got, expected, sectors << SL_SECTOR_SHIFT));
}

void fuzz_read_some(struct sim *sim)
{
	u32 i;

	for (i = 0; i < SCATTERED_READS; i++)
		fuzz_read(sim, sl_block_sector(hash_64(i, 24)),
			  SL_BLOCK_SECTORS);
	for (i = 0; i < STREAM_READS; i++)
		fuzz_read(sim, sl_block_sector(i), SL_BLOCK_SECTORS);
}
