/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A policy is a word in the table line, and the module behind it.  This header
 * has what all policies share: the life cycle, tunables, status and the lock.
 * What a policy does to requests is in one or both of two further interfaces:
 *
 *	prefetcher.h	offers blocks worth reading ahead; its faults cost time
 *	remapper.h	says where data lies, and may hold writes; its faults
 *			cost data
 *
 * A policy submits no bios and reads no clock of its own, so that the same
 * files run in the kernel and in the simulator.
 *
 * One spinlock for each target covers the core and all its policies.  It is
 * never taken in an interrupt.
 */
#ifndef SEEKLESS_POLICY_H
#define SEEKLESS_POLICY_H

#include <seekless/disk.h>
#include <seekless/request.h>

struct sl_prefetcher_ops;
struct sl_remapper_ops;

/**
 * struct sl_setup - what the table line and the devices say; never changes
 * @sectors: the length of the target
 * @origin_offset_sectors: where it starts on the origin
 * @origin_id: a hash of the origin's most lasting name, or 0
 * @area_sectors: 0 without an area
 * @logical_block_sectors: all I/O, to either device, is a multiple of this
 * @members: how many disks the origin says it is striped over, or 1
 * @chunk_sectors: the stripe unit, or 0
 * @queue_depth: the commands that each of those disks takes, or 0 if unknown
 * @rotational: the origin says that it seeks
 * @write_cache: the origin or the area has a volatile write cache
 * @read_only: nothing may be written, to the area either
 * @trust_copies: the owner's promise that the origin is not written elsewhere
 * @device_number: dev_t of the mapped device, as the kernel encodes it
 * @first_sector: where the target starts in the mapped device
 */
struct sl_setup {
	sector_t sectors;
	sector_t origin_offset_sectors;
	u32 origin_id;
	sector_t area_sectors;
	u32 logical_block_sectors;
	u32 members;
	u32 chunk_sectors;
	u32 queue_depth;
	bool rotational;
	bool write_cache;
	bool read_only;
	bool trust_copies;
	u32 device_number;
	sector_t first_sector;
};

/**
 * struct sl_tunable - a u32 that the table line and "set" can change
 * @name: a policy's begin with its own name and '_'
 * @offset: of the value, from the start of the policy's structure
 * @words: if not NULL, names for the values 0 to @max
 * @table_only: it sizes memory or chooses a mode, so "set" refuses it
 */
struct sl_tunable {
	const char *name;
	size_t offset;
	u32 min;
	u32 initial;
	u32 max;
	const char *const *words;
	bool table_only;
};

/* A line of status being written. */
struct sl_text {
	char *buffer;
	size_t size;
	size_t length;
};

__printf(2, 3) void sl_text_add(struct sl_text *text, const char *format, ...);

/**
 * struct sl_policy - one policy on one target; first in the policy's own type
 * @type: its operations
 * @setup: the target
 * @disk: the disk model
 * @lock: the target's lock; take it with sl_lock()
 * @keeps_copies: a remapper sets it, with the lock held, before it copies
 *	anything.  Until then, writes to a fast device may bypass invalidate().
 * @owns_data: the remapper's area may hold the only copy of something.  Then
 *	nothing bypasses it, and flushes reach the area too.  Change it only in
 *	create(), resume() or suspend().
 */
struct sl_policy {
	const struct sl_policy_type *type;
	const struct sl_setup *setup;
	const struct sl_disk *disk;
	spinlock_t *lock;
	bool keeps_copies;
	bool owns_data;
};

