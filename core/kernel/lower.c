// SPDX-License-Identifier: GPL-2.0
/*
 * Sends the engine's commands down, and gives up on a device that stalls.
 *
 * The engine waits for its commands, and dm waits for the engine with locks
 * held.  A device that is suspended or dead would hang both.  So a watchdog
 * abandons the commands of a stalled device: the engine hears -EIO at once and
 * unwinds as after any error, while the bios stay below until they return.
 *
 *   queued ---> in flight ---> completed
 *     |             |
 *     | stall       | stall
 *     v             v
 *   failed      abandoned ---> freed, whenever the device completes it
 *
 * Four things make that safe:
 *
 * - An abandoned bio touches only pages that it holds itself; see bio.c.
 * - It keeps the target's memory, the module and the open device alive, even
 *   after the table has gone.
 * - An abandoned write may land at any time.  So the device is fenced: no
 *   command of this target, or of one that starts later, goes down until all
 *   the abandoned ones have returned.
 * - submit_bio() can block on a dead queue, so it has a worker of its own.
 *
 * A device has stalled when it has completed nothing for stall_timeout_s, which
 * must allow for a disk to spin up.  A suspended dm device is found sooner.  It
 * queues ordinary bios but fails those with REQ_RAHEAD, at any depth of a
 * stack, so a device that has gone quiet is probed with one.  A mirror that is
 * out of sync fails them too, which is why a refused probe alone means nothing.
 */
#include <linux/blk-cgroup.h>
#include <linux/kthread.h>
#include <linux/moduleparam.h>

#include "target.h"

#define TICK_JIFFIES (HZ / 4)
#define MAX_STALL_TIMEOUT_S 3600U

static unsigned int stall_timeout_s = 30;
module_param(stall_timeout_s, uint, 0644);
MODULE_PARM_DESC(stall_timeout_s,
		 "Seconds after which a silent device below counts as stalled");

static LIST_HEAD(lowers);
static DEFINE_MUTEX(lowers_mutex);

unsigned long seekless_stall_jiffies(void)
{
	return clamp(READ_ONCE(stall_timeout_s), 1U, MAX_STALL_TIMEOUT_S) * HZ;
}

static const char *role_name(const struct seekless_lower *lower)
{
	return lower == &lower->sl->lowers[SL_AREA] ? "area" : "origin";
}

static bool is_idle(const struct seekless_lower *lower)
{
	return list_empty(&lower->queued) && list_empty(&lower->inflight);
}

static void note_progress(struct seekless_lower *lower)
{
	lower->progress_jiffies = jiffies;
	lower->probe_refused = false;
}

static void arm_watchdog(struct seekless_lower *lower)
{
	lockdep_assert_held(&lower->lock);
	if (lower->patience != SEEKLESS_WAIT_FOREVER && !is_idle(lower))
		queue_delayed_work(lower->sl->io_queue, &lower->watchdog,
				   TICK_JIFFIES);
}

/* Frees a command that is on no list, and tells the engine if it is its own. */
static void end_command(struct seekless_command *command, int error)
{
	struct seekless *sl = command->lower->sl;
	struct sl_io *io = command->io;

	/* Once the engine has heard, the target may be destroyed. */
	seekless_command_free(command);
	if (io)
		sl_engine_io_done(sl->host.engine, io, error);
	else
		seekless_put(sl);
}

static void unlink_completed(struct seekless_command *command, int error)
{
	struct seekless_lower *lower = command->lower;

	list_del(&command->link);
	/* A device may answer probes while it holds up everything else. */
	if (command->is_probe) {
		lower->probing = false;
		lower->probe_refused = error;
	} else {
		note_progress(lower);
		if (!command->io)
			lower->pinging = false;
	}
	if (!command->io)
		wake_up_all(&lower->waiters);
}

