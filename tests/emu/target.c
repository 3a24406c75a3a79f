// SPDX-License-Identifier: GPL-2.0
/*
 * The "emu" target makes a device that takes no time as slow as a drive:
 *
 *	emu <device> <7200|5400|ssd> [write_cache] [<option>:<value>]...
 *
 * A read takes its data when it arrives and a write stores its data when it
 * ends.  Of all that a drive may do, this leaves the most room for stale data.
 */
#include <linux/bio.h>
#include <linux/device-mapper.h>
#include <linux/hrtimer.h>
#include <linux/module.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "compat.h"
#include "disk/drive.h"

#define DM_MSG_PREFIX "emu"

struct emu {
	struct dm_dev *store;
	char *arguments;
	spinlock_t lock; /* for @drive and for arming @timer */
	struct disk_drive drive;
	struct hrtimer timer;
};

/* A bio ends when both the drive and the store have finished with it. */
struct emu_io {
	struct disk_command command;
	struct bio transfer;
	struct work_struct work;
	atomic_t unfinished;
};

static struct workqueue_struct *emu_workqueue;

static void finish_half(struct emu_io *io)
{
	struct bio *bio = dm_bio_from_per_bio_data(io, sizeof(*io));

	if (!atomic_dec_and_test(&io->unfinished))
		return;
	bio->bi_status = io->transfer.bi_status;
	bio_uninit(&io->transfer);
	bio_endio(bio);
}

static void transfer_ended(struct bio *transfer)
{
	finish_half(container_of(transfer, struct emu_io, transfer));
}

static void start_transfer(struct work_struct *work)
{
	submit_bio_noacct(&container_of(work, struct emu_io, work)->transfer);
}

static void arm_timer(struct emu *emu)
{
	u64 next_ns = disk_next_ns(&emu->drive);

	if (next_ns != DISK_NEVER)
		hrtimer_start(&emu->timer, next_ns, HRTIMER_MODE_ABS);
}

static struct emu_io *reap(struct emu *emu)
{
	struct disk_command *command;
	unsigned long flags;

	spin_lock_irqsave(&emu->lock, flags);
	command = disk_reap(&emu->drive, ktime_get_ns());
	if (!command)
		arm_timer(emu);
	spin_unlock_irqrestore(&emu->lock, flags);
	return command ? container_of(command, struct emu_io, command) : NULL;
}

static enum hrtimer_restart timer_fired(struct hrtimer *timer)
{
	struct emu *emu = container_of(timer, struct emu, timer);
	struct emu_io *io;

	while ((io = reap(emu))) {
		if (io->command.op != DISK_READ)
			queue_work(emu_workqueue, &io->work);
		finish_half(io);
	}
	return HRTIMER_NORESTART;
}

static enum disk_op op_of(struct bio *bio)
{
	if (bio->bi_opf & REQ_PREFLUSH)
		return DISK_FLUSH;
	if (bio_op(bio) == REQ_OP_DISCARD)
		return DISK_DISCARD;
	return bio_op(bio) == REQ_OP_READ ? DISK_READ : DISK_WRITE;
}

static int emu_map(struct dm_target *ti, struct bio *bio)
{
	struct emu_io *io = dm_per_bio_data(bio, sizeof(*io));
	struct emu *emu = ti->private;
	enum disk_op op = op_of(bio);
	unsigned long flags;

	io->command = (struct disk_command){
		.op = op,
		.fua = bio->bi_opf & REQ_FUA,
		.sectors = bio_sectors(bio),
	};
	if (op != DISK_FLUSH)
		io->command.sector = dm_target_offset(ti,
						      bio->bi_iter.bi_sector);

	if (bio_init_clone(emu->store->bdev, &io->transfer, bio, GFP_NOIO))
		return DM_MAPIO_KILL;
	io->transfer.bi_iter.bi_sector = io->command.sector;
	io->transfer.bi_end_io = transfer_ended;
	INIT_WORK(&io->work, start_transfer);
	atomic_set(&io->unfinished, 2);

	spin_lock_irqsave(&emu->lock, flags);
	disk_submit(&emu->drive, &io->command, ktime_get_ns());
	arm_timer(emu);
	spin_unlock_irqrestore(&emu->lock, flags);

	if (op == DISK_READ)
		queue_work(emu_workqueue, &io->work);
	return DM_MAPIO_SUBMITTED;
}

static int parse_option(struct disk_model *model, const char *word)
{
	const struct {
		const char *prefix;
		u32 *field;
	} options[] = {
		{ "jitter_ns:", &model->jitter_ns },
		{ "drift_ppm:", &model->drift_ppm },
		{ "seed:", &model->seed },
		{ "tags:", &model->tags },
		{ "segments:", &model->segments },
		{ "readahead_sectors:", &model->readahead_sectors },
	};
	size_t i, length;

	if (!strcmp(word, "write_cache")) {
		model->write_cache_sectors = DISK_WRITE_CACHE_SECTORS;
		return 0;
	}
	for (i = 0; i < ARRAY_SIZE(options); i++) {
		length = str_has_prefix(word, options[i].prefix);
		if (length)
			return kstrtou32(word + length, 10, options[i].field);
	}
	return -EINVAL;
}

