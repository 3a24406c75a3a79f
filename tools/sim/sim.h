/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The simulator: the real engine and policies over modelled drives, on a
 * virtual clock.
 *
 *	struct sim *sim = sim_create(&(struct sim_config){ .sectors = 1 << 30 });
 *
 *	sim_load(sim, "step cache_mb:64");	(without this, the bare disk)
 *	sim_read(sim, 0, 128, NULL);
 *	printf("%llu ns, %s\n", sim_now_ns(sim), sim_status(sim));
 *	sim_destroy(sim);
 *
 * A client is either a chain of callbacks (sim_submit(), sim_timer_at()), or
 * plain code that makes calls marked "blocks", in main() or in sim_spawn().
 * Running out of memory, or blocking on what can never happen, ends the
 * program.  faults.h adds errors and power cuts.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include <sim/disk/drive.h>
#include <seekless/prefetcher.h>
#include <seekless/remapper.h>

#define SIM_MAX_MEMBERS 64

struct sim;
struct sl_engine;

/**
 * struct sim_config - the machine; all but @sectors may be left 0
 * @sectors: of the origin, and so of the target
 * @drive: a name for disk_model_preset(); "7200"
 * @drive_sectors: the capacity of each such drive; just enough
 * @write_cache: turns its write cache on
 * @model: replaces the three above
 * @scheduler: mq-deadline merges and sorts what waits for a drive's tags;
 *	otherwise that goes in order of arrival
 * @members: drives in the stripe; 1
 * @chunk_sectors: the stripe unit; 512 KiB
 * @hide_stripe: the engine is told of one disk
 * @start_sectors: where the origin starts on the stripe
 * @area_sectors: the size of the area, whatever the table line calls it
 * @area_at_sectors: the origin sector before which it lies; after the last
 * @area_model: puts it on a drive of its own instead
 * @logical_block_sectors: 1
 * @ram_mb: what the default cache is sized from; 4096
 * @hit_ns: the processor's time for a read from the cache, besides the copy
 *	and what every request costs
 * @copy_mb_per_s: the rate of that copy; it takes no time
 * @data: requests and the cache carry real bytes.  Until it is written, the
 *	origin holds sim_pattern() and the area zeroes.  Without @data, only
 *	what policies write themselves is kept, and all else reads as zeroes.
 * @verbose: the engine's log goes to stderr too
 */
struct sim_config {
	sector_t sectors;
	const char *drive;
	sector_t drive_sectors;
	bool write_cache;
	const struct disk_model *model;
	bool scheduler;
	u32 members;
	u32 chunk_sectors;
	bool hide_stripe;
	sector_t start_sectors;
	sector_t area_sectors;
	sector_t area_at_sectors;
	const struct disk_model *area_model;
	u32 logical_block_sectors;
	u32 ram_mb;
	u32 hit_ns;
	u32 copy_mb_per_s;
	bool read_only;
	bool data;
	bool verbose;
};

/* Returns what is wrong with @config, or NULL. */
const char *sim_config_fault(const struct sim_config *config);

/* Returns NULL if sim_config_fault() objects.  Destroying unloads first. */
struct sim *sim_create(const struct sim_config *config);
void sim_destroy(struct sim *sim);

/*
 * The target; all of these block.  The arguments are the words after <#args>,
 * such as "step alis:area cache_mb:8".  Loading over a live table swaps them
 * as dmsetup does.  The drives keep their data throughout.  While the target
 * is suspended, new requests wait.  Errors are negative, with a sim_reason().
 */
__printf(2, 3) int sim_load(struct sim *sim, const char *format, ...);
void sim_unload(struct sim *sim);
void sim_suspend(struct sim *sim);
int sim_resume(struct sim *sim);
__printf(2, 3) int sim_message(struct sim *sim, const char *format, ...);
const char *sim_reason(const struct sim *sim);

/* Each string lasts until the next of these calls.  A key must exist. */
const char *sim_status(struct sim *sim);
const char *sim_table(struct sim *sim);
const char *sim_status_word(struct sim *sim, const char *key);
u64 sim_status_number(struct sim *sim, const char *key);

/* The newest lines that engines have logged. */
const char *sim_log(const struct sim *sim);

/* NULL while the disk is bare, or if the table has no such policy. */
struct sl_engine *sim_engine(struct sim *sim);
struct sl_policy *sim_policy(struct sim *sim, const char *name);

/**
 * struct sim_request - one bio; the client's, and in use until @done
 * @data: may be NULL, and is ignored unless the configuration has data
 * @done: optional; never called from within sim_submit()
 * @error: set by the simulator, like @submitted_ns
 */
struct sim_request {
	enum sl_op op;
	sector_t sector;
	u32 sectors;
	bool fua;
	bool sync;
	bool readahead;
	bool meta;
	bool secure;
	bool idle_class;
	u8 issuer;
	void *data;
	void (*done)(struct sim *sim, struct sim_request *request);
	void *context;

	int error;
	u64 submitted_ns;
};

/* One that is empty, unaligned or beyond the end fails with -EINVAL. */
void sim_submit(struct sim *sim, struct sim_request *request);

/* These block and return the error.  sim_io() takes over @done and @context. */
int sim_io(struct sim *sim, struct sim_request *request);
int sim_read(struct sim *sim, sector_t sector, u32 sectors, void *data);
int sim_write(struct sim *sim, sector_t sector, u32 sectors, const void *data);
int sim_erase(struct sim *sim, sector_t sector, u32 sectors);
int sim_flush(struct sim *sim);

/* Zero it and set @fire; embed it, or use @context. */
struct sim_timer {
	void (*fire)(struct sim *sim, struct sim_timer *timer);
	void *context;

	/* private: the simulator's */
	u64 when_ns;
	u64 ticket;
	u32 slot;
	bool background;
};

/* Setting a timer that is pending moves it.  Equal times fire in order. */
void sim_timer_at(struct sim *sim, struct sim_timer *timer, u64 when_ns);
void sim_timer_cancel(struct sim *sim, struct sim_timer *timer);

/* Runs @main as a client of its own, which may block. */
void sim_spawn(struct sim *sim, void (*main)(struct sim *sim, void *context),
	       void *context);

/* Starts at 0. */
u64 sim_now_ns(const struct sim *sim);

/* Blocks for @ns. */
void sim_sleep(struct sim *sim, u64 ns);

/* Blocks main() until no request, timer or spawned client is left. */
void sim_run(struct sim *sim);

/* Blocks main() until nothing at all is due; false if @limit_ns passes first. */
bool sim_settle(struct sim *sim, u64 limit_ns);

/* Blocks until the status has @key=@word; false if @limit_ns passes first. */
bool sim_await(struct sim *sim, const char *key, const char *word,
	       u64 limit_ns);

/* The members of the stripe, and then the area's own drive if it has one. */
struct disk_drive *sim_drive(struct sim *sim, u32 index);

/* The sum over all drives. */
struct disk_counters sim_counters(const struct sim *sim);

/* A device's bytes, behind the target's back and in no time. */
void sim_peek(struct sim *sim, enum sl_device device, sector_t sector,
	      u32 sectors, void *data);
void sim_poke(struct sim *sim, enum sl_device device, sector_t sector,
	      u32 sectors, const void *data);

/* What the origin holds at first; no two sectors are alike. */
void sim_pattern(sector_t sector, u32 sectors, void *data);

#endif
