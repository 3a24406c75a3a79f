// SPDX-License-Identifier: GPL-2.0
/*
 * The blk-mq driver of the emulated disk.  It has one queue as deep as the
 * drive's and the limits of an AHCI port, so the block layer merges, splits and
 * schedules above it as above a SATA drive.
 *
 * A read takes its data when it reaches the drive and a write stores its data
 * when it ends.  Of all that a drive may do, this leaves the most room for
 * stale data.
 */
#include <linux/blk-mq.h>
#include <linux/idr.h>
#include <linux/module.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "compat.h"
#include "device.h"

#define AHCI_MAX_SECTORS 65535
#define AHCI_MAX_SEGMENTS 168

struct emu_device {
	struct block_device *store;
	struct blk_mq_tag_set tag_set;
	struct gendisk *disk;
	int index;
	spinlock_t lock; /* for @drive and for arming @timer */
	struct disk_drive drive;
	struct hrtimer timer;
};

/**
 * struct emu_io - the driver's part of a request
 * @command: what the drive times
 * @transfer: sends the request's bios to the store
 * @unfinished: counts the drive, @transfer and each bio in the store
 * @status: an error of any of those bios
 */
struct emu_io {
	struct disk_command command;
	struct work_struct transfer;
	atomic_t unfinished;
	blk_status_t status;
};

static struct workqueue_struct *emu_workqueue;
static struct bio_set emu_bios;
static DEFINE_IDA(emu_indexes);

static void put_io(struct emu_io *io)
{
	if (atomic_dec_and_test(&io->unfinished))
		blk_mq_end_request(blk_mq_rq_from_pdu(io), io->status);
}

static void store_bio_ended(struct bio *bio)
{
	struct emu_io *io = bio->bi_private;

	if (bio->bi_status)
		io->status = bio->bi_status;
	bio_put(bio);
	put_io(io);
}

static void submit_to_store(struct emu_io *io, struct bio *bio)
{
	bio->bi_private = io;
	bio->bi_end_io = store_bio_ended;
	atomic_inc(&io->unfinished);
	submit_bio_noacct(bio);
}

static void transfer(struct work_struct *work)
{
	struct emu_io *io = container_of(work, struct emu_io, transfer);
	struct request *request = blk_mq_rq_from_pdu(io);
	struct emu_device *device = request->q->queuedata;
	struct bio *bio, *clone;

	if (io->command.op == DISK_FLUSH)
		submit_to_store(io,
				bio_alloc_bioset(device->store, 0,
						 REQ_OP_WRITE | REQ_PREFLUSH,
						 GFP_NOIO, &emu_bios));
	for (bio = request->bio; bio; bio = bio->bi_next) {
		clone = bio_alloc_clone(device->store, bio, GFP_NOIO,
					&emu_bios);
		/* The block layer has sent the flush as a request of its own. */
		clone->bi_opf &= ~(REQ_PREFLUSH | REQ_NOWAIT);
		submit_to_store(io, clone);
	}
	put_io(io);
}

static void arm_timer(struct emu_device *device)
{
	u64 next_ns = disk_next_ns(&device->drive);

	if (next_ns != DISK_NEVER)
		hrtimer_start(&device->timer, next_ns, HRTIMER_MODE_ABS);
}

static struct emu_io *reap(struct emu_device *device)
{
	struct disk_command *command;
	unsigned long flags;

	spin_lock_irqsave(&device->lock, flags);
	command = disk_reap(&device->drive, ktime_get_ns());
	if (!command)
		arm_timer(device);
	spin_unlock_irqrestore(&device->lock, flags);
	return command ? container_of(command, struct emu_io, command) : NULL;
}

static enum hrtimer_restart timer_fired(struct hrtimer *timer)
{
	struct emu_device *device = container_of(timer, struct emu_device,
						 timer);
	struct emu_io *io;

	while ((io = reap(device))) {
		if (io->command.op != DISK_READ)
			queue_work(emu_workqueue, &io->transfer);
		put_io(io);
	}
	return HRTIMER_NORESTART;
}

static struct disk_command command_of(struct request *request)
{
	struct disk_command command = {
		.op = DISK_WRITE,
		.fua = request->cmd_flags & REQ_FUA,
		.sector = blk_rq_pos(request),
		.sectors = blk_rq_sectors(request),
	};

	if (req_op(request) == REQ_OP_FLUSH)
		return (struct disk_command){ .op = DISK_FLUSH };
	if (req_op(request) == REQ_OP_READ)
		command.op = DISK_READ;
	else if (req_op(request) == REQ_OP_DISCARD)
		command.op = DISK_DISCARD;
	return command;
}

