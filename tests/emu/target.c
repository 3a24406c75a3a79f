// SPDX-License-Identifier: GPL-2.0
/*
 * The "emu" target makes a store that takes no time as slow as a drive:
 *
 *	emu <path of the store> <drive> [[no_]write_cache] [<option>:<value>]...
 *
 * It creates a request-based disk over the store and passes every bio to it
 * unchanged.  The target is there so that dmsetup can make the disk, read its
 * counters and remove it in its turn with the rest of a stack.
 */
#include <linux/device-mapper.h>
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "device.h"

#define DM_MSG_PREFIX "emu"

/**
 * struct emu - one loaded table
 * @store: opened as a file, so that sysfs shows only the disk below the target
 * @device: the disk
 * @below: the same, as the table's device
 * @arguments: the table line's
 */
struct emu {
	struct file *store;
	struct emu_device *device;
	struct dm_dev *below;
	char *arguments;
};

static int emu_map(struct dm_target *ti, struct bio *bio)
{
	struct emu *emu = ti->private;

	bio_set_dev(bio, emu->below->bdev);
	if (bio_sectors(bio))
		bio->bi_iter.bi_sector =
			dm_target_offset(ti, bio->bi_iter.bi_sector);
	return DM_MAPIO_REMAPPED;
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
		{ "visit_sectors:", &model->visit_sectors },
	};
	size_t i, length;

	if (!strcmp(word, "write_cache") || !strcmp(word, "no_write_cache")) {
		disk_model_set_write_cache(model, *word == 'w');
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
		return "The drive must be " DISK_PRESET_NAMES;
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
		length += scnprintf(line + length, PAGE_SIZE - length, "%s%s",
				    length ? " " : "", *argv++);
	return line;
}

static void emu_dtr(struct dm_target *ti)
{
	struct emu *emu = ti->private;

	if (emu->below)
		dm_put_device(ti, emu->below);
	if (!IS_ERR_OR_NULL(emu->device))
		emu_device_destroy(emu->device);
	if (!IS_ERR_OR_NULL(emu->store))
		filp_close(emu->store, NULL);
	kfree(emu->arguments);
	kfree(emu);
}

static int create_disk(struct dm_target *ti, const char *store_path,
		       const struct disk_model *model)
{
	struct emu *emu = ti->private;
	struct block_device *store;
	char number[sizeof("4095:1048575")];

	ti->error = "The store must be the path of a block device";
	emu->store = filp_open(store_path, O_RDWR | O_LARGEFILE, 0);
	if (IS_ERR(emu->store))
		return PTR_ERR(emu->store);
	if (!S_ISBLK(file_inode(emu->store)->i_mode))
		return -ENOTBLK;
	store = I_BDEV(emu->store->f_mapping->host);
	ti->error = "The store is too small";
	if (bdev_nr_sectors(store) < ti->len)
		return -EINVAL;

	ti->error = "Cannot create the disk";
	emu->device = emu_device_create(store, model);
	if (IS_ERR(emu->device))
		return PTR_ERR(emu->device);
	format_dev_t(number, emu_device_number(emu->device));
	return dm_get_device(ti, number, dm_table_get_mode(ti->table),
			     &emu->below);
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
	emu->arguments = join_words(argc, argv);
	if (!emu->arguments)
		return -ENOMEM;
	return create_disk(ti, argv[0], &model);
}

static int emu_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct emu *emu = kzalloc(sizeof(*emu), GFP_KERNEL);
	int error;

	if (!emu)
		return -ENOMEM;
	ti->private = emu;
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
		DMEMIT("%s", emu->arguments);
	if (type != STATUSTYPE_INFO)
		return;

	total = emu_device_counters(emu->device);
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
	emu_device_drop_cache(emu->device);
	return 0;
}

static int emu_iterate_devices(struct dm_target *ti,
			       iterate_devices_callout_fn fn, void *data)
{
	struct emu *emu = ti->private;

	return fn(ti, emu->below, 0, ti->len, data);
}

static struct target_type emu_target = {
	.name = "emu",
	.version = { 2, 0, 0 },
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
	int error = emu_devices_init();

	if (error)
		return error;
	error = dm_register_target(&emu_target);
	if (error)
		emu_devices_exit();
	return error;
}

static void __exit emu_exit(void)
{
	dm_unregister_target(&emu_target);
	emu_devices_exit();
}

module_init(emu_init);
module_exit(emu_exit);

MODULE_DESCRIPTION(DM_NAME " target with the timing of a spinning drive");
MODULE_LICENSE("GPL");
