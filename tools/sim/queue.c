// SPDX-License-Identifier: GPL-2.0
#include "queue.h"

/* The defaults of Linux 6.12 for a SATA drive. */
#define REQUESTS_PER_TAG 2
#define MAX_MERGED_SECTORS 2560
#define BATCH_REQUESTS 16
#define MAX_WRITE_STARVED 2
#define READ_EXPIRY_NS (500 * NSEC_PER_MSEC)
#define WRITE_EXPIRY_NS (5 * NSEC_PER_SEC)

void sim_queue_init(struct sim_queue *queue, bool schedules)
{
	queue->schedules = schedules;
	INIT_LIST_HEAD(&queue->blocked);
	INIT_LIST_HEAD(&queue->fifo[DISK_READ]);
	INIT_LIST_HEAD(&queue->fifo[DISK_WRITE]);
}

static void send_to_drive(struct sim_queue *queue, struct sim_queued *queued,
			  u64 now_ns)
{
	queue->nr_in_drive++;
	disk_submit(&queue->drive, &queued->command, now_ns);
}

static bool can_merge(const struct disk_command *a,
		      const struct disk_command *b)
{
	return !a->fua && !b->fua &&
	       a->sectors + b->sectors <= MAX_MERGED_SECTORS &&
	       (disk_command_end(a) == b->sector ||
		disk_command_end(b) == a->sector);
}

static bool try_merge(struct sim_queue *queue, struct sim_queued *added)
{
	const struct disk_command *command = &added->command;
	struct sim_queued *queued, *last;

	list_for_each_entry(queued, &queue->fifo[command->op], link) {
		if (!can_merge(&queued->command, command))
			continue;
		queued->command.sector = min(queued->command.sector,
					     command->sector);
		queued->command.sectors += command->sectors;
		last = queued;
		while (last->merged)
			last = last->merged;
		last->merged = added;
		return true;
	}
	return false;
}

/* Moves the first blocked command into the queue, unless that is full. */
static bool admit_one(struct sim_queue *queue, u64 now_ns)
{
	struct sim_queued *first;

	if (list_empty(&queue->blocked) ||
	    queue->nr_queued + queue->nr_in_drive >=
		    REQUESTS_PER_TAG * queue->drive.model.tags)
		return false;
	first = list_first_entry(&queue->blocked, struct sim_queued, link);
	list_del(&first->link);
	if (try_merge(queue, first))
		return true;
	first->deadline_ns = now_ns + (first->command.op == DISK_READ ?
					       READ_EXPIRY_NS :
					       WRITE_EXPIRY_NS);
	list_add_tail(&first->link, &queue->fifo[first->command.op]);
	queue->nr_queued++;
	return true;
}

/* The nearest at or above the last one sent in that direction, or NULL. */
static struct sim_queued *next_ascending(struct sim_queue *queue,
					 enum disk_op op)
{
	struct sim_queued *queued, *next = NULL;

	list_for_each_entry(queued, &queue->fifo[op], link)
		if (queued->command.sector >= queue->last_sector[op] &&
		    (!next || queued->command.sector < next->command.sector))
			next = queued;
	return next;
}

static struct sim_queued *start_batch(struct sim_queue *queue, u64 now_ns)
{
	struct sim_queued *oldest, *next;
	enum disk_op op = DISK_READ;

	if (list_empty(&queue->fifo[DISK_READ]) ||
	    (!list_empty(&queue->fifo[DISK_WRITE]) &&
	     queue->write_starved++ >= MAX_WRITE_STARVED)) {
		op = DISK_WRITE;
		queue->write_starved = 0;
	}
	queue->batch_op = op;
	queue->batched = 0;
	oldest = list_first_entry(&queue->fifo[op], struct sim_queued, link);
	next = next_ascending(queue, op);
	return next && oldest->deadline_ns > now_ns ? next : oldest;
}

static bool dispatch_one(struct sim_queue *queue, u64 now_ns)
{
	struct sim_queued *next = NULL;

	if (!queue->nr_queued || queue->nr_in_drive >= queue->drive.model.tags)
		return false;
	if (queue->batched < BATCH_REQUESTS)
		next = next_ascending(queue, queue->batch_op);
	if (!next)
		next = start_batch(queue, now_ns);
	list_del(&next->link);
	queue->nr_queued--;
	queue->batched++;
	queue->last_sector[next->command.op] = next->command.sector;
	send_to_drive(queue, next, now_ns);
	return true;
}

static void run_queue(struct sim_queue *queue, u64 now_ns)
{
	while (dispatch_one(queue, now_ns) || admit_one(queue, now_ns))
		;
}

void sim_queue_submit(struct sim_queue *queue, struct sim_queued *queued,
		      u64 now_ns)
{
	enum disk_op op = queued->command.op;

	queued->merged = NULL;
	if (!queue->schedules || (op != DISK_READ && op != DISK_WRITE)) {
		send_to_drive(queue, queued, now_ns);
		return;
	}
	/* Merging takes no room, so it works even in a full queue. */
	if (list_empty(&queue->blocked) && try_merge(queue, queued))
		return;
	list_add_tail(&queued->link, &queue->blocked);
	run_queue(queue, now_ns);
}

struct sim_queued *sim_queue_reap(struct sim_queue *queue, u64 now_ns)
{
	struct disk_command *done = disk_reap(&queue->drive, now_ns);

	if (!done)
		return NULL;
	queue->nr_in_drive--;
	run_queue(queue, now_ns);
	return container_of(done, struct sim_queued, command);
}
