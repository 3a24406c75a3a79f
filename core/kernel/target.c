// SPDX-License-Identifier: GPL-2.0
/* The "seekless" device-mapper target. */
#include <linux/module.h>
#include <linux/sched/mm.h>

#include "target.h"

#define CREATE_TRACE_POINTS
#include "events.h"

/* <origin> <offset> come first. */
#define FIXED_ARGS 2

static int count_options(unsigned int argc, char **argv, unsigned int *count,
			 char **error)
{
	*count = 0;
	if (argc < FIXED_ARGS) {
		*error = "Usage: <origin> <offset> [<#args> <arg>...]";
		return -EINVAL;
	}
	if (argc > FIXED_ARGS && (kstrtouint(argv[FIXED_ARGS], 10, count) ||
				  *count != argc - FIXED_ARGS - 1)) {
		*error = "<#args> is not the number of arguments that follow";
		return -EINVAL;
	}
	return 0;
}

static int construct(struct seekless *sl, unsigned int argc, char **argv)
{
	struct dm_target *ti = sl->ti;
	struct sl_setup setup = {};
	const char *reason;
	unsigned int count;
	int error;

	error = count_options(argc, argv, &count, &ti->error);
	if (error)
		return error;
	error = seekless_open_origin(sl, argv[0], argv[1], &setup);
	if (error)
		return error;
	error = seekless_host_init(sl);
	if (error) {
		ti->error = "Cannot allocate queues and pools";
		return error;
	}
	error = sl_engine_create(&sl->host, &setup, count, argv + argc - count,
				 &reason);
	if (error) {
		/* The reason may lie in a module that is about to be let go. */
		DMERR("%s: %s", seekless_name(sl), reason);
		ti->error = "Table refused, for the reason logged above";
		return error;
	}
	error = seekless_host_watch_memory(sl);
	if (error)
		ti->error = "Cannot register the shrinker";
	return error;
}

static void destruct(struct seekless *sl)
{
	seekless_host_exit(sl);
	seekless_close_devices(sl);
	kfree(sl);
}

static int seekless_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct seekless *sl = kzalloc(sizeof(*sl), GFP_KERNEL);
	int error;

	if (!sl) {
		ti->error = "Cannot allocate the target";
		return -ENOMEM;
	}
	sl->ti = ti;
	error = construct(sl, argc, argv);
	if (error) {
		destruct(sl);
		return error;
	}
	ti->private = sl;
	ti->per_io_data_size = sizeof(struct seekless_bio);
	ti->num_flush_bios = 1;
	ti->num_discard_bios = 1;
	ti->num_secure_erase_bios = 1;
	ti->num_write_zeroes_bios = 1;
	/* dm asks only the origin whether flushes are needed. */
	ti->flush_supported = sl->area && bdev_write_cache(sl->area->bdev);
	return 0;
}

static void seekless_dtr(struct dm_target *ti)
{
	destruct(ti->private);
}

static void describe(struct dm_target *ti, struct bio *bio,
		     struct sl_request *request)
{
	request->fua = !!(bio->bi_opf & REQ_FUA);
	request->sync = op_is_sync(bio->bi_opf);
	request->secure = bio_op(bio) == REQ_OP_SECURE_ERASE;
	request->readahead = !!(bio->bi_opf & REQ_RAHEAD);
	request->sector = dm_target_offset(ti, bio->bi_iter.bi_sector);
	request->sectors = bio_sectors(bio);
	if (bio_op(bio) == REQ_OP_READ) {
		request->op = SL_READ;
	} else if (!request->sectors) {
		/* dm sends a flush ahead of its data, as a bio of its own. */
		request->op = SL_FLUSH;
		request->sector = 0;
	} else {
		request->op = bio_op(bio) == REQ_OP_WRITE ? SL_WRITE : SL_ERASE;
	}
}

/* Each CPU shows the engine one request a tick, so that it sees a change. */
static bool bypasses(struct seekless *sl, const struct sl_request *request)
{
	unsigned long tick = jiffies;

	if (!sl_engine_may_bypass(sl->host.engine, request))
		return false;
	if (this_cpu_read(sl->cpus->sampled_jiffies) != tick) {
		this_cpu_write(sl->cpus->sampled_jiffies, tick);
		return false;
	}
	if (request->op == SL_READ)
		this_cpu_inc(sl->cpus->reads);
	else if (request->op == SL_WRITE)
		this_cpu_inc(sl->cpus->writes);
	return true;
}