static blk_status_t emu_queue_rq(struct blk_mq_hw_ctx *hctx,
				 const struct blk_mq_queue_data *data)
{
	struct emu_device *device = hctx->queue->queuedata;
	struct emu_io *io = blk_mq_rq_to_pdu(data->rq);
	bool is_read = req_op(data->rq) == REQ_OP_READ;
	unsigned long flags;

	io->command = command_of(data->rq);
	io->status = BLK_STS_OK;
	INIT_WORK(&io->transfer, transfer);
	atomic_set(&io->unfinished, 2);
	blk_mq_start_request(data->rq);

	spin_lock_irqsave(&device->lock, flags);
	disk_submit(&device->drive, &io->command, ktime_get_ns());
	arm_timer(device);
	spin_unlock_irqrestore(&device->lock, flags);

	if (is_read)
		queue_work(emu_workqueue, &io->transfer);
	return BLK_STS_OK;
}

static const struct blk_mq_ops emu_mq_ops = {
	.queue_rq = emu_queue_rq,
};

static const struct block_device_operations emu_disk_ops = {
	.owner = THIS_MODULE,
};

static int add_emu_disk(struct emu_device *device)
{
	struct block_device *store = device->store;
	struct queue_limits limits = {
		.logical_block_size = bdev_logical_block_size(store),
		.physical_block_size = bdev_physical_block_size(store),
		.max_hw_sectors = AHCI_MAX_SECTORS,
		.max_segments = AHCI_MAX_SEGMENTS,
		.max_segment_size = SZ_4M,
		.max_hw_discard_sectors = bdev_max_discard_sectors(store),
		.discard_granularity = bdev_discard_granularity(store),
		.max_write_zeroes_sectors = bdev_write_zeroes_sectors(store),
	};
	struct gendisk *disk;
	int error;

	disk = emu_alloc_disk(&device->tag_set, &limits,
			      device->drive.model.rotation_ns, device);
	if (IS_ERR(disk))
		return PTR_ERR(disk);
	disk->fops = &emu_disk_ops;
	disk->flags |= GENHD_FL_NO_PART;
	snprintf(disk->disk_name, DISK_NAME_LEN, "emu%d", device->index);
	set_capacity(disk, device->drive.model.sectors);
	error = add_disk(disk);
	if (error)
		put_disk(disk);
	else
		device->disk = disk;
	return error;
}

struct emu_device *emu_device_create(struct block_device *store,
				     const struct disk_model *model)
{
	struct emu_device *device = kzalloc(sizeof(*device), GFP_KERNEL);
	int error;

	if (!device)
		return ERR_PTR(-ENOMEM);
	device->store = store;
	spin_lock_init(&device->lock);
	hrtimer_setup(&device->timer, timer_fired, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS);
	device->tag_set.ops = &emu_mq_ops;
	device->tag_set.nr_hw_queues = 1;
	device->tag_set.queue_depth = model->tags;
	device->tag_set.numa_node = NUMA_NO_NODE;
	device->tag_set.cmd_size = sizeof(struct emu_io);
	device->tag_set.flags = BLK_MQ_F_SHOULD_MERGE;

	error = disk_init(&device->drive, model);
	if (error)
		goto free_device;
	device->index = ida_alloc(&emu_indexes, GFP_KERNEL);
	if (device->index < 0) {
		error = device->index;
		goto free_device;
	}
	error = blk_mq_alloc_tag_set(&device->tag_set);
	if (error)
		goto free_index;
	error = add_emu_disk(device);
	if (!error)
		return device;

	blk_mq_free_tag_set(&device->tag_set);
free_index:
	ida_free(&emu_indexes, device->index);
free_device:
	kfree(device);
	return ERR_PTR(error);
}

void emu_device_destroy(struct emu_device *device)
{
	del_gendisk(device->disk);
	/* With no request left, the drive may still be emptying its cache. */
	hrtimer_cancel(&device->timer);
	put_disk(device->disk);
	blk_mq_free_tag_set(&device->tag_set);
	ida_free(&emu_indexes, device->index);
	kfree(device);
}

dev_t emu_device_number(const struct emu_device *device)
{
	return disk_devt(device->disk);
}

struct disk_counters emu_device_counters(struct emu_device *device)
{
	struct disk_counters counters;

	spin_lock_irq(&device->lock);
	counters = device->drive.counters;
	spin_unlock_irq(&device->lock);
	return counters;
}

void emu_device_drop_cache(struct emu_device *device)
{
	spin_lock_irq(&device->lock);
	disk_drop_cache(&device->drive);
	spin_unlock_irq(&device->lock);
}

int emu_devices_init(void)
{
	int error = bioset_init(&emu_bios, BIO_POOL_SIZE, 0, 0);

	if (error)
		return error;
	emu_workqueue = alloc_workqueue("dm-emu", WQ_MEM_RECLAIM | WQ_PERCPU,
					0);
	if (emu_workqueue)
		return 0;
	bioset_exit(&emu_bios);
	return -ENOMEM;
}

void emu_devices_exit(void)
{
	destroy_workqueue(emu_workqueue);
	bioset_exit(&emu_bios);
}
