// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <libdevmapper.h>
#include <stdio.h>
#include <unistd.h>

#include "error.h"
#include "mapper.h"

/* Lets the udev rule tell the events that this program causes from others. */
#define UDEV_OWN_EVENT DM_SUBSYSTEM_UDEV_FLAG7
#define UDEV_HIDDEN                             \
	(DM_UDEV_DISABLE_SUBSYSTEM_RULES_FLAG | \
	 DM_UDEV_DISABLE_DISK_RULES_FLAG | DM_UDEV_DISABLE_OTHER_RULES_FLAG)

static void log_nothing(int level, const char *file, int line, int error,
			const char *format, ...)
{
}

/* Names pass as the kernel has them, or an odd one could not be reached. */
static struct dm_task *new_task(int type, const char *name)
{
	struct dm_task *task;

	dm_log_with_errno_init(log_nothing);
	dm_set_name_mangling_mode(DM_STRING_MANGLING_NONE);
	task = dm_task_create(type);
	if (task && name && !dm_task_set_name(task, name)) {
		dm_task_destroy(task);
		return NULL;
	}
	return task;
}

static struct dm_task *new_query(int type, dev_t dev)
{
	struct dm_task *task = new_task(type, NULL);

	if (task) {
		dm_task_set_major_minor(task, major(dev), minor(dev), 0);
		/* Or asking would make a thin pool write its metadata. */
		dm_task_no_flush(task);
	}
	return task;
}

static int run(struct dm_task *task)
{
	int error;

	mapper_error_watch();
	if (task && dm_task_run(task))
		return 0;
	error = task ? dm_task_get_errno(task) : 0;
	if (!error)
		error = geteuid() ? EACCES : task ? EINVAL : ENODEV;
	return mapper_error_note(-error);
}

static int finish(struct dm_task *task, int error)
{
	if (task)
		dm_task_destroy(task);
	return error;
}

/* Returns once /dev shows the change, made by udev or else by the library. */
static int run_and_settle(struct dm_task *task, uint16_t udev_flags)
{
	uint32_t cookie = 0;
	int error;

	if (task && dm_udev_get_sync_support())
		udev_flags |= DM_UDEV_DISABLE_LIBRARY_FALLBACK;
	if (task &&
	    !dm_task_set_cookie(task, &cookie, udev_flags | UDEV_OWN_EVENT))
		return mapper_error_note(-ENOSPC);
	error = run(task);
	dm_udev_wait(cookie);
	return error;
}

static int run_for_info(struct dm_task *task, struct dm_info *info)
{
	int error = run(task);

	if (!error && (!dm_task_get_info(task, info) || !info->exists))
		return mapper_error_note(-ENXIO);
	return error;
}

static int describe(struct dm_task *task, struct mapper_device *device)
{
	struct dm_info info;
	int error = run_for_info(task, &info);

	if (error)
		return finish(task, error);
	device->dev = makedev(info.major, info.minor);
	device->read_only = info.read_only;
	device->has_table = info.live_table;
	device->suspended = info.suspended;
	device->changing = info.suspended || info.inactive_table;
	snprintf(device->name, DM_NAME_LEN, "%s", dm_task_get_name(task));
	snprintf(device->uuid, DM_UUID_LEN, "%s", dm_task_get_uuid(task));
	return finish(task, 0);
}

int mapper_get(dev_t dev, struct mapper_device *device)
{
	return describe(new_query(DM_DEVICE_INFO, dev), device);
}

int mapper_get_by_name(const char *name, struct mapper_device *device)
{
	return describe(new_task(DM_DEVICE_INFO, name), device);
}

void mapper_each(void (*visit)(const struct mapper_device *device))
{
	struct dm_task *task = new_task(DM_DEVICE_LIST, NULL);
	struct dm_names *each = run(task) ? NULL : dm_task_get_names(task);
	struct mapper_device device;

	while (each && each->dev) {
		if (!mapper_get_by_name(each->name, &device))
			visit(&device);
		each = each->next ? (void *)each + each->next : NULL;
	}
	finish(task, 0);
}

static int read_segments(int type, dev_t dev, struct mapper_table *table)
{
	struct dm_task *task = new_query(type, dev);
	struct dm_info info;
	int error = run_for_info(task, &info);
	void *next = NULL;

	if (error)
		return finish(task, error);
	do {
		uint64_t start_sector, sectors;
		char *target, *words;

		next = dm_get_next_target(task, next, &start_sector, &sectors,
					  &target, &words);
		if (target)
			mapper_table_add(table, sectors, target, "%s", words);
	} while (next);
	return finish(task, 0);
}

