// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <linux/blktrace_api.h>
#include <linux/fs.h>
#include <sched.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysinfo.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <lib/trace/alloc.h>

#include "capture.h"

#define DEBUGFS "/sys/kernel/debug"

/* For each CPU: room for a tenth of a second at 100,000 requests a second. */
#define KERNEL_BUFFER_BYTES (512 << 10)
#define KERNEL_BUFFERS 4

/* More than the longest record. */
#define READ_BYTES (2 * (U16_MAX + 1))

/* A read may end inside a record, whose start then waits in @buffer. */
struct cpu_stream {
	int fd;
	size_t bytes;
	char buffer[READ_BYTES];
};

/* Returns 0 if there is no such file. */
static u64 read_number(const char *folder, const char *name)
{
	char path[PATH_MAX + 16], text[32] = "";
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", folder, name);
	file = fopen(path, "re");
	if (!file)
		return 0;
	if (!fgets(text, sizeof(text), file))
		*text = '\0';
	fclose(file);
	return strtoull(text, NULL, 10);
}

static int open_device(struct capture *capture, const char *path)
{
	struct stat info;
	char folder[64];

	if (stat(path, &info))
		return fail(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_FAILED,
			    "cannot open %s: %s", path, strerror(errno));
	if (!S_ISBLK(info.st_mode))
		return fail(EXIT_USAGE, "%s is not a block device", path);
	if (access(DEBUGFS "/block", R_OK))
		return fail(
			EXIT_FAILED,
			"tracing needs root, and debugfs: mount -t debugfs none " DEBUGFS);
	capture->fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (capture->fd < 0)
		return fail(EXIT_FAILED, "cannot open %s: %s", path,
			    strerror(errno));
	sprintf(folder, "/sys/dev/block/%u:%u", major(info.st_rdev),
		minor(info.st_rdev));
	capture->start_sector = read_number(folder, "start");
	return EXIT_OK;
}

static int set_up(struct capture *capture, const char *path)
{
	struct blk_user_trace_setup setup = {
		.act_mask = BLK_TC_QUEUE | BLK_TC_COMPLETE,
		.buf_size = KERNEL_BUFFER_BYTES,
		.buf_nr = KERNEL_BUFFERS,
	};

	if (!ioctl(capture->fd, BLKTRACESETUP, &setup)) {
		snprintf(capture->folder, sizeof(capture->folder),
			 DEBUGFS "/block/%.*s", BLKTRACE_BDEV_SIZE, setup.name);
		return EXIT_OK;
	}
	if (errno == EBUSY)
		return fail(
			EXIT_FAILED,
			"%s is being traced already; if that program was killed, give --take-over",
			path);
	return fail(EXIT_FAILED, "cannot trace %s: %s", path,
		    errno == ENOTTY ?
			    "the kernel lacks CONFIG_BLK_DEV_IO_TRACE" :
			    strerror(errno));
}

/* A CPU that is offline has no file. */
static bool open_streams(struct capture *capture)
{
	int possible_cpus = get_nprocs_conf();
	bool any = false;

	ALLOCATE(capture->streams, possible_cpus);
	for (; capture->nr_cpus < possible_cpus; capture->nr_cpus++) {
		char path[PATH_MAX + 32];
		int fd;

		sprintf(path, "%s/trace%d", capture->folder, capture->nr_cpus);
		fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
		if (fd < 0 && errno != ENOENT)
			return false;
		capture->streams[capture->nr_cpus].fd = fd;
		any |= fd >= 0;
	}
	return any;
}

static void tear_down(struct capture *capture)
{
	for (int cpu = 0; cpu < capture->nr_cpus; cpu++)
		if (capture->streams[cpu].fd >= 0)
			close(capture->streams[cpu].fd);
	free(capture->streams);
	ioctl(capture->fd, BLKTRACETEARDOWN);
	close(capture->fd);
}

/*
 * Lockdown lets the trace be set up, but not read: debugfs_locked_down() refuses
 * with EPERM to open any file that can be mapped, as the relay files can.  Want
 * of privilege would be EACCES.
 */
