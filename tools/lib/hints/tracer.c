// SPDX-License-Identifier: GPL-2.0
#include <linux/aio_abi.h>
#include <lib/text/report.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>

#include "child.h"
#include "tracer.h"

#define OPTIONS                                                             \
	(PTRACE_O_TRACESYSGOOD | PTRACE_O_TRACEFORK | PTRACE_O_TRACEVFORK | \
	 PTRACE_O_TRACECLONE | PTRACE_O_TRACEEXEC)
#define SYSCALL_STOP (SIGTRAP | 0x80)
#define MAX_SUBMITTED 65536

/**
 * struct tracer - one run
 * @arch: of the first call seen, which this program makes; others differ
 * @unseen: a way of reading that the command used and that cannot be followed
 */
struct tracer {
	tracer_fn *seen;
	void *context;
	uint32_t arch;
	const char *unseen;
};

static bool peek(pid_t task, uint64_t address, void *buffer, size_t bytes)
{
	struct iovec here = { buffer, bytes };
	struct iovec there = { (void *)(uintptr_t)address, bytes };

	return process_vm_readv(task, &here, 1, &there, 1, 0) == (ssize_t)bytes;
}

static uint64_t vector_bytes(pid_t task, uint64_t address, uint64_t count)
{
	struct iovec vector[UIO_MAXIOV];
	uint64_t bytes = 0;

	if (count > UIO_MAXIOV ||
	    !peek(task, address, vector, count * sizeof(*vector)))
		return 0;
	while (count--)
		bytes += vector[count].iov_len;
	return bytes;
}

/* An offset that is passed by address, where NULL means the position. */
static int64_t offset_at(pid_t task, uint64_t address)
{
	int64_t offset;

	return peek(task, address, &offset, sizeof(offset)) ? offset : -1;
}

static void see_submitted(struct tracer *tracer, pid_t task, uint64_t count,
			  uint64_t address)
{
	struct iocb block;
	uintptr_t pointer;
	uint64_t i;

	for (i = 0; i < count && i < MAX_SUBMITTED; i++) {
		struct traced_read read = { .task = task };

		if (!peek(task, address + i * sizeof(pointer), &pointer,
			  sizeof(pointer)) ||
		    !peek(task, pointer, &block, sizeof(block)))
			return;
		read.fd = block.aio_fildes;
		read.offset = block.aio_offset;
		if (block.aio_lio_opcode == IOCB_CMD_PREAD)
			read.length = block.aio_nbytes;
		if (block.aio_lio_opcode == IOCB_CMD_PREADV)
			read.length = vector_bytes(task, block.aio_buf,
						   block.aio_nbytes);
		if (read.length)
			tracer->seen(tracer->context, &read);
	}
}

static void see_call(struct tracer *tracer, pid_t task, uint64_t number,
		     const uint64_t *args)
{
	struct traced_read read = { .task = task, .fd = args[0], .offset = -1 };

	switch (number) {
	case SYS_pread64:
		read.offset = args[3];
		/* fall through */
	case SYS_read:
		read.length = args[2];
		break;
	case SYS_preadv:
	case SYS_preadv2:
		read.offset = args[3];
		/* fall through */
	case SYS_readv:
		read.length = vector_bytes(task, args[1], args[2]);
		break;
	case SYS_copy_file_range:
	case SYS_splice:
		read.offset = offset_at(task, args[1]);
		read.length = args[4];
		break;
	case SYS_sendfile:
		read.fd = args[1];
		read.offset = offset_at(task, args[2]);
		read.length = args[3];
		break;
#ifdef SYS_mmap
	case SYS_mmap:
		read.fd = args[4];
		read.offset = args[5];
		read.length = args[3] & MAP_ANONYMOUS ? 0 : args[1];
		read.mapped = true;
		break;
#endif
	case SYS_io_submit:
		see_submitted(tracer, task, args[1], args[2]);
		break;
	case SYS_io_uring_setup:
		tracer->unseen = "through io_uring";
		break;
	}
	if (read.length)
		tracer->seen(tracer->context, &read);
}

static void at_call(struct tracer *tracer, pid_t task)
{
	struct __ptrace_syscall_info info;

	if (ptrace(PTRACE_GET_SYSCALL_INFO, task, sizeof(info), &info) <= 0 ||
	    info.op != PTRACE_SYSCALL_INFO_ENTRY)
		return;
	if (!tracer->arch)
		tracer->arch = info.arch;
	if (info.arch == tracer->arch)
		see_call(tracer, task, info.entry.nr, info.entry.args);
	else
		tracer->unseen = "by a program of another architecture";
}

/* Lets a stopped task go on as it would have without a tracer. */
static void at_stop(struct tracer *tracer, pid_t task, int wait_status)
{
	long signal = WSTOPSIG(wait_status);
	int event = wait_status >> 16;

	if (event == PTRACE_EVENT_STOP && signal != SIGTRAP) {
		ptrace(PTRACE_LISTEN, task, NULL, NULL);
		return;
	}
	if (signal == SYSCALL_STOP)
		at_call(tracer, task);
	if (signal == SYSCALL_STOP || event)
		signal = 0;
	ptrace(PTRACE_SYSCALL, task, NULL, signal);
}

static bool seize(pid_t child, const char *name)
{
	if (waitpid(child, NULL, WUNTRACED) == child &&
	    !ptrace(PTRACE_SEIZE, child, NULL, (long)OPTIONS) &&
	    !kill(child, SIGCONT))
		return true;
	fail(EXIT_FAILED,
	     "cannot trace %s: %m; see kernel.yama.ptrace_scope, and do not record under a debugger",
	     name);
	kill(child, SIGKILL);
	waitpid(child, NULL, 0);
	return false;
}

bool tracer_run(char **argv, tracer_fn *seen, void *context, int *exit_status)
{
	struct tracer tracer = { .seen = seen, .context = context };
	pid_t child = child_start(argv, true), task;
	int wait_status;

	if (child < 0 || !seize(child, argv[0]))
		return false;
	/* Tasks that outlive the command are let go when this program ends. */
	while ((task = waitpid(-1, &wait_status, __WALL)) > 0) {
		if (WIFSTOPPED(wait_status)) {
			at_stop(&tracer, task, wait_status);
		} else if (task == child) {
			if (tracer.unseen)
				warning("reads %s are not recorded; give 'seekless hint' a list of those files instead",
					tracer.unseen);
			*exit_status = child_exit_status(wait_status);
			return true;
		}
	}
	fail(EXIT_FAILED, "cannot wait for %s: %m", argv[0]);
	return false;
}
