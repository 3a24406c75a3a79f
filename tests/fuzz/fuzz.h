/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A fuzzer is one function, by libFuzzer's name.  driver.c feeds it seeded
 * mutations for a moment, and libFuzzer itself does so for as long as wanted.
 */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <sim/sim.h>

/* Aborts on any fault. */
int LLVMFuzzerTestOneInput(const u8 *data, size_t size);

#define fuzz_check(condition) \
	((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, #condition))

void fuzz_fail(const char *file, int line, const char *condition);

/* An input that is read as a sequence of numbers. */
struct fuzz_input {
	const u8 *data;
	size_t size;
};

/* Takes up to 8 @bytes; past the end they are 0. */
u64 fuzz_take(struct fuzz_input *input, size_t bytes);

/* Calls @each for every line of the input, which it may change. */
void fuzz_lines(const u8 *data, size_t size, struct sim *sim,
		void (*each)(struct sim *sim, const char *line));

/* The name of a file that holds the input, until the next call. */
char *fuzz_file(const u8 *data, size_t size);

/* A machine with data, and the smallest area. */
struct sim *fuzz_machine(void);

/* Reads a stream and scattered blocks, and checks them against the pattern. */
void fuzz_read_some(struct sim *sim);
void fuzz_read(struct sim *sim, sector_t sector, u32 sectors);

#define FUZZ_SECTORS BIT_ULL(28)
#define FUZZ_AREA_SECTORS 2048
#define FUZZ_MAX_READ_SECTORS 128

#endif