static void command_endio(struct bio *bio)
{
	struct seekless_command *command =
		container_of(bio, struct seekless_command, bio);
	struct seekless_lower *lower = command->lower;
	int error = blk_status_to_errno(bio->bi_status);
	unsigned long flags;

	spin_lock_irqsave(&lower->lock, flags);
	if (command->abandoned)
		atomic_dec(&lower->nr_abandoned);
	else
		unlink_completed(command, error);
	spin_unlock_irqrestore(&lower->lock, flags);

	if (command->io && !error)
		seekless_command_copy_back(command);
	end_command(command, error);
}

static void submit_queued(struct work_struct *work)
{
	struct seekless_lower *lower = container_of(work, struct seekless_lower,
						    submit_work);
	struct seekless_command *command;

	for (;;) {
		spin_lock_irq(&lower->lock);
		command = list_first_entry_or_null(&lower->queued,
						   struct seekless_command,
						   link);
		if (command)
			list_move_tail(&command->link, &lower->inflight);
		spin_unlock_irq(&lower->lock);
		if (!command)
			return;
		/* A dm device below takes the cgroup from the submitting task. */
		kthread_associate_blkcg(bio_blkcg_css(&command->bio));
		submit_bio_noacct(&command->bio);
		kthread_associate_blkcg(NULL);
		cond_resched();
	}
}

void seekless_lower_submit(struct seekless_command *command)
{
	struct seekless_lower *lower = command->lower;
	bool fenced;

	command->bio.bi_end_io = command_endio;
	spin_lock_irq(&lower->lock);
	fenced = lower->fenced;
	if (!fenced) {
		if (is_idle(lower))
			note_progress(lower);
		if (command->is_probe)
			lower->probing = true;
		else if (!command->io)
			lower->pinging = true;
		list_add_tail(&command->link, &lower->queued);
		queue_work(lower->sl->submit_queue, &lower->submit_work);
		arm_watchdog(lower);
	}
	spin_unlock_irq(&lower->lock);
	if (fenced)
		end_command(command, -EIO);
}

/* A command that is not the engine's holds a reference to the target. */
static void send_test_read(struct seekless_lower *lower, bool is_probe)
{
	struct seekless_command *command =
		seekless_test_read(lower, is_probe ? REQ_RAHEAD : 0);

	if (!command)
		return;
	command->is_probe = is_probe;
	seekless_get(lower->sl);
	seekless_lower_submit(command);
}

static void abandon(struct seekless_command *command)
{
	struct seekless_lower *lower = command->lower;
	struct sl_io *io = command->io;

	list_del(&command->link);
	command->abandoned = true;
	atomic_inc(&lower->nr_abandoned);
	if (!io)
		return;
	seekless_command_hold_pages(command);
	command->io = NULL;
	seekless_get(lower->sl);
	sl_engine_io_done(lower->sl->host.engine, io, -EIO);
}

static void give_up(struct seekless_lower *lower)
{
	struct seekless_command *command, *next;

	lockdep_assert_held(&lower->lock);
	DMWARN("%s: the %s %s; giving up on its commands",
	       seekless_name(lower->sl), role_name(lower),
	       lower->probe_refused ? "is suspended" : "does not answer");
	WRITE_ONCE(lower->fenced, true);
	list_for_each_entry_safe(command, next, &lower->inflight, link)
		if (command->pages != SEEKLESS_PAGES_CLONED)
			abandon(command);
	list_for_each_entry_safe(command, next, &lower->queued, link) {
		list_del(&command->link);
		end_command(command, -EIO);
	}
	lower->probing = false;
	lower->pinging = false;
	wake_up_all(&lower->waiters);
	seekless_report_stall(lower->sl);
}