static int seekless_map(struct dm_target *ti, struct bio *bio)
{
	struct seekless_bio *data = dm_per_bio_data(bio, ti->per_io_data_size);
	struct sl_request *request = &data->request;
	struct seekless *sl = ti->private;

	describe(ti, bio, request);
	if (bypasses(sl, request)) {
		data->path = SEEKLESS_BYPASSED;
	} else {
		/* A request that is taken may end before this returns. */
		data->path = SEEKLESS_SERVED;
		switch (sl_engine_submit(sl->host.engine, request)) {
		case SL_HIT:
			bio_endio(bio);
			return DM_MAPIO_SUBMITTED;
		case SL_TAKEN:
			return DM_MAPIO_SUBMITTED;
		case SL_PASS:
			data->path = SEEKLESS_PASSED;
		}
	}
	bio_set_dev(bio, sl->origin->bdev);
	bio->bi_iter.bi_sector = sl->offset_sectors + request->sector;
	return DM_MAPIO_REMAPPED;
}

static int seekless_end_io(struct dm_target *ti, struct bio *bio,
			   blk_status_t *status)
{
	struct seekless_bio *data = dm_per_bio_data(bio, ti->per_io_data_size);
	struct seekless *sl = ti->private;

	if (data->path == SEEKLESS_BYPASSED)
		sl_engine_bypassed(sl->host.engine, &data->request);
	else if (data->path == SEEKLESS_PASSED)
		sl_engine_passed(sl->host.engine, &data->request,
				 blk_status_to_errno(*status));
	return DM_ENDIO_DONE;
}

static void seekless_postsuspend(struct dm_target *ti)
{
	struct seekless *sl = ti->private;
	unsigned int noio = memalloc_noio_save();

	sl_engine_suspend(sl->host.engine);
	memalloc_noio_restore(noio);
}

static int seekless_preresume(struct dm_target *ti)
{
	struct seekless *sl = ti->private;
	unsigned int noio = memalloc_noio_save();
	int error = sl_engine_resume(sl->host.engine, false);

	memalloc_noio_restore(noio);
	return error;
}

static void seekless_status(struct dm_target *ti, status_type_t type,
			    unsigned int flags, char *result,
			    unsigned int maxlen)
{
	struct sl_text text = { .buffer = result, .size = maxlen };
	struct seekless *sl = ti->private;

	switch (type) {
	case STATUSTYPE_INFO:
		sl_engine_status(sl->host.engine, &text);
		break;
	case STATUSTYPE_TABLE:
		sl_text_add(&text, "%s %llu ", sl->origin->name,
			    sl->offset_sectors);
		sl_engine_table(sl->host.engine,
				sl->area ? sl->area->name : NULL, &text);
		break;
	case STATUSTYPE_IMA:
		*result = '\0';
		break;
	}
}

static int seekless_message(struct dm_target *ti, unsigned int argc,
			    char **argv, char *result, unsigned int maxlen)
{
	struct seekless *sl = ti->private;
	const char *reason;
	int error = sl_engine_message(sl->host.engine, argc, argv, &reason);

	if (error)
		DMERR("%s: %s", seekless_name(sl), reason);
	return error;
}

/* The area is left out, so that the device has the origin's limits alone. */
static int seekless_iterate_devices(struct dm_target *ti,
				    iterate_devices_callout_fn fn, void *data)
{
	struct seekless *sl = ti->private;

	return fn(ti, sl->origin, sl->offset_sectors, ti->len, data);
}

/* There is no prepare_ioctl, since SG_IO would write behind the cache. */
static struct target_type seekless_target = {
	.name = "seekless",
	.version = { 1, 0, 0 },
	.module = THIS_MODULE,
	.ctr = seekless_ctr,
	.dtr = seekless_dtr,
	.map = seekless_map,
	.end_io = seekless_end_io,
	.postsuspend = seekless_postsuspend,
	.preresume = seekless_preresume,
	.status = seekless_status,
	.message = seekless_message,
	.iterate_devices = seekless_iterate_devices,
};

static int __init seekless_init(void)
{
	return dm_register_target(&seekless_target);
}
module_init(seekless_init);

static void __exit seekless_exit(void)
{
	dm_unregister_target(&seekless_target);
}
module_exit(seekless_exit);

MODULE_DESCRIPTION(DM_NAME " target that removes seeks");
MODULE_LICENSE("GPL");
