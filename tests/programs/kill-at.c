// SPDX-License-Identifier: GPL-2.0
/*
 * Runs a command, and sends it a signal as soon as its nth system call that
 * changes something has succeeded, or the nth of one name.  Prints that call's
 * name.  Exits with 0 after sending the signal, with FINISHED if the command
 * succeeded in fewer calls, or else with 1.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/dm-ioctl.h>
#include <linux/fs.h>
#include <sched.h>
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define FINISHED 3
#define SYSCALL_STOP (SIGTRAP | 0x80)
#define FORK_STOP (SIGTRAP | PTRACE_EVENT_FORK << 8)

static const char usage[] =
	"usage: kill-at <victim> [<call>:]<n> <command>...\n"
	"victims: command (SIGKILL), all (its child too), ctrl-c (SIGINT)";

struct call {
	uint64_t number;
	const char *name;
};

#define CALL(name)                \
	{                         \
		SYS_##name, #name \
	}
#define IOCTL(name)         \
	{                   \
		name, #name \
	}

static const struct call calls[] = {
	CALL(chmod),	CALL(chown),  CALL(clone),

	CALL(fchmod),	CALL(fsync),  CALL(link),  CALL(mkdir),	 CALL(mknodat),
	CALL(pwrite64), CALL(rename), CALL(rmdir), CALL(semget), CALL(symlink),
	CALL(unlink),	CALL(write),  {},
};

static const struct call ioctls[] = {
	IOCTL(BLKROSET),       IOCTL(BLKRRPART),
	IOCTL(DM_DEV_CREATE),  IOCTL(DM_DEV_REMOVE),
	IOCTL(DM_DEV_SUSPEND), IOCTL(DM_TABLE_CLEAR),
	IOCTL(DM_TABLE_LOAD),  {},
};

static const char *name_in(const struct call *call, uint64_t number)
{
	while (call->name && call->number != number)
		call++;
	return call->name;
}

static const char *name_if_changing(const struct __ptrace_syscall_info *info)
{
	if (info->entry.nr == SYS_ioctl)
		return name_in(ioctls, (uint32_t)info->entry.args[1]);
	if (info->entry.nr == SYS_openat)
		return info->entry.args[2] & O_CREAT ? "creat" : NULL;
	return name_in(calls, info->entry.nr);
}

/* Returns the name of the call, if @pid has just changed something with it. */
static const char *completed_change(pid_t pid)
{
	struct __ptrace_syscall_info info;
	static const char *entered;

	if (ptrace(PTRACE_GET_SYSCALL_INFO, pid, sizeof(info), &info) < 0)
		err(1, "ptrace");
	if (info.op != PTRACE_SYSCALL_INFO_ENTRY)
		return info.exit.is_error ? NULL : entered;
	entered = name_if_changing(&info);
	return NULL;
}

/* Waking another emulated CPU twice for each call would take minutes. */
static void stay_on_this_cpu(void)
{
	cpu_set_t cpus;

	CPU_ZERO(&cpus);
	CPU_SET(sched_getcpu(), &cpus);
	sched_setaffinity(0, sizeof(cpus), &cpus);
}

static pid_t start(char **command)
{
	pid_t pid = fork();

	if (!pid) {
		signal(SIGINT, SIG_DFL);
		dup2(STDERR_FILENO, STDOUT_FILENO);
		ptrace(PTRACE_TRACEME, 0, NULL, NULL);
		execvp(*command, command);
		err(1, "%s", *command);
	}
	if (pid < 0 || waitpid(pid, NULL, 0) < 0 ||
	    ptrace(PTRACE_SETOPTIONS, pid, NULL,
		   (long)(PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEFORK)))
		errx(1, "cannot trace %s", *command);
	return pid;
}

/* The child runs untraced.  Returns its number. */
static pid_t release_child(pid_t pid)
{
	unsigned long child;

	ptrace(PTRACE_GETEVENTMSG, pid, NULL, &child);
	waitpid(child, NULL, __WALL);
	ptrace(PTRACE_DETACH, child, NULL, NULL);
	return child;
}

static void strike(const char *victim, pid_t pid, pid_t child)
{
	if (child && !strcmp(victim, "all"))
		kill(child, SIGKILL);
	kill(pid, strcmp(victim, "ctrl-c") ? SIGKILL : SIGINT);
	ptrace(PTRACE_DETACH, pid, NULL, NULL);
	waitpid(pid, NULL, 0);
}

int main(int argc, char **argv)
{
	long left, pending_signal = 0;
	pid_t pid, child = 0;
	const char *name, *wanted = NULL;
	int status;

	if (argc < 4)
		errx(2, "%s", usage);
	if (strchr(argv[2], ':'))
		wanted = strsep(&argv[2], ":");
	left = strtol(argv[2], NULL, 10);
	stay_on_this_cpu();
	pid = start(argv + 3);
	for (;;) {
		ptrace(PTRACE_SYSCALL, pid, NULL, pending_signal);
		if (waitpid(pid, &status, 0) < 0 || !WIFSTOPPED(status))
			return status ? 1 : FINISHED;
		pending_signal = 0;
		if (status >> 8 == FORK_STOP) {
			child = release_child(pid);
		} else if (WSTOPSIG(status) != SYSCALL_STOP) {
			pending_signal = WSTOPSIG(status);
		} else {
			name = completed_change(pid);
			if (name && (!wanted || !strcmp(name, wanted)) &&
			    !--left)
				break;
		}
	}
	strike(argv[1], pid, child);
	puts(name);
	return 0;
}