static void watch(struct work_struct *work)
{
	struct seekless_lower *lower = container_of(work, struct seekless_lower,
						    watchdog.work);
	bool may_probe, probe = false;
	unsigned long quiet;

	spin_lock_irq(&lower->lock);
	if (lower->patience == SEEKLESS_WAIT_FOREVER || is_idle(lower) ||
	    (lower->fenced && !lower->probing))
		goto unlock;
	quiet = jiffies - lower->progress_jiffies;
	may_probe = lower->patience == SEEKLESS_WAIT_UNLESS_SUSPENDED;
	if (quiet >= seekless_stall_jiffies() ||
	    (may_probe && lower->probe_refused && quiet >= 2 * TICK_JIFFIES))
		give_up(lower);
	else
		probe = may_probe && !lower->probing && quiet >= TICK_JIFFIES;
	arm_watchdog(lower);
unlock:
	spin_unlock_irq(&lower->lock);
	if (probe)
		send_test_read(lower, true);
}

void seekless_lower_set_patience(struct seekless_lower *lower,
				 enum seekless_patience patience)
{
	spin_lock_irq(&lower->lock);
	lower->patience = patience;
	arm_watchdog(lower);
	spin_unlock_irq(&lower->lock);
}

void seekless_lower_ping(struct seekless_lower *lower)
{
	if (!lower->bdev)
		return;
	send_test_read(lower, false);
	wait_event_idle(lower->waiters, !READ_ONCE(lower->pinging));
}

bool seekless_lower_stalled(struct seekless_lower *lower)
{
	const struct seekless_lower *other;
	bool stalled = false;

	mutex_lock(&lowers_mutex);
	list_for_each_entry(other, &lowers, link) {
		if (other->bdev != lower->bdev ||
		    !atomic_read(&other->nr_abandoned))
			continue;
		stalled = true;
		/* The table that this one replaces could not write back. */
		lower->has_only_copy |= other->has_only_copy;
	}
	mutex_unlock(&lowers_mutex);
	return stalled;
}

void seekless_lower_update_fence(struct seekless_lower *lower)
{
	bool stalled = seekless_lower_stalled(lower);

	spin_lock_irq(&lower->lock);
	/* The watchdog may have given up just now. */
	WRITE_ONCE(lower->fenced, stalled || atomic_read(&lower->nr_abandoned));
	spin_unlock_irq(&lower->lock);
}

void seekless_lower_init(struct seekless_lower *lower, struct seekless *sl)
{
	lower->sl = sl;
	lower->patience = SEEKLESS_WAIT_UNLESS_SUSPENDED;
	INIT_LIST_HEAD(&lower->link);
	INIT_WORK(&lower->submit_work, submit_queued);
	INIT_DELAYED_WORK(&lower->watchdog, watch);
	init_waitqueue_head(&lower->waiters);
	spin_lock_init(&lower->lock);
	INIT_LIST_HEAD(&lower->queued);
	INIT_LIST_HEAD(&lower->inflight);
}

void seekless_lower_attach(struct seekless_lower *lower,
			   struct block_device *bdev, sector_t start_sector)
{
	lower->bdev = bdev;
	lower->start_sector = start_sector;
	mutex_lock(&lowers_mutex);
	list_add(&lower->link, &lowers);
	mutex_unlock(&lowers_mutex);
	seekless_lower_update_fence(lower);
}

void seekless_lower_detach(struct seekless_lower *lower, struct dm_dev *dev)
{
	/* Only a probe can be left, and the watchdog may just be sending it. */
	cancel_delayed_work_sync(&lower->watchdog);
	seekless_lower_set_patience(lower, SEEKLESS_WAIT_TIMEOUT);
	wait_event_idle(lower->waiters, !READ_ONCE(lower->probing));
	cancel_delayed_work_sync(&lower->watchdog);

	if (!atomic_read(&lower->nr_abandoned))
		return;
	lower->pin = sl_pin_device(dev);
	DMWARN("%s: the %s, %s, stays open until it answers",
	       seekless_name(lower->sl), role_name(lower), dev->name);
}

void seekless_lower_exit(struct seekless_lower *lower)
{
	mutex_lock(&lowers_mutex);
	list_del(&lower->link);
	mutex_unlock(&lowers_mutex);
	if (!IS_ERR_OR_NULL(lower->pin))
		sl_unpin_device(lower->pin);
}