int capture_refuse(const char *folder, int error)
{
	if (error != EPERM)
		return fail(EXIT_FAILED, "cannot start the trace in %s: %s",
			    folder, strerror(error));
	return fail(
		EXIT_FAILED,
		"cannot read the trace in %s: kernel lockdown (see /sys/kernel/security/lockdown) forbids that even to root, and to blktrace too. It lasts until the next boot; to trace, boot once with Secure Boot off and without lockdown= on the kernel's command line",
		folder);
}

int capture_start(struct capture *capture, const char *path, bool take_over,
		  FILE *file)
{
	int status;

	*capture = (struct capture){ .file = file };
	status = open_device(capture, path);
	if (status)
		return status;
	if (take_over) {
		ioctl(capture->fd, BLKTRACESTOP);
		ioctl(capture->fd, BLKTRACETEARDOWN);
	}
	status = set_up(capture, path);
	if (status) {
		close(capture->fd);
		return status;
	}
	if (open_streams(capture) && !ioctl(capture->fd, BLKTRACESTART))
		return EXIT_OK;
	status = capture_refuse(capture->folder, errno);
	tear_down(capture);
	return status;
}

static void keep_record(struct capture *capture, struct blk_io_trace *record)
{
	u32 action = record->action & (__BLK_TA_CGROUP - 1);

	if (record->action & BLK_TC_ACT(BLK_TC_NOTIFY) ||
	    (action != __BLK_TA_QUEUE && action != __BLK_TA_COMPLETE))
		return;
	if (record->sector >= capture->start_sector)
		record->sector -= capture->start_sector;
	else if (record->bytes)
		return;
	record->action &= ~__BLK_TA_CGROUP;
	record->pdu_len = 0;
	capture->requests += action == __BLK_TA_QUEUE;
	fwrite(record, sizeof(*record), 1, capture->file);
}

static void keep_records(struct capture *capture, struct cpu_stream *stream)
{
	struct blk_io_trace record;
	size_t used = 0;

	while (stream->bytes - used >= sizeof(record)) {
		memcpy(&record, stream->buffer + used, sizeof(record));
		if (stream->bytes - used < sizeof(record) + record.pdu_len)
			break;
		used += sizeof(record) + record.pdu_len;
		keep_record(capture, &record);
	}
	stream->bytes -= used;
	memmove(stream->buffer, stream->buffer + used, stream->bytes);
}

/* Bounded, so that one busy CPU cannot starve the others. */
static int drain_cpu(struct capture *capture, int cpu)
{
	struct cpu_stream *stream = &capture->streams[cpu];
	cpu_set_t only;

	/* From any other CPU, a record could be seen before it is filled in. */
	CPU_ZERO(&only);
	CPU_SET(cpu, &only);
	sched_setaffinity(0, sizeof(only), &only);

	for (int left = KERNEL_BUFFERS * KERNEL_BUFFER_BYTES; left > 0;) {
		ssize_t got = read(stream->fd, stream->buffer + stream->bytes,
				   READ_BYTES - stream->bytes);

		if (got < 0 && errno != EAGAIN && errno != EINTR)
			return fail(EXIT_FAILED, "cannot read the trace: %s",
				    strerror(errno));
		if (got <= 0)
			break;
		stream->bytes += got;
		left -= got;
		keep_records(capture, stream);
	}
	return EXIT_OK;
}

int capture_drain(struct capture *capture)
{
	for (int cpu = 0; cpu < capture->nr_cpus; cpu++)
		if (capture->streams[cpu].fd >= 0 && drain_cpu(capture, cpu))
			return EXIT_FAILED;
	return EXIT_OK;
}

int capture_stop(struct capture *capture)
{
	int status;

	ioctl(capture->fd, BLKTRACESTOP);
	status = capture_drain(capture);
	capture->dropped = read_number(capture->folder, "dropped");
	tear_down(capture);
	return status;
}
