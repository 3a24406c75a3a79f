// SPDX-License-Identifier: GPL-2.0
#include <liburing.h>
#include <sys/prctl.h>

#include <lib/trace/alloc.h>

#include "player.h"

/**
 * struct player - a replay under way
 * @read_buffer: shared by all reads, since nobody looks at the data
 * @write_buffer: apart, so that what was read is never written
 * @requests: by ticket
 */
struct player {
	const struct direct_device *device;
	struct schedule *schedule;
	enum write_mode writes;
	struct io_uring ring;
	void *read_buffer;
	void *write_buffer;
	u64 start_ns;
	u32 in_flight;
	int status;
	const struct trace_request *requests[SCHEDULE_TICKETS];
};

static u64 now_ns(const struct player *player)
{
	return direct_now_ns() - player->start_ns;
}

static void fit_to_device(const struct direct_device *device,
			  struct trace_request *request)
{
	u64 end = round_up(trace_request_end(request), device->block_sectors);
	u64 sector = round_down(request->sector, device->block_sectors);

	request->sectors = min(end - sector, device->sectors);
	request->sector = min(sector % device->sectors,
			      device->sectors - request->sectors);
}

static void queue_request(struct player *player, struct trace_request *request,
			  u32 ticket)
{
	struct io_uring_sqe *sqe = io_uring_get_sqe(&player->ring);
	int fd = player->device->fd;
	u64 offset_bytes;
	u32 bytes;

	if (request->op != SL_FLUSH)
		fit_to_device(player->device, request);
	offset_bytes = request->sector * TRACE_SECTOR_BYTES;
	bytes = request->sectors * TRACE_SECTOR_BYTES;
	if (request->op == SL_FLUSH) {
		io_uring_prep_fsync(sqe, fd, IORING_FSYNC_DATASYNC);
	} else if (request->op == SL_READ) {
		io_uring_prep_read(sqe, fd, player->read_buffer, bytes,
				   offset_bytes);
	} else {
		io_uring_prep_write(sqe, fd, player->write_buffer, bytes,
				    offset_bytes);
		sqe->rw_flags = request->flags & TRACE_FUA ? RWF_DSYNC : 0;
	}
	io_uring_sqe_set_data(sqe, &player->requests[ticket]);
	player->requests[ticket] = request;
	player->in_flight++;
}

static void issue_due(struct player *player)
{
	struct trace_request *request;
	u32 ticket;

	while ((request = schedule_issue(player->schedule, now_ns(player),
					 &ticket))) {
		if (request->op == SL_WRITE &&
		    player->writes == WRITES_AS_READS)
			request->op = SL_READ;
		if (request->op == SL_READ ||
		    (request->op != SL_ERASE && player->writes == WRITES_DONE))
			queue_request(player, request, ticket);
		else
			schedule_skip(player->schedule, ticket);
	}
}

static void reap(struct player *player)
{
	struct io_uring_cqe *cqe;

	while (!io_uring_peek_cqe(&player->ring, &cqe)) {
		const struct trace_request **slot = io_uring_cqe_get_data(cqe);
		const struct trace_request *request = *slot;
		int result = cqe->res;

		io_uring_cqe_seen(&player->ring, cqe);
		if ((u32)result != request->sectors * TRACE_SECTOR_BYTES &&
		    !player->status)
			player->status =
				fail(EXIT_FAILED, "cannot %s sector %llu: %s",
				     request->op == SL_READ ? "read" : "write",
				     request->sector,
				     strerror(result < 0 ? -result : EIO));
		player->in_flight--;
		schedule_complete(player->schedule, slot - player->requests,
				  now_ns(player));
	}
}

/* Returns at a completion or at @due_ns, and at least once a second. */
static int submit_and_wait(struct player *player, u64 due_ns)
{
	struct __kernel_timespec timeout = {};
	struct io_uring_cqe *cqe;
	int result = io_uring_submit(&player->ring);
	u64 now = now_ns(player);

	if (result >= 0 && due_ns > now) {
		timeout.tv_nsec = min_t(u64, due_ns - now, NSEC_PER_SEC - 1);
		result = io_uring_wait_cqe_timeout(&player->ring, &cqe,
						   &timeout);
	}
	if (result >= 0 || result == -ETIME || result == -EINTR ||
	    result == -EAGAIN)
		return EXIT_OK;
	return fail(EXIT_FAILED, "io_uring failed: %s", strerror(-result));
}

/* After an error nothing more is issued, but what is in flight must land. */
static int play(struct player *player, u64 total)
{
	const struct score *score = schedule_score(player->schedule);

	player->start_ns = direct_now_ns();
	for (;;) {
		if (!player->status)
			issue_due(player);
		if (player->status ? !player->in_flight :
				     schedule_is_done(player->schedule))
			return player->status;
		if (submit_and_wait(player,
				    player->status ?
					    SL_NEVER :
					    schedule_due_ns(player->schedule)))
			return EXIT_FAILED;
		reap(player);
		progress("replaying", score->requests + score->skipped, total);
	}
}

int player_run(const struct direct_device *device, const struct trace *trace,
	       struct schedule *schedule, enum write_mode writes)
{
	u32 buffer_sectors = trace->max_sectors + 2 * device->block_sectors;
	struct player player = {
		.device = device,
		.schedule = schedule,
		.writes = writes,
	};
	int result = io_uring_queue_init(SCHEDULE_MAX_DEPTH, &player.ring, 0);

	if (result)
		return fail(
			EXIT_FAILED,
			"cannot use io_uring: %s; kernel.io_uring_disabled or a container may forbid it",
			strerror(-result));
	/* The usual 50 us would be added to every think time. */
	prctl(PR_SET_TIMERSLACK, 1);
	player.read_buffer = direct_buffer(buffer_sectors);
	if (writes == WRITES_DONE)
		player.write_buffer = direct_buffer(buffer_sectors);

	result = play(&player, trace->requests);
	io_uring_queue_exit(&player.ring);
	free(player.write_buffer);
	free(player.read_buffer);
	progress_end();
	return result;
}
