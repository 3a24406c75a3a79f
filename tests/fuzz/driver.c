// SPDX-License-Identifier: GPL-2.0
/*
 * Runs a fuzzer on seeded mutations of the files in a folder.  It has no
 * guidance, but needs no other compiler and does the same on every run.
 */
#include <glob.h>
#include <sanitizer/common_interface_defs.h>
#include <lib/text/report.h>
#include <sim/random.h>

#include "fuzz.h"

#define MAX_BYTES 4096
#define MAX_SAMPLES 32
#define NOISE_BYTES 256

struct sample {
	u8 bytes[MAX_BYTES];
	size_t size;
};

static struct sample samples[MAX_SAMPLES];
static size_t nr_samples;
static u64 state, run;
static char **arguments;

static const char *const awkward[] = {
	"0",
	"-1",
	"255",
	"65536",
	"4294967295",
	"4294967296",
	"9223372036854775807",
	"18446744073709551615",
	"99999999999999999999999",
	"1e308",
	"nan",
	"0x10",
	".",
	" ",
	"\t",
	"\n",
	"\r",
	",",
	";",
	":",
	"\"",
	"\\",
	"%n",
	"\xff\xfe",
	"\xef\xbb\xbf",
	"\xff\xff\xff\xff\xff\xff\xff\xff",
};

const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
	return "handle_abort=1:malloc_context_size=8";
}

static size_t below(size_t limit)
{
	return limit ? sim_random_below(&state, limit) : 0;
}

static void replace(struct sample *input, size_t at, size_t gone,
		    const void *bytes, size_t size)
{
	gone = min(gone, input->size - at);
	if (input->size - gone + size > MAX_BYTES)
		return;
	memmove(input->bytes + at + size, input->bytes + at + gone,
		input->size - at - gone);
	memcpy(input->bytes + at, bytes, size);
	input->size += size - gone;
}

static void mutate(struct sample *input)
{
	const struct sample *other = &samples[below(nr_samples)];
	const char *word = awkward[below(ARRAY_SIZE(awkward))];
	size_t at = below(input->size), from = below(other->size);
	u8 byte = sim_random(&state), digit = '0' + below(10);

	switch (below(6)) {
	case 0:
		replace(input, at, 1, &byte, 1);
		break;
	case 1:
		replace(input, at, below(2), &digit, 1);
		break;
	case 2:
		replace(input, at, below(4), word, strlen(word));
		break;
	case 3:
		replace(input, at, below(16), "", 0);
		break;
	case 4:
		replace(input, at, below(16), other->bytes + from,
			min(below(64), other->size - from));
		break;
	default:
		if (!below(4))
			input->size = at;
	}
}

static void make_input(struct sample *input)
{
	size_t changes;

	state = run;
	*input = samples[below(nr_samples)];
	while (!nr_samples && below(NOISE_BYTES / 4) &&
	       input->size < NOISE_BYTES)
		input->bytes[input->size++] = sim_random(&state) >>
					      (56 + below(8));
	for (changes = 1 + below(BIT(below(4))); changes; changes--)
		mutate(input);
}

static void load_samples(const char *folder)
{
	char *pattern = format_text("%s/*", folder);
	glob_t found = { 0 };

	glob(pattern, 0, NULL, &found);
	fuzz_check(found.gl_pathc <= MAX_SAMPLES);
	for (; nr_samples < found.gl_pathc; nr_samples++) {
		struct sample *sample = &samples[nr_samples];
		FILE *file = fopen(found.gl_pathv[nr_samples], "r");

		fuzz_check(file);
		sample->size = fread(sample->bytes, 1, MAX_BYTES, file);
		fclose(file);
	}
	globfree(&found);
	free(pattern);
}

static void print_replay(void)
{
	printf("To replay: %s %s %llu 1\n", arguments[0], arguments[1], run);
	fflush(stdout);
}

/* The parsers explain each refusal on stderr; the sanitizers keep their way. */
static void silence_stderr(void)
{
	stderr = need_memory(fopen("/dev/null", "w"));
}

int main(int argc, char **argv)
{
	static struct sample input;
	u32 first, runs;

	if (argc != 4 || kstrtou32(argv[2], 10, &first) ||
	    kstrtou32(argv[3], 10, &runs)) {
		fprintf(stderr, "Usage: %s <samples> <first seed> <runs>\n",
			argv[0]);
		return EXIT_USAGE;
	}
	arguments = argv;
	load_samples(argv[1]);
	__sanitizer_set_death_callback(print_replay);
	if (runs > 1)
		silence_stderr();
	for (run = first; run < (u64)first + runs; run++) {
		make_input(&input);
		LLVMFuzzerTestOneInput(input.bytes, input.size);
	}
	return EXIT_OK;
}