int mapper_read_table(dev_t dev, struct mapper_table *table)
{
	return read_segments(DM_DEVICE_TABLE, dev, table);
}

int mapper_read_status(dev_t dev, struct mapper_table *status)
{
	return read_segments(DM_DEVICE_STATUS, dev, status);
}

int mapper_message(dev_t dev, uint64_t sector, const char *message)
{
	struct dm_task *task = new_query(DM_DEVICE_TARGET_MSG, dev);

	if (task && (!dm_task_set_sector(task, sector) ||
		     !dm_task_set_message(task, message)))
		return finish(task, mapper_error_note(-ENOMEM));
	return finish(task, run(task));
}

static int load(const char *name, const struct mapper_table *table,
		bool read_only)
{
	struct dm_task *task = new_task(DM_DEVICE_RELOAD, name);
	size_t i;

	for (i = 0; task && i < table->count; i++) {
		const struct mapper_segment *each = &table->segments[i];

		if (!dm_task_add_target(task, each->start_sector, each->sectors,
					each->target, each->words))
			return finish(task, mapper_error_note(-ENOMEM));
	}
	if (task && read_only)
		dm_task_set_ro(task);
	return finish(task, run(task));
}

/*
 * With an inactive table, this one ioctl suspends, swaps and resumes.  The data
 * does not move, so the file system need not be frozen.
 */
static int resume(const char *name, unsigned int flags)
{
	struct dm_task *task = new_task(DM_DEVICE_RESUME, name);
	int error;

	if (task)
		dm_task_skip_lockfs(task);
	error = run_and_settle(task, flags & MAPPER_HIDDEN ? UDEV_HIDDEN : 0);
	return finish(task, error);
}

static int activate(const char *name, const struct mapper_table *table,
		    unsigned int flags)
{
	return load(name, table, flags & MAPPER_READ_ONLY) ?:
							     resume(name, flags);
}

static int remove_by_name(const char *name, bool when_unused)
{
	struct dm_task *task = new_task(DM_DEVICE_REMOVE, name);

	if (task && when_unused)
		dm_task_deferred_remove(task);
	else if (task)
		dm_task_retry_remove(task); /* udev may be scanning it */
	return finish(task, run_and_settle(task, 0));
}

int mapper_create(const char *name, const char *uuid,
		  const struct mapper_table *table, unsigned int flags,
		  struct mapper_device *device)
{
	struct dm_task *task = new_task(DM_DEVICE_CREATE, name);
	int error;

	if (task && !dm_task_set_uuid(task, uuid))
		return finish(task, mapper_error_note(-ENOMEM));
	error = finish(task, run(task));
	if (error)
		return error;
	error = activate(name, table, flags);
	if (!error)
		return mapper_get_by_name(name, device);
	mapper_error_hold(true);
	remove_by_name(name, false);
	mapper_error_hold(false);
	return error;
}

/* A target that fails in its preresume leaves the device suspended. */
static void restore(const struct mapper_device *device,
		    const struct mapper_table *old, unsigned int flags)
{
	struct mapper_device now;

	mapper_error_hold(true);
	if (!mapper_get(device->dev, &now) && now.changing)
		activate(device->name, old, flags);
	mapper_error_hold(false);
}

int mapper_swap(const struct mapper_device *device,
		const struct mapper_table *table, unsigned int flags)
{
	struct mapper_table old = {};
	int error = mapper_read_table(device->dev, &old);

	if (error)
		return error;
	error = activate(device->name, table, flags);
	if (error)
		restore(device, &old, flags);
	mapper_table_free(&old);
	return error;
}

int mapper_cancel_swap(const struct mapper_device *device)
{
	struct dm_task *task = new_task(DM_DEVICE_CLEAR, device->name);
	int error = finish(task, run(task));

	return error || !device->suspended ? error : resume(device->name, 0);
}

bool mapper_has_target(const char *target)
{
	struct dm_task *task = new_task(DM_DEVICE_GET_TARGET_VERSION, target);

	return !finish(task, run(task));
}

void mapper_update_nodes(void)
{
	struct dm_task *task;

	if (dm_udev_get_sync_support())
		return;
	task = new_task(DM_DEVICE_MKNODES, NULL);
	finish(task, run(task));
	dm_task_update_nodes();
}

int mapper_remove(const struct mapper_device *device)
{
	return remove_by_name(device->name, false);
}

int mapper_remove_when_unused(const struct mapper_device *device)
{
	return remove_by_name(device->name, true);
}
