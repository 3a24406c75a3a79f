/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel as the engine's host. */
#ifndef SEEKLESS_TARGET_H
#define SEEKLESS_TARGET_H

#include <linux/bio.h>
#include <linux/device-mapper.h>
#include <linux/mempool.h>
#include <linux/percpu-refcount.h>
#include <linux/refcount.h>
#include <linux/wait.h>
#include <linux/workqueue.h>

#include "lower.h"

#define DM_MSG_PREFIX "seekless"

/* One CPU's part in the bypass. */
struct seekless_cpu {
	unsigned long sampled_jiffies;
	u64 reads;
	u64 writes;
};

/* See lifecycle.c. */
enum seekless_state {
	SEEKLESS_SUSPENDED,
	SEEKLESS_RUNNING,
	/* Bios are held until a stalled device answers. */
	SEEKLESS_WAITING,
	/* Bios go straight to the origin. */
	SEEKLESS_PASSING,
	/* Bios fail. */
	SEEKLESS_FAILED,
};

/**
 * struct seekless_gate - see map.c
 * @inside: bios that have been let in and have not ended
 * @lock: covers @held
 */
struct seekless_gate {
	struct percpu_ref inside;
	wait_queue_head_t drained;
	spinlock_t lock;
	struct bio_list held;
	bool ever_closed;
};

/* A cgroup, or NULL for the root, and an I/O priority. */
struct seekless_issuer {
	struct cgroup_subsys_state *css;
	u16 ioprio;
};

/* See issuer.c.  Each entry holds a reference to its cgroup. */
struct seekless_issuers {
	spinlock_t lock;
	struct seekless_issuer all[SL_ISSUERS];
	u32 nr_made;
};

/**
 * struct seekless - one target
 * @link: in the list of targets that have an area, under areas_mutex
 * @lowers: by enum sl_device
 * @refs: one for dm, and one for each command that the engine does not wait
 *	for.  Those may outlive the table and the engine.
 * @bounce_pages: only with an area
 * @io_queue: runs @run, @complete, @timer and the watchdogs, on which
 *	requests depend
 * @submit_queue: sends commands down, and may block on a dead device
 * @work_queue: runs @work and @restart_work, which sleep for long.  It does not
 *	freeze, since writes that a policy holds wait for it.
 * @mutex: covers the fields below it, and opening and closing @gate
 * @missed_writes: what the engine's next resume is told
 * @area_deadline_jiffies: with trust_copies, bios wait for the area until then
 */
struct seekless {
	struct sl_host host;
	struct dm_target *ti;
	struct dm_dev *origin;
	sector_t offset_sectors;
	struct dm_dev *area;
	struct list_head link;
	struct seekless_cpu __percpu *cpus;
	struct seekless_gate gate;
	struct seekless_issuers issuers;
	struct seekless_lower lowers[2];
	refcount_t refs;

	struct bio_set bios;
	mempool_t bounce_pages;
	struct workqueue_struct *io_queue;
	struct workqueue_struct *submit_queue;
	struct workqueue_struct *work_queue;
	struct work_struct run;
	struct work_struct complete;
	struct delayed_work timer;
	struct work_struct work;
	struct delayed_work restart_work;
	struct work_struct event_work;
	struct work_struct free_work;
	wait_queue_head_t waiters;
	struct sl_shrinker shrinker;
	bool watches_memory;
	struct list_head pm_link;

	struct mutex mutex;
	enum seekless_state state;
	bool missed_writes;
	unsigned long area_deadline_jiffies;
	unsigned int nr_stalled_restarts;
};