/**
 * struct sl_policy_type - a policy; every operation is optional
 * @name: its word in the table line.  A remapper's is "name:<area device>".
 * @order: prefetchers see a read in ascending order, the best informed first
 * @by_default: it runs when the table line names no policy.  Its module needs
 *	MODULE_ALIAS("dm-seekless-default") too.
 * @size: of the policy's structure, which the core allocates and zeroes
 * @tunables: ends with an entry that has no name
 * @owner: its module
 * @prefetcher: if it is one
 * @remapper: if it is one
 * @init: called once, before the type is registered
 * @exit: and after it is unregistered
 *
 * These may sleep, are called without the lock, and never run together:
 * @create: the tunables are set.  Another table may still be live on the same
 *	devices, so it may read but neither write nor keep what it read.  On
 *	failure it frees what it took and sets @reason to a constant.
 * @destroy: it owns no blocks by now.  It may never have been resumed.
 * @resume: requests are about to come.  With @missed_writes, the origin and the
 *	area may have been written since the suspend, whatever the table
 *	promises: no copy may be trusted, and nothing remembered of the area.
 * @suspend: no request is left.  The cache is dropped afterwards.
 * @prepare_passthrough: follows suspend() when the origin is about to be used
 *	without the engine, perhaps until the power goes.  Returns 0 only if the
 *	origin has all the data and the area no longer says, on the disk, that
 *	its copies can be trusted.  The next resume() has @missed_writes.
 * @work: one bounded batch of background work, as sl_work_at() asked
 *
 * These run with the lock held:
 * @retuned: "set" changed one of its tunables
 * @message: returns -ENOENT for a word that is not its own
 * @status: adds " key=value" words, whose keys begin with its name
 */
struct sl_policy_type {
	const char *name;
	u32 order;
	bool by_default;
	size_t size;
	const struct sl_tunable *tunables;
	struct module *owner;
	const struct sl_prefetcher_ops *prefetcher;
	const struct sl_remapper_ops *remapper;

	int (*init)(void);
	void (*exit)(void);
	int (*create)(struct sl_policy *policy, const char **reason);
	void (*destroy)(struct sl_policy *policy);
	int (*resume)(struct sl_policy *policy, bool missed_writes);
	void (*suspend)(struct sl_policy *policy);
	int (*prepare_passthrough)(struct sl_policy *policy);
	void (*work)(struct sl_policy *policy);

	void (*retuned)(struct sl_policy *policy);
	int (*message)(struct sl_policy *policy, unsigned int argc, char **argv,
		       const char **reason);
	void (*status)(struct sl_policy *policy, struct sl_text *text);
};

/* A module also needs MODULE_ALIAS("dm-seekless-<name>") to load on demand. */
int sl_policy_register(const struct sl_policy_type *type);
void sl_policy_unregister(const struct sl_policy_type *type);

/* For a module that does nothing but register @type. */
#define module_sl_policy(type) \
	module_driver(type, sl_policy_register, sl_policy_unregister)

/* For the operations that sleep, and for a policy's own entry points. */
static inline void sl_lock(struct sl_policy *policy) __acquires(policy->lock)
{
	spin_lock(policy->lock);
}

static inline void sl_unlock(struct sl_policy *policy) __releases(policy->lock)
{
	spin_unlock(policy->lock);
}

static inline void sl_assert_locked(const struct sl_policy *policy)
{
	lockdep_assert_held(policy->lock);
}

u64 sl_now_ns(const struct sl_policy *policy);

/*
 * Asks for one call of work() at @when_ns, where 0 means now.  If it is called
 * again before that, the earlier time wins.  A suspend cancels it.  Needs the
 * lock.
 */
void sl_work_at(struct sl_policy *policy, u64 when_ns);

/*
 * The core keeps one account of the disk time that each policy saves and
 * wastes, and books all prefetches itself.  A policy is in budget while its
 * recent savings exceed its waste.  Both calls need the lock.
 */
bool sl_policy_in_budget(struct sl_policy *policy);

/* Books disk time that the core cannot see; a negative amount is waste. */
void sl_policy_account(struct sl_policy *policy, s64 saved_ns);

enum sl_log_level {
	SL_LOG_ERROR, /* data is or may be lost, or a command is refused */
	SL_LOG_WARNING, /* the data is safe, but a feature has stopped */
	SL_LOG_INFO,
};

/* One line in the kernel's log. */
__printf(3, 4) void sl_log(const struct sl_policy *policy,
			   enum sl_log_level level, const char *format, ...);

/* Raises a device-mapper event, once the status shows a new fault. */
void sl_raise_event(const struct sl_policy *policy);

/* Fires the seekless_decision tracepoint.  @what is a short constant. */
void sl_trace(const struct sl_policy *policy, const char *what, sector_t sector,
	      u32 sectors, u64 value);

#endif
