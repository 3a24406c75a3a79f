// SPDX-License-Identifier: GPL-2.0
/* The "seekless" device-mapper target. */
#include <linux/module.h>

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
		if (seekless_any_fenced(sl))
			ti->error = "A device below is suspended or stalled";
		return error;
	}
	error = seekless_host_watch_memory(sl);
	if (error)
		ti->error = "Cannot register the shrinker";
	return error;
}

static void destruct(struct seekless *sl)
{
	seekless_lifecycle_exit(sl);
	seekless_host_exit(sl);
	seekless_close_devices(sl);
	seekless_release(sl);
}

static int seekless_ctr(struct dm_target *ti, unsigned int argc, char **argv)
{
	struct seekless *sl = seekless_alloc(ti);
	int error;

	if (!sl) {
		ti->error = "Cannot allocate the target";
		return -ENOMEM;
	}
	seekless_lifecycle_init(sl);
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

static void seekless_presuspend(struct dm_target *ti)
{
	if (dm_noflush_suspending(ti))
		seekless_gate_requeue(ti->private);
}

static void seekless_postsuspend(struct dm_target *ti)
{
	seekless_suspend(ti->private);
}

static int seekless_preresume(struct dm_target *ti)
{
	return seekless_resume(ti->private);
}

static void add_host_status(const struct seekless *sl, struct sl_text *text)
{
	static const char *const states[] = {
		[SEEKLESS_SUSPENDED] = "suspended",
		[SEEKLESS_RUNNING] = "running",
		[SEEKLESS_WAITING] = "waiting",
		[SEEKLESS_PASSING] = "passing",
		[SEEKLESS_FAILED] = "failed",
	};

	sl_text_add(text, " state=%s origin_stalled=%d area_stalled=%d",
		    states[READ_ONCE(sl->state)],
		    seekless_lower_fenced(&sl->lowers[SL_ORIGIN]),
		    seekless_lower_fenced(&sl->lowers[SL_AREA]));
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
		add_host_status(sl, &text);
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

/* An area may come to hold the only copy, and it cannot keep metadata. */
static void seekless_io_hints(struct dm_target *ti, struct queue_limits *limits)
{
	struct seekless *sl = ti->private;

	if (sl->area)
		sl_limits_clear_integrity(limits);
}

/*
 * What dm-linear offers and this target does not:
 *
 * - prepare_ioctl and DAX, since SG_IO or a store would write behind the cache;
 * - inline encryption, since the cache and the area would see plaintext that
 *   is tied to a key and an address.  The block layer encrypts above us instead;
 * - atomic writes, since a write may be split between the origin and the area;
 * - zoned devices.
 */
static struct target_type seekless_target = {
	.name = "seekless",
	.version = { 1, 1, 0 },
	.features = DM_TARGET_NOWAIT | DM_TARGET_PASSES_INTEGRITY,
	.module = THIS_MODULE,
	.ctr = seekless_ctr,
	.dtr = seekless_dtr,
	.map = seekless_map,
	.end_io = seekless_end_io,
	.presuspend = seekless_presuspend,
	.postsuspend = seekless_postsuspend,
	.preresume = seekless_preresume,
	.status = seekless_status,
	.message = seekless_message,
	.iterate_devices = seekless_iterate_devices,
	.io_hints = seekless_io_hints,
};

static int __init seekless_init(void)
{
	int error = sl_core_init();

	if (error)
		return error;
	error = seekless_queue_create();
	if (error)
		goto exit_core;
	error = seekless_power_init();
	if (error)
		goto destroy_queue;
	error = dm_register_target(&seekless_target);
	if (!error)
		return 0;

	seekless_power_exit();
destroy_queue:
	seekless_queue_destroy();
exit_core:
	sl_core_exit();
	return error;
}
module_init(seekless_init);

static void __exit seekless_exit(void)
{
	dm_unregister_target(&seekless_target);
	seekless_power_exit();
	seekless_queue_destroy();
	sl_core_exit();
}
module_exit(seekless_exit);

MODULE_DESCRIPTION(DM_NAME " target that removes seeks");
MODULE_LICENSE("GPL");
