/* SPDX-License-Identifier: GPL-2.0 */
/* A device below the target, and the engine's commands to it. */
#ifndef SEEKLESS_LOWER_H
#define SEEKLESS_LOWER_H

#include <linux/bio.h>
#include <linux/device-mapper.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "../host.h"

struct seekless;

/* How long commands wait for a device that completes none of them. */
enum seekless_patience {
	SEEKLESS_WAIT_FOREVER,
	SEEKLESS_WAIT_TIMEOUT,
	/* As the last, but not at all for a device that is suspended. */
	SEEKLESS_WAIT_UNLESS_SUSPENDED,
};

/**
 * struct seekless_lower - the origin or the area
 * @bdev: NULL for the area of a table that has none
 * @start_sector: where the engine's sector 0 lies on it
 * @link: in the list of all lower devices, those of removed targets included
 * @pin: keeps @bdev open once the target has been removed
 * @nr_abandoned: commands that the engine has been told have failed, and that
 *	the device has yet to complete
 * @has_only_copy: the origin may be out of date without this area
 * @lock: covers the fields below it; taken before the engine's lock
 * @queued: commands that @submit_work has yet to send down
 * @inflight: those that it has sent, unless they were abandoned
 * @progress_jiffies: when a command last completed, or the idle device got one
 * @fenced: new commands fail without going down
 * @probing: a read with REQ_RAHEAD is queued or in flight
 * @probe_refused: the last such read failed, and nothing has completed since
 * @pinging: seekless_lower_ping() is waiting
 */
struct seekless_lower {
	struct seekless *sl;
	struct block_device *bdev;
	sector_t start_sector;
	struct list_head link;
	void *pin;
	atomic_t nr_abandoned;
	bool has_only_copy;
	struct work_struct submit_work;
	struct delayed_work watchdog;
	wait_queue_head_t waiters;

	spinlock_t lock;
	struct list_head queued;
	struct list_head inflight;
	unsigned long progress_jiffies;
	enum seekless_patience patience;
	bool fenced;
	bool probing;
	bool probe_refused;
	bool pinging;
};

/* Whose pages a command's bio carries. */
enum seekless_pages {
	/* A request's.  Such a command cannot be abandoned. */
	SEEKLESS_PAGES_CLONED,
	SEEKLESS_PAGES_CACHE,
	/* From the target's pool; the data is copied in or out. */
	SEEKLESS_PAGES_BOUNCE,
	/* The command holds a reference to each. */
	SEEKLESS_PAGES_OWN,
};

/**
 * struct seekless_command - a bio of our own
 * @io: what it stands for; NULL for a probe or a ping, and once @abandoned
 */
struct seekless_command {
	struct seekless_lower *lower;
	struct sl_io *io;
	struct list_head link;
	enum seekless_pages pages;
	bool is_probe;
	bool abandoned;
	struct bio bio;
};

unsigned long seekless_stall_jiffies(void);

void seekless_lower_init(struct seekless_lower *lower, struct seekless *sl);
void seekless_lower_attach(struct seekless_lower *lower,
			   struct block_device *bdev, sector_t start_sector);

/* Waits, within its patience, for what is left.  The engine has stopped. */
void seekless_lower_detach(struct seekless_lower *lower, struct dm_dev *dev);

/* No command is left, abandoned or not. */
void seekless_lower_exit(struct seekless_lower *lower);

/* Takes the command over, and tells the engine of its end. */
void seekless_lower_submit(struct seekless_command *command);

void seekless_lower_set_patience(struct seekless_lower *lower,
				 enum seekless_patience patience);

/* Reads a sector and waits, so that a stall is found before any write is. */
void seekless_lower_ping(struct seekless_lower *lower);

/* Whether the device still has a command that any target abandoned. */
bool seekless_lower_stalled(struct seekless_lower *lower);

/*
 * Fences the device if it is stalled, and otherwise lifts the fence.  Either the
 * engine is suspended or the device is fenced already.
 */
void seekless_lower_update_fence(struct seekless_lower *lower);

static inline bool seekless_lower_fenced(const struct seekless_lower *lower)
{
	return READ_ONCE(lower->fenced);
}

#endif
