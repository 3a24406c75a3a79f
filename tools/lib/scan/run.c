// SPDX-License-Identifier: GPL-2.0
/* Hands the files to a command, a batch at a time, as xargs does. */
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <lib/hints/child.h>
#include <lib/trace/alloc.h>

#include "jobs.h"

/* Half of the least that Linux allows for arguments and environment. */
#define BATCH_NAME_BYTES (64 << 10)

/* All of a batch has been hinted when it starts, and so has the next one. */
#define BATCH_DATA_BYTES (SCAN_WINDOW_BYTES / 2)

/**
 * struct run - the job
 * @lock: held while a command runs, so that outputs do not mix.  The other
 *	disks fetch their windows meanwhile.  It covers @status too.
 */
struct run {
	char **command;
	size_t nr_words;
	uint64_t max_files;
	pthread_mutex_t lock;
	int status;
};

static void run_command(struct scan *scan, struct run *run, char **argv)
{
	int wait_status, error;
	pid_t pid;

	error = posix_spawnp(&pid, argv[0], NULL, NULL, argv, environ);
	if (!error && waitpid(pid, &wait_status, 0) < 0)
		error = errno;
	if (error) {
		fail(EXIT_FAILED, "cannot run %s: %s", argv[0],
		     strerror(error));
		run->status = error == ENOENT ? CHILD_NOT_FOUND :
						CHILD_CANNOT_RUN;
		scan->stopped = true;
	} else if (WIFSIGNALED(wait_status)) {
		if (WTERMSIG(wait_status) != SIGPIPE)
			fail(EXIT_FAILED, "%s was killed: %s", argv[0],
			     strsignal(WTERMSIG(wait_status)));
		run->status = child_exit_status(wait_status);
		scan->stopped = true;
	} else if (WEXITSTATUS(wait_status)) {
		run->status = SCAN_COMMAND_FAILED;
	}
}

/* Returns NULL, having named the file, if the command could not read it. */
static char *argument_for(struct scan_worker *worker,
			  const struct scan_file *file)
{
	struct stat status;
	int fd = scan_open(worker->scan, &worker->cursor, file, &status);
	char *path, *argument;

	if (fd < 0) {
		scan_error(worker->scan, file, fd);
		return NULL;
	}
	scan_close(worker->scan, file, fd, &status);
	path = scan_path(file);
	/* The command must not take a name for an option. */
	argument = format_text("%s%s", *path == '-' ? "./" : "", path);
	free(path);
	if (strlen(argument) < PATH_MAX)
		return argument;
	scan_error(worker->scan, file, -ENAMETOOLONG);
	free(argument);
	return NULL;
}

/* Returns how many names it has put in @names. */
static size_t fill_batch(struct scan_worker *worker, const struct run *run,
			 char **names)
{
	uint64_t name_bytes = 0, data_bytes = 0;
	const struct scan_file *file;
	size_t count = 0;

	while (count < run->max_files && name_bytes < BATCH_NAME_BYTES &&
	       data_bytes < BATCH_DATA_BYTES && (file = scan_next(worker))) {
		names[count] = argument_for(worker, file);
		if (!names[count])
			continue;
		name_bytes += strlen(names[count++]) + 1 + sizeof(char *);
		data_bytes += scan_weight_bytes(file);
	}
	names[count] = NULL;
	return count;
}

static void run_batches(struct scan_worker *worker, void *job)
{
	struct run *run = job;
	char **argv, **names;
	size_t count;

	ALLOCATE(argv, run->nr_words + BATCH_NAME_BYTES / sizeof(char *) + 1);
	names = mempcpy(argv, run->command, run->nr_words * sizeof(char *));
	while ((count = fill_batch(worker, run, names))) {
		pthread_mutex_lock(&run->lock);
		if (!worker->scan->stopped)
			run_command(worker->scan, run, argv);
		pthread_mutex_unlock(&run->lock);
		while (count)
			free(names[--count]);
	}
	free(argv);
}

int scan_run(struct scan *scan, char **command, uint64_t max_files)
{
	struct run run = { .command = command,
			   .max_files = max_files,
			   .lock = PTHREAD_MUTEX_INITIALIZER };

	while (command[run.nr_words])
		run.nr_words++;
	/* If this were ignored, the commands' statuses would be lost. */
	signal(SIGCHLD, SIG_DFL);
	scan_walk(scan);
	scan_read(scan, run_batches, &run);
	if (run.status)
		return run.status;
	return scan->failed ? EXIT_FAILED : EXIT_OK;
}
