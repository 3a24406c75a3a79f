// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <lib/text/report.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child.h"

static const int passed_signals[] = { SIGHUP,  SIGINT,	SIGQUIT,
				      SIGTERM, SIGUSR1, SIGUSR2 };

static volatile sig_atomic_t child;

/* What the terminal sends reaches the child by itself. */
static void pass_signal(int number, siginfo_t *info, void *context)
{
	if (info->si_code != SI_KERNEL)
		kill(child, number);
}

static void pass_signals(pid_t pid)
{
	struct sigaction action = { .sa_sigaction = pass_signal,
				    .sa_flags = SA_SIGINFO | SA_RESTART };
	size_t i;

	child = pid;
	for (i = 0; i < sizeof(passed_signals) / sizeof(int); i++)
		sigaction(passed_signals[i], &action, NULL);
}

pid_t child_start(char **argv, bool stopped)
{
	pid_t pid;
	int status;

	/* If this were ignored, the child's status would be lost. */
	signal(SIGCHLD, SIG_DFL);
	fflush(NULL);
	pid = fork();
	if (pid < 0) {
		fail(EXIT_FAILED, "cannot start %s: %m", argv[0]);
		return -1;
	}
	if (pid) {
		pass_signals(pid);
		return pid;
	}
	if (stopped)
		raise(SIGSTOP);
	execvp(argv[0], argv);
	status = errno == ENOENT ? CHILD_NOT_FOUND : CHILD_CANNOT_RUN;
	fail(EXIT_FAILED, "cannot run %s: %m", argv[0]);
	_exit(status);
}

bool child_ended(pid_t pid)
{
	siginfo_t info = {};

	return waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) ||
	       info.si_pid;
}

int child_exit_status(int wait_status)
{
	return WIFEXITED(wait_status) ? WEXITSTATUS(wait_status) :
					128 + WTERMSIG(wait_status);
}

int child_wait(pid_t pid)
{
	int wait_status;

	if (waitpid(pid, &wait_status, 0) < 0)
		return fail(EXIT_FAILED, "cannot wait for the command: %m");
	return child_exit_status(wait_status);
}
