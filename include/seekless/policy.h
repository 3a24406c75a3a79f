/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The interface between the core and a policy.
 *
 * A policy watches requests and answers with blocks worth having, their
 * value, or a cheaper place to read them.  It does no I/O and reads no clock
 * of its own, so the same files run in the kernel and in the simulator.
 *
 * One spinlock for each target covers the core and all its policies.
 */
#ifndef SEEKLESS_POLICY_H
#define SEEKLESS_POLICY_H

#include <seekless/cache.h>
#include <seekless/request.h>
#include <seekless/transfer.h>

struct sl_engine;

/**
 * struct sl_setup - what the table line and the devices say; never changes
 * @sectors: the length of the target
 * @origin_offset_sectors: where it starts on the origin
 * @origin_id: a hash of the origin's most lasting name, or 0
 * @area_sectors: 0 without an area
 * @logical_block_sectors: all I/O, to either device, is a multiple of this
 * @members: how many disks the origin says it is striped over, or 1
 * @chunk_sectors: the stripe unit, or 0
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
	bool write_cache;
	bool read_only;
	bool trust_copies;
	u32 device_number;
	sector_t first_sector;
};

/**
 * struct sl_disk - what the core has measured; read it with the lock held
 * @seek_ns: mean time that one disk loses to a jump, rotation included
 * @sorted_ns: mean time between completions of scattered, sorted prefetches
 * @sectors_per_ms: streaming rate of all members together
 * @seeks: whether jumps cost enough for any policy to pay
 * @in_flight: commands below the target now
 * @last_demand_ns: when a request last arrived or its I/O ended
 */
struct sl_disk {
	u32 seek_ns;
	u32 sorted_ns;
	u32 sectors_per_ms;
	bool seeks;
	u32 in_flight;
	u64 last_demand_ns;
};

static inline u64 sl_transfer_ns(const struct sl_disk *disk, u64 sectors)
{
	return div_u64(sectors * NSEC_PER_MSEC, disk->sectors_per_ms);
}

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
 * @lock: the target's lock; take it with sl_lock()
 * @keeps_copies: set it, with the lock held, before copying anything.  Until
 *	then a fast device's writes may bypass invalidate().
 * @owns_data: the area may hold the only copy of something.  Nothing bypasses
 *	the policy, and flushes reach the area too.  Change it only in
 *	create(), resume() or suspend().
 */
struct sl_policy {
	const struct sl_policy_type *type;
	struct sl_engine *engine;
	const struct sl_setup *setup;
	const struct sl_disk *disk;
	spinlock_t *lock;
	bool keeps_copies;
	bool owns_data;

	/* private: the core's */
	u8 index;
	bool outbid;
	u64 propose_ns;
	u64 work_ns;
	s64 credit_ns;
	u64 prefetched_blocks;
	u64 wasted_blocks;
	u64 saved_ns;
	u64 wasted_ns;
};

/* About how many blocks one call of propose() may fetch. */
#define SL_PROPOSE_BLOCKS 256

/**
 * struct sl_policy_type - a policy; every operation is optional
 * @name: its word in the table line
 * @order: policies see a read in ascending order, the best informed first
 * @needs_area: the word is "name:<area device>"
 * @size: of the policy's structure, which the core allocates and zeroes
 * @tunables: ends with an entry that has no name
 *
 * These may sleep, are called without the lock, and never run together:
 * @create: the tunables are set.  Another table may still be live on the same
 *	devices, so it may read but neither write nor keep what it read.  On
 *	failure it frees what it took and sets @reason to a constant.
 * @destroy: it tracks no blocks by now.  It may never have been resumed.
 * @resume: requests are about to come.  With @missed_writes, the origin and the
 *	area may have been written since the suspend, whatever the table
 *	promises: no copy may be trusted, and nothing remembered of the area.
 * @suspend: none is left.  The cache is emptied afterwards.
 * @prepare_passthrough: follows suspend() when the origin is about to be used
 *	without the engine, perhaps until the power goes.  Returns 0 only if the
 *	origin has all the data and the area no longer says, on the disk, that
 *	its copies can be trusted.  The next resume() has @missed_writes.
 * @work: one bounded batch of background work, as sl_work_at() asked
 *
 * These run with the lock held, perhaps in an interrupt:
 * @read: a read has arrived.  The blocks that it found are pinned.
 * @invalidate: a write or an erase has arrived, or has ended if @completed
 * @propose: fetches, as sl_propose_at() asked.  Returns true to be called
 *	again, once others had the lock.
 * @rescue: a block that another holder values at @cost is about to go.
 *	Returns true after tracking it, if it is worth more here.
 * @route: answers for the area.  It sees every request and fetch that goes to
 *	the disk, but flushes only if the policy owns data.
 * @completed: any I/O has ended
 * @emptied: the cache was dropped
 * @retuned: "set" changed one of its tunables
 * @message: returns -ENOENT for a word that is not its own
 * @status: adds " key=value" words, whose keys begin with its name
 */