/* @argv starts at the drive's name.  Returns what is wrong, or NULL. */
static const char *parse_model(struct disk_model *model, sector_t sectors,
			       unsigned int argc, char **argv)
{
	if (disk_model_preset(model, argv[0], sectors))
		return "The drive must be 7200, 5400 or ssd";
	while (--argc)
		if (parse_option(model, *++argv))
			return "Unknown option or bad value";
	return disk_model_fault(model);
}

static char *join_words(unsigned int argc, char **argv)
{
	char *line = kzalloc(PAGE_SIZE, GFP_KERNEL);
	size_t length = 0;

	while (line && argc--)
		length += scnprintf(line + length, PAGE_SIZE - length, " %s",
				    *argv++);
	return line;
}

static void emu_dtr(struct dm_target *ti)
{
	struct emu *emu = ti->private;

	hrtimer_cancel(&emu->timer);
	if (emu->store)
		dm_put_device(ti, emu->store);
	kfree(emu->arguments);
	kfree(emu);
}

static int configure(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct emu *emu = ti->private;
	struct disk_model model;
	const char *fault = "Needs a device and a drive";

	if (argc >= 2)
		fault = parse_model(&model, ti->len, argc - 1, argv + 1);
	if (fault) {
		ti->error = (char *)fault;
		return -EINVAL;
	}
	emu->arguments = join_words(argc - 1, argv + 1);
	if (!emu->arguments)
		return -ENOMEM;
	ti->error = "Cannot open the device, or model the drive";
	return disk_init(&emu->drive, &model) ?:
		       dm_get_device(ti, argv[0], dm_table_get_mode(ti->table),
				     &emu->store);
}

static int emu_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct emu *emu = kzalloc(sizeof(*emu), GFP_KERNEL);
	int error;

	if (!emu)
		return -ENOMEM;
	spin_lock_init(&emu->lock);
	hrtimer_setup(&emu->timer, timer_fired, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS);

	ti->private = emu;
	ti->per_io_data_size = sizeof(struct emu_io);
	ti->num_flush_bios = 1;
	ti->flush_supported = true;
	ti->num_discard_bios = 1;
	ti->num_write_zeroes_bios = 1;

	error = configure(ti, argc, argv);
	if (error)
		emu_dtr(ti);
	return error;
}

static void emu_status(struct dm_target *ti, status_type_t type,
		       unsigned int flags, char *result, unsigned int maxlen)
{
	struct emu *emu = ti->private;
	struct disk_counters total;
	unsigned int sz = 0;

	if (type == STATUSTYPE_TABLE)
		DMEMIT("%s%s", emu->store->name, emu->arguments);
	if (type != STATUSTYPE_INFO)
		return;

	spin_lock_irq(&emu->lock);
	total = emu->drive.counters;
	spin_unlock_irq(&emu->lock);

	DMEMIT("reads=%llu writes=%llu flushes=%llu", total.reads, total.writes,
	       total.flushes);
	DMEMIT(" read_bytes=%llu written_bytes=%llu",
	       total.read_sectors << SECTOR_SHIFT,
	       total.written_sectors << SECTOR_SHIFT);
	DMEMIT(" cache_hits=%llu seeks=%llu", total.cache_hits, total.seeks);
	DMEMIT(" seek_ns=%llu rotation_ns=%llu transfer_ns=%llu busy_ns=%llu",
	       total.seek_ns, total.rotation_ns, total.transfer_ns,
	       disk_busy_ns(&total));
}

static int emu_message(struct dm_target *ti, unsigned int argc, char **argv,
		       char *result, unsigned int maxlen)
{
	struct emu *emu = ti->private;

	if (argc != 1 || strcmp(argv[0], "drop_cache"))
		return -EINVAL;
	spin_lock_irq(&emu->lock);
	disk_drop_cache(&emu->drive);
	spin_unlock_irq(&emu->lock);
	return 0;
}

static int emu_iterate_devices(struct dm_target *ti,
			       iterate_devices_callout_fn fn, void *data)
{
	struct emu *emu = ti->private;

	return fn(ti, emu->store, 0, ti->len, data);
}

static struct target_type emu_target = {
	.name = "emu",
	.version = { 1, 0, 0 },
	.module = THIS_MODULE,
	.ctr = emu_ctr,
	.dtr = emu_dtr,
	.map = emu_map,
	.status = emu_status,
	.message = emu_message,
	.iterate_devices = emu_iterate_devices,
};

static int __init emu_init(void)
{
	int error;

	emu_workqueue =
		alloc_workqueue("dm-emu", WQ_MEM_RECLAIM | WQ_PERCPU, 0);
	if (!emu_workqueue)
		return -ENOMEM;
	error = dm_register_target(&emu_target);
	if (error)
		destroy_workqueue(emu_workqueue);
	return error;
}

static void __exit emu_exit(void)
{
	dm_unregister_target(&emu_target);
	destroy_workqueue(emu_workqueue);
}

module_init(emu_init);
module_exit(emu_exit);

MODULE_DESCRIPTION(DM_NAME " target with the timing of a spinning drive");
MODULE_LICENSE("GPL");
