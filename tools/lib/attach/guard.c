// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <lib/block/queue.h>
#include <lib/mapper/mapper.h>
#include <lib/text/report.h>
#include "guard.h"
#include "lock.h"
#include "recover.h"

#define JOURNAL_PATH ATTACH_RUN_FOLDER "/journal"
#define JOURNAL_VERSION 1

/* It exists from before the first change until after the last. */
struct journal {
	uint32_t version;
	struct attach_change change;
};

static struct {
	struct journal journal;
	struct queue_settings settings;
	sigset_t old_signals;
	pid_t pid;
	int socket;
} guard;

static int write_journal(const struct journal *journal)
{
	int fd = open(JOURNAL_PATH, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC,
		      0600);
	int status = EXIT_OK;

	if (fd < 0 || write(fd, journal, sizeof(*journal)) != sizeof(*journal))
		status = fail(EXIT_FAILED, "cannot write %s: %s", JOURNAL_PATH,
			      strerror(errno));
	if (fd >= 0)
		close(fd);
	return status;
}

static void end_change(const struct attach_change *change)
{
	attach_unblock_lvm(&change->reloaded);
	unlink(JOURNAL_PATH);
}

int attach_lock_and_recover(void)
{
	int fd, lock = -1, status = attach_lock_all();
	struct journal journal = {};
	ssize_t bytes;

	fd = status ? -1 : open(JOURNAL_PATH, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return status;
	bytes = read(fd, &journal, sizeof(journal));
	close(fd);
	/* An empty journal means that nothing had been changed yet. */
	if (bytes &&
	    (bytes != sizeof(journal) || journal.version != JOURNAL_VERSION))
		return fail(
			EXIT_BAD_INPUT,
			"%s is from another version of seekless, which was interrupted; run that again, or reboot",
			JOURNAL_PATH);
	warning("cleaning up after an interrupted command");
	if (!attach_lvm_is_blocked(&journal.change.reloaded))
		status = attach_lock_volume(&journal.change.reloaded, &lock);
	if (!status)
		status = attach_recover(&journal.change);
	/* After a failure LVM stays blocked, and the next command tries again. */
	if (!status)
		end_change(&journal.change);
	attach_unlock_volume(lock);
	return status;
}

/*
 * A device whose new table fails to resume stays suspended until this program
 * has undone the change, and the program's own file may lie on that device.
 */
static void lock_memory(const struct attach_change *change)
{
	if (change->reloaded.dev && change->reads_area)
		mlockall(MCL_CURRENT | MCL_FUTURE);
}

/* Keeps a kill by process group, by name or for want of memory from hitting. */
static void leave_command(void)
{
	int fd = open("/proc/self/oom_score_adj", O_WRONLY | O_CLOEXEC);

	if (fd >= 0) {
		dprintf(fd, "-1000");
		close(fd);
	}
	setsid();
	prctl(PR_SET_NAME, "attach-guard");
}

/*
 * Only the guard does this.  By the next command, an administrator may have
 * changed these settings again.
 */
static void restore_settings(const struct block *before)
{
	struct block now;

	if (!attach_still_exists(before, &now))
		return;
	if (before->read_only && !now.read_only)
		block_set_read_only(&now, true);
	queue_settings_skip(&guard.settings, QUEUE_WRITE_CACHE);
	queue_settings_write(now.dev, &guard.settings);
}

/* Says that it is ready, and waits until the command's end of @socket closes. */
static int run_guard(const struct attach_change *change, int socket)
{
	char byte = 0;
	int status;

	leave_command();
	lock_memory(change);
	if (!attach_enter_lvm_lock_folder(&change->reloaded) ||
	    write(socket, &byte, 1) != 1)
		return EXIT_FAILED;
	while (read(socket, &byte, 1) < 0 && errno == EINTR)
		;
	if (access(JOURNAL_PATH, F_OK))
		return EXIT_OK;
	status = attach_recover(change);
	restore_settings(&change->reloaded);
	if (!status)
		end_change(change);
	return status;
}

static int spawn_guard(const struct attach_change *change)
{
	int sockets[2];
	char byte;

	guard.pid = guard.socket = -1;
	if (!socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets)) {
		guard.socket = sockets[0];
		guard.pid = fork();
		if (!guard.pid) {
			close(sockets[0]);
			_exit(run_guard(change, sockets[1]));
		}
		close(sockets[1]);
	}
	if (guard.pid < 0)
		return fail(EXIT_FAILED, "cannot start a guard process: %s",
			    strerror(errno));
	if (read(guard.socket, &byte, 1) != 1)
		return fail(EXIT_FAILED, "the guard process has died");
	return EXIT_OK;
}

int attach_guard_start(const struct attach_change *change)
{
	sigset_t all;
	int status;

	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &guard.old_signals);
	guard.journal = (struct journal){ JOURNAL_VERSION, *change };
	queue_settings_read(change->reloaded.dev, &guard.settings);
	status = spawn_guard(change) ?: write_journal(&guard.journal);
	if (!status)
		status = attach_block_lvm(&change->reloaded, guard.pid);
	if (status)
		attach_guard_stop();
	else
		lock_memory(change);
	return status;
}

void attach_guard_stop(void)
{
	const struct attach_change *change = &guard.journal.change;
	struct mapper_device device;

	/* If a failed swap could not be undone, the journal makes the guard try. */
	if (!change->reloaded.dev ||
	    mapper_get(change->reloaded.dev, &device) || !device.changing)
		end_change(change);
	if (guard.socket >= 0)
		close(guard.socket);
	/* The guard shares the locks, which must be free when the command ends. */
	if (guard.pid > 0)
		waitpid(guard.pid, NULL, 0);
	fflush(stdout);
	sigprocmask(SIG_SETMASK, &guard.old_signals, NULL);
}
