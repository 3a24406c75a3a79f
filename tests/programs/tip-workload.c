// SPDX-License-Identifier: GPL-2.0
/* Reads a file or a device as some program would, and prints the seconds. */
#include <fcntl.h>
#include <libtip/tip.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "tip-scripts.h"

#define USAGE                                                                \
	"usage: tip-workload PATH WORKLOAD[:SIZE] MODE [START_GIB [SEED]]\n" \
	"WORKLOAD: random:GIB loop:MIB agrep gnuld postgres:PERCENT\n"       \
	"          davidson xdataslice sphinx\n"                             \
	"MODE: direct tip tip-buffered tip-wrong advise:AHEAD think"

#define MAX_READ_BYTES (1 << 20)

/**
 * struct run - one pass over a script
 * @hint_shift: moves every hint off its read
 * @advise_ahead: how many reads posix_fadvise() is told of in advance
 * @told: steps before it have been disclosed
 * @ahead: how many of those are hinted and still to come
 */
struct run {
	struct script script;
	int fd;
	uint64_t start;
	struct tip_stream *stream;
	struct tip_range *ranges;
	uint64_t hint_shift;
	uint32_t advise_ahead;
	bool only_think;
	uint32_t told;
	uint32_t ahead;
};

static void disclose(struct run *run, uint32_t now)
{
	size_t count = 0;
	int error;

	for (; run->told < run->script.count; run->told++) {
		const struct step *step = &run->script.steps[run->told];
		uint64_t offset = run->start + step->offset + run->hint_shift;

		if (step->role == UNHINTED)
			continue;
		if (step->known_at > now ||
		    (!run->stream && run->ahead >= run->advise_ahead))
			break;
		run->ahead++;
		if (!run->stream)
			posix_fadvise(run->fd, offset, step->length,
				      POSIX_FADV_WILLNEED);
		else if (step->role == CONTINUED)
			run->ranges[count - 1].length += step->length;
		else
			run->ranges[count++] = (struct tip_range){
				run->fd, offset, step->length
			};
	}
	error = count ? tip_hint(run->stream, run->ranges, count) : 0;
	if (error)
		errx(1, "tip_hint: %s", strerror(-error));
}

static void perform(struct run *run, const struct step *step, void *buffer)
{
	if (step->role != UNHINTED)
		run->ahead--;
	if (step->role == CANCELLED) {
		if (run->stream && tip_cancel(run->stream, 1))
			errx(1, "tip_cancel failed");
	} else if (!run->only_think &&
		   pread(run->fd, buffer, step->length,
			 run->start + step->offset) != (ssize_t)step->length) {
		err(1, "read at %ju", (uintmax_t)(run->start + step->offset));
	}
	if (step->think_us)
		usleep(step->think_us);
}

static void write_script(struct script *script, char *word)
{
	const char *name = strsep(&word, ":");
	size_t i;

	for (i = 0; i < sizeof(workloads) / sizeof(*workloads); i++) {
		if (!strcmp(name, workloads[i].name)) {
			workloads[i].write(script, word ? atoll(word) : 1);
			return;
		}
	}
	errx(2, USAGE);
}

/* Returns the flags with which the mode opens its file. */
static int choose_mode(struct run *run, const char *mode)
{
	if (sscanf(mode, "advise:%u", &run->advise_ahead) == 1)
		return 0;
	run->only_think = !strcmp(mode, "think");
	if (run->only_think || !strcmp(mode, "direct"))
		return O_DIRECT;
	run->stream = tip_open();
	if (!run->stream)
		err(1, "tip_open");
	if (!strcmp(mode, "tip-buffered"))
		return 0;
	if (!strcmp(mode, "tip-wrong"))
		run->hint_shift = 1ULL << 30;
	else if (strcmp(mode, "tip"))
		errx(2, USAGE);
	return O_DIRECT;
}

static double now_s(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

int main(int argc, char **argv)
{
	static char buffer[MAX_READ_BYTES] __attribute__((aligned(4096)));
	static struct tip_range ranges[MAX_STEPS];
	static struct step steps[MAX_STEPS];
	struct run run = { .script.steps = steps, .ranges = ranges };
	double start_s;
	uint32_t i;

	if (argc < 4)
		errx(2, USAGE);
	run.start = argc > 4 ? atoll(argv[4]) << 30 : 0;
	run.script.seed[1] = argc > 5 ? atoi(argv[5]) : 1;
	write_script(&run.script, argv[2]);
	run.fd = open(argv[1], O_RDONLY | choose_mode(&run, argv[3]));
	if (run.fd < 0)
		err(1, "%s", argv[1]);
	if (run.advise_ahead)
		posix_fadvise(run.fd, 0, 0, POSIX_FADV_RANDOM);
	prctl(PR_SET_TIMERSLACK, 1);

	start_s = now_s();
	for (i = 0; i < run.script.count; i++) {
		disclose(&run, i);
		perform(&run, &steps[i], buffer);
	}
	tip_close(run.stream);
	printf("%.3f\n", now_s() - start_s);
	return 0;
}
