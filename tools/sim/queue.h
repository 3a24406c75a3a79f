/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The block layer's queue above one drive, under mq-deadline; private to this
 * folder.  Commands wait here only while all the drive's tags are in use.  They
 * are then merged with their neighbours and sent in batches of ascending
 * sectors, reads before writes.
 */
#ifndef SIM_QUEUE_H
#define SIM_QUEUE_H

#include <sim/disk/drive.h>

/**
 * struct sim_queued - embedded in the owner's request
 * @command: the owner fills it; it grows by the commands merged into it
 * @merged: the next of those, which all complete with the first
 * @deadline_ns: from then on, the next batch starts here
 */
struct sim_queued {
	struct disk_command command;
	struct sim_queued *merged;
	struct list_head link;
	u64 deadline_ns;
};

/**
 * struct sim_queue - only @drive is public
 * @schedules: if false, every command goes straight to the drive
 * @blocked: those whose senders wait for the queue to have room
 * @fifo: reads and writes, by enum disk_op, in order of arrival
 * @last_sector: where the last read and the last write were sent
 * @batch_op: the direction of the present batch, which has sent @batched
 * @write_starved: batches of reads that were started while a write waited
 */
struct sim_queue {
	struct disk_drive drive;
	bool schedules;
	struct list_head blocked;
	struct list_head fifo[2];
	u32 nr_queued;
	u32 nr_in_drive;
	u64 last_sector[2];
	enum disk_op batch_op;
	u32 batched;
	u32 write_starved;
};

/* Leaves the drive alone. */
void sim_queue_init(struct sim_queue *queue, bool schedules);

/* As disk_submit() and disk_reap(); disk_next_ns() holds for both. */
void sim_queue_submit(struct sim_queue *queue, struct sim_queued *queued,
		      u64 now_ns);
struct sim_queued *sim_queue_reap(struct sim_queue *queue, u64 now_ns);

#endif