/* What became of a bio, which says who must hear of its end. */
enum seekless_path {
	SEEKLESS_HELD, /* it has not passed the gate */
	SEEKLESS_UNSEEN, /* to the origin, and the engine never hears of it */
	SEEKLESS_BYPASSED, /* likewise, but the engine hears of its end */
	SEEKLESS_PASSED, /* the engine saw it and sent it to the origin */
	SEEKLESS_SERVED, /* the target completes it */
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

static inline bool seekless_any_fenced(const struct seekless *sl)
{
	return seekless_lower_fenced(&sl->lowers[SL_ORIGIN]) ||
	       seekless_lower_fenced(&sl->lowers[SL_AREA]);
}

/* devices.c */
int seekless_open_origin(struct seekless *sl, const char *name,
			 const char *offset, struct sl_setup *setup);
int seekless_open_area(struct sl_host *host, const char *name,
		       struct sl_setup *setup, const char **reason);
void seekless_close_devices(struct seekless *sl);

/* identity.c */
u32 seekless_device_id(struct block_device *bdev);

/* issuer.c */
u8 seekless_issuer_of(struct seekless_issuers *issuers, struct bio *bio);
void seekless_issuer_apply(struct seekless_issuers *issuers, u8 number,
			   struct bio *bio);
void seekless_issuers_exit(struct seekless_issuers *issuers);

/* bio.c */
int seekless_bios_init(struct seekless *sl);
int seekless_bounce_init(struct seekless *sl);
void seekless_start_io(struct sl_host *host, struct sl_io *io);
void seekless_copy_out(struct sl_host *host, struct sl_request *request);
void seekless_copy_in(struct sl_host *host, struct sl_request *request,
		      void *buffer);
void seekless_finish(struct sl_host *host, struct sl_request *request,
		     int error);

/* Reads the device's first sector.  NULL if memory is short. */
struct seekless_command *seekless_test_read(struct seekless_lower *lower,
					    blk_opf_t flags);
/* After a good read, copies bounce pages to where the data was wanted. */
void seekless_command_copy_back(struct seekless_command *command);
/* Lets the bio outlive the engine's buffers. */
void seekless_command_hold_pages(struct seekless_command *command);
void seekless_command_free(struct seekless_command *command);

/* Copies what is left of @iter, and advances it. */
void seekless_copy_from_bio(void *buffer, struct bio *bio,
			    struct bvec_iter *iter);

/* keep.c */
bool seekless_may_keep(const struct bio *bio);
/* Carries out SL_PASS_COPY for a remapped bio.  False if memory is short. */
bool seekless_write_copy(struct bio *original,
			 const struct sl_request *request);

/* map.c */
int seekless_map(struct dm_target *ti, struct bio *bio);
int seekless_end_io(struct dm_target *ti, struct bio *bio,
		    blk_status_t *status);
int seekless_gate_init(struct seekless_gate *gate);
void seekless_gate_exit(struct seekless_gate *gate);
void seekless_gate_close(struct seekless *sl);
/* Closes it, and returns false if the bios inside do not end in time. */
bool seekless_gate_drain(struct seekless *sl);
void seekless_gate_open(struct seekless *sl);
/* Gives held bios back to dm, for a suspend without a flush. */
void seekless_gate_requeue(struct seekless *sl);

/* lifecycle.c */
void seekless_lifecycle_init(struct seekless *sl);
void seekless_lifecycle_exit(struct seekless *sl);
int seekless_resume(struct seekless *sl);
void seekless_suspend(struct seekless *sl);
int seekless_prepare_hibernation(struct seekless *sl);
/* Restarts the engine if it needs that, and keeps trying if it cannot yet. */
void seekless_restart(struct seekless *sl);
/* Holds bios that would pass from now on, and leaves the rest to a worker. */
void seekless_restart_soon(struct seekless *sl);
/* A device has been fenced.  Never sleeps. */
void seekless_report_stall(struct seekless *sl);

/* power.c */
int seekless_power_init(void);
void seekless_power_exit(void);
void seekless_power_add(struct seekless *sl);
void seekless_power_remove(struct seekless *sl);
bool seekless_hibernating(void);

/* host.c */
int seekless_queue_create(void);
void seekless_queue_destroy(void);
struct seekless *seekless_alloc(struct dm_target *ti);
void seekless_get(struct seekless *sl);
/* May be called from an interrupt. */
void seekless_put(struct seekless *sl);
/* Drops dm's reference, and may sleep. */
void seekless_release(struct seekless *sl);
void seekless_raise_event(struct sl_host *host);

/* Exit undoes whatever part of init succeeded, and destroys the engine. */
int seekless_host_init(struct seekless *sl);
int seekless_host_watch_memory(struct seekless *sl);
void seekless_host_exit(struct seekless *sl);

#endif
