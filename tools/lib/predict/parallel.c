// SPDX-License-Identifier: GPL-2.0
/* Runs trials side by side.  The simulator has no threads, so each is a process. */
#include <sched.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <lib/text/report.h>

#include "prediction.h"

#define POLL_US 10000

/**
 * struct crew - the trials under way
 * @trials: copies, in memory that the workers share
 * @workers: by trial; 0 before it starts and after it ends
 * @unstarted: the trials below this; the last go first, being the longest
 */
struct crew {
	const struct prediction *prediction;
	struct trial *trials;
	pid_t workers[MAX_TRIALS];
	u32 unstarted;
	int running;
};

static int start_worker(struct crew *crew)
{
	const struct prediction *prediction = crew->prediction;
	u32 index = --crew->unstarted;
	pid_t pid = fork();

	if (pid < 0)
		return fail(EXIT_FAILED, "cannot start a simulation: %s",
			    strerror(errno));
	if (!pid) {
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		_exit(trial_run(&crew->trials[index],
				&prediction->machine.config, &prediction->load,
				prediction->training));
	}
	crew->workers[index] = pid;
	crew->running++;
	return EXIT_OK;
}

static int reap_worker(struct crew *crew, u32 index, int flags)
{
	int result = 0;

	if (!crew->workers[index] ||
	    !waitpid(crew->workers[index], &result, flags))
		return EXIT_OK;
	crew->workers[index] = 0;
	crew->running--;
	if (WIFEXITED(result) || !flags)
		return WEXITSTATUS(result);
	return fail(EXIT_FAILED, "the simulation of '%s' ended early: %s",
		    crew->trials[index].name, strsignal(WTERMSIG(result)));
}

static int supervise(struct crew *crew)
{
	const struct prediction *prediction = crew->prediction;
	int status = EXIT_OK, room = 1;
	cpu_set_t cpus;

	if (!sched_getaffinity(0, sizeof(cpus), &cpus))
		room = CPU_COUNT(&cpus);
	while (!status && (crew->unstarted || crew->running)) {
		u64 issued = 0;

		while (!status && crew->unstarted && crew->running < room)
			status = start_worker(crew);
		usleep(POLL_US);
		for (u32 i = 0; i < prediction->nr_trials && !status; i++) {
			status = reap_worker(crew, i, WNOHANG);
			issued += crew->trials[i].issued;
		}
		progress("simulating", issued,
			 prediction->nr_trials *
				 prediction->load.trace.requests);
	}
	progress_end();
	return status;
}

int prediction_run_trials(struct prediction *prediction)
{
	struct crew crew = {
		.prediction = prediction,
		.unstarted = prediction->nr_trials,
		.trials = mmap(NULL, sizeof(prediction->trials),
			       PROT_READ | PROT_WRITE,
			       MAP_SHARED | MAP_ANONYMOUS, -1, 0),
	};
	int status;

	if (crew.trials == MAP_FAILED)
		return fail(EXIT_FAILED, "out of memory");
	/* If our parent ignored it, the workers' statuses would be lost. */
	signal(SIGCHLD, SIG_DFL);
	memcpy(crew.trials, prediction->trials, sizeof(prediction->trials));
	status = supervise(&crew);
	for (u32 i = 0; i < prediction->nr_trials; i++) {
		if (crew.workers[i])
			kill(crew.workers[i], SIGKILL);
		reap_worker(&crew, i, 0);
	}
	memcpy(prediction->trials, crew.trials, sizeof(prediction->trials));
	munmap(crew.trials, sizeof(prediction->trials));
	return status;
}