struct sl_policy_type {
	const char *name;
	u32 order;
	bool needs_area;
	size_t size;
	const struct sl_tunable *tunables;
	struct module *owner;

	int (*create)(struct sl_policy *policy, const char **reason);
	void (*destroy)(struct sl_policy *policy);
	int (*resume)(struct sl_policy *policy, bool missed_writes);
	void (*suspend)(struct sl_policy *policy);
	int (*prepare_passthrough)(struct sl_policy *policy);
	void (*work)(struct sl_policy *policy);

	void (*read)(struct sl_policy *policy, struct sl_request *request,
		     u64 now_ns);
	void (*invalidate)(struct sl_policy *policy, struct sl_request *request,
			   bool completed, u64 now_ns);
	bool (*propose)(struct sl_policy *policy, u64 now_ns);
	bool (*rescue)(struct sl_policy *policy, struct sl_block *block,
		       sl_value_t cost);
	enum sl_routing (*route)(struct sl_policy *policy,
				 struct sl_route *route, u64 now_ns);
	void (*completed)(struct sl_policy *policy, const struct sl_io *io,
			  int error, u64 now_ns);
	void (*emptied)(struct sl_policy *policy);
	void (*retuned)(struct sl_policy *policy);
	int (*message)(struct sl_policy *policy, unsigned int argc, char **argv,
		       const char **reason);
	void (*status)(struct sl_policy *policy, struct sl_text *text);

	/* private: the registry's */
	struct list_head link;
};

/* A module also needs MODULE_ALIAS("dm-seekless-<name>") to load on demand. */
int sl_policy_register(struct sl_policy_type *type);
void sl_policy_unregister(struct sl_policy_type *type);

/* Outside the kernel no module is loaded, so a policy registers itself. */
#ifdef __KERNEL__
#define SL_BUILTIN_POLICY(type)
#else
#define SL_BUILTIN_POLICY(type)                                        \
	static __attribute__((constructor)) void register_##type(void) \
	{                                                              \
		sl_policy_register(&(type));                           \
	}
#endif

/* For the operations that sleep, and for a policy's own entry points. */
unsigned long sl_lock(struct sl_policy *policy) __acquires(policy);
void sl_unlock(struct sl_policy *policy, unsigned long flags)
	__releases(policy);

static inline void sl_assert_locked(const struct sl_policy *policy)
{
	lockdep_assert_held(policy->lock);
}

u64 sl_now_ns(const struct sl_policy *policy);

/*
 * Each needs the lock, and asks for one call at @when_ns; 0 means now.  Of
 * several wishes the earliest counts, and the call or a suspend clears it.
 * Ask only when there is something to do: an idle target never wakes.
 */
void sl_propose_at(struct sl_policy *policy, u64 when_ns);
void sl_work_at(struct sl_policy *policy, u64 when_ns);

/* Reads that matter are coming, so none may bypass.  Needs the lock. */
void sl_expect_reads(struct sl_policy *policy);

/*
 * Whether the policy's recent fetches saved more disk time than they wasted.
 * Demand I/O slowly restores credit, so that a policy can try again.
 */
bool sl_policy_pays(const struct sl_policy *policy);

/* Books disk time that the core cannot see; negative is waste. */
void sl_policy_account(struct sl_policy *policy, s64 saved_ns);

/* The cost of moving the head between two origin sectors. */
u32 sl_jump_ns(const struct sl_policy *policy, sector_t from, sector_t to);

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
