/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel as the engine's host. */
#ifndef SEEKLESS_TARGET_H
#define SEEKLESS_TARGET_H

#include <linux/bio.h>
#include <linux/device-mapper.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "../host.h"

#define DM_MSG_PREFIX "seekless"

/* One CPU's part in the bypass. */
struct seekless_cpu {
	unsigned long sampled_jiffies;
	u64 reads;
	u64 writes;
};

/**
 * struct seekless - one target; constant once it is constructed
 * @link: in the list of targets that have an area, under areas_mutex
 * @io_queue: runs @run and @timer, on which requests depend
 * @work_queue: runs @work, and freezes when the system sleeps
 */
struct seekless {
	struct sl_host host;
	struct dm_target *ti;
	struct dm_dev *origin;
	sector_t offset_sectors;
	struct dm_dev *area;
	struct list_head link;
	struct seekless_cpu __percpu *cpus;

	struct bio_set bios;
	struct workqueue_struct *io_queue;
	struct workqueue_struct *work_queue;
	struct work_struct run;
	struct delayed_work timer;
	struct work_struct work;
	wait_queue_head_t waiters;
	struct sl_shrinker shrinker;
	bool watches_memory;
};

/* Who must hear of a bio's end. */
enum seekless_path {
	SEEKLESS_BYPASSED,
	SEEKLESS_PASSED,
	SEEKLESS_SERVED,
};

/* What dm keeps for us with each bio. */
struct seekless_bio {
	struct sl_request request;
	enum seekless_path path;
};

static inline struct seekless *to_seekless(struct sl_host *host)
{
	return container_of(host, struct seekless, host);
}

static inline const char *seekless_name(const struct seekless *sl)
{
	return dm_table_device_name(sl->ti->table);
}

/* devices.c */
int seekless_open_origin(struct seekless *sl, const char *name,
			 const char *offset, struct sl_setup *setup);
int seekless_open_area(struct sl_host *host, const char *name,
		       struct sl_setup *setup, const char **reason);
void seekless_close_devices(struct seekless *sl);

/* identity.c */
u32 seekless_device_id(struct block_device *bdev);

/* bio.c */
int seekless_bios_init(struct seekless *sl);
void seekless_start_io(struct sl_host *host, struct sl_io *io);
void seekless_copy_out(struct sl_host *host, struct sl_request *request);
void seekless_copy_in(struct sl_host *host, struct sl_request *request,
		      void *buffer);
void seekless_finish(struct sl_host *host, struct sl_request *request,
		     int error);

/* host.c: exit undoes whatever part of init succeeded, and the engine. */
int seekless_host_init(struct seekless *sl);
int seekless_host_watch_memory(struct seekless *sl);
void seekless_host_exit(struct seekless *sl);

#endif
