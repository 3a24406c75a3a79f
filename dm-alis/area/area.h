/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The area: all the code of dm-alis that can lose data or return a wrong byte.
 * The other folders only advise it, and it includes none of them.
 *
 * A block's current data is in the first of these that has the block:
 *
 *   1. a dirty extent   dirty.c   the only copy; RunHeat writes go here
 *   2. the log          log.h     the only copy; eager writes go here
 *   3. home                       and equally any valid replica or copy
 *
 * A write invalidates copies and replicas when it arrives, and again when it
 * completes.  That changes memory only, since the valid bits on the disk are
 * ignored unless the newest commit is marked clean:
 *
 *            resume, or the first write after a checkpoint
 *   clean  ------------------------------------------------->  in use
 *          <-------------------------------------------------
 *            suspend or checkpoint: quiesce, write back, flush
 *            the origin, save a snapshot, flush the area, commit
 *
 * After a crash in use, 1 and 2 are written back, and each copy is compared
 * with home before it is served.
 *
 * "The worker" is work(), resume() or suspend(), which never run together.
 * Functions here are the worker's and sleep, unless they say otherwise.
 */
#ifndef ALIS_AREA_H
#define ALIS_AREA_H

#include "batch.h"
#include "directory.h"
#include "hold.h"

/* The most copies that one loop visits with the lock held. */
#define ALIS_LOCKED_COPIES 256

#define ALIS_DEFERRED_RANGES 8

/* The unit in which the area is searched for stale data. */
#define ALIS_ZONE_SLOTS ALIS_BATCH_BLOCKS

struct alis_log;
struct alis_snapshot_client;

enum alis_writes {
	ALIS_WRITE_HOME,
	ALIS_WRITE_RUNHEAT,
};

struct alis_range {
	sl_blocknr_t first;
	sl_blocknr_t end;
};

/**
 * struct alis_eraser - the state of erase.c
 * @stale_zones: a flag for each zone that may hold data which is not valid.
 *	Anyone sets them, and only the worker clears them.
 * @nr_secure: secure erases that have arrived and not ended; under the lock
 * @serving: the held ones that the present sweep is for
 * @next_zone: how far that sweep has come
 * @no_secure_erase: the area's device has refused the command
 */
struct alis_eraser {
	u8 *stale_zones;
	u32 nr_zones;
	u32 nr_secure;
	struct list_head serving;
	u32 next_zone;
	bool no_secure_erase;
};

/**
 * struct alis_area - one area
 * @writes: a tunable, like the next three; all are fixed by the table line
 * @client: supplies what a snapshot holds besides the copies
 *
 * Changed under the lock:
 * @directory: the copies
 * @retiring: the previous directory, while its valid bits are carried over
 * @replicas: empty unless rotational replicas are in use
 * @dirty: the dirty extents, in order of home and without overlaps
 * @nr_writable: for dirty extents from here on a commit has failed.  The disk
 *	may or may not record them, so neither place can take a write.
 * @log: NULL unless eager writes are asked for, or a log was found
 * @deferred: invalidations that were too long to finish under the lock
 * @lost: the area has failed, and is used only for what it alone holds
 *
 * The worker's own:
 * @super: the header and the last commit, from resume on
 * @in_sync: memory is at least as new as the snapshot of the last commit
 * @trusted: the copies were accepted at resume without being verified
 * @missed_writes: the disk may say "clean" although the origin was written
 * @checkpointed: the last commit may be clean, so writes stay quiesced
 */
struct alis_area {
	struct sl_policy *policy;
	struct alis_yield *yield;
	u32 writes;
	u32 paged_percent;
	u32 eager_mb;
	u32 eager_salvage;
	struct alis_snapshot_client *client;

	struct alis_directory directory;
	struct alis_directory *retiring;
	struct alis_directory replicas;
	struct alis_directory dirty;
	u32 nr_writable;
	struct alis_log *log;
	struct alis_range deferred[ALIS_DEFERRED_RANGES];
	u32 nr_deferred;
	struct alis_holds holds;
	bool lost;

	struct alis_super super;
	bool in_sync;
	bool trusted;
	bool missed_writes;
	bool checkpointed;
	u64 copied_blocks;
	struct alis_eraser eraser;
	struct alis_batch batch;
};

static inline bool alis_runheat(const struct alis_area *area)
{
	return area->writes == ALIS_WRITE_RUNHEAT;
}

/* A last, partial block is never copied. */
static inline sl_blocknr_t alis_origin_blocks(const struct alis_area *area)
{
	return sl_block_at(area->policy->setup->sectors);
}

static inline const struct alis_region *alis_region(
	const struct alis_area *area, enum alis_region_name name)
{
	return &area->super.geometry.regions[name];
}

/* The blocks that some sectors touch, even in part. */
static inline struct alis_range alis_blocks(sector_t sector, u32 sectors)
{
	return (struct alis_range){ sl_block_at(sector),
				    sl_block_after(sector + sectors) };
}

/* area.c: the path of requests, and the work that they wait for */

int alis_area_init(struct alis_area *area, u32 nr_copies);
void alis_area_destroy(struct alis_area *area);
void alis_area_work(struct alis_area *area);
void alis_wake_worker(struct alis_area *area, u64 when_ns);

/* Gives the area up until the next resume. */
void alis_lose_area(struct alis_area *area, const char *reason);
void alis_lose_area_locked(struct alis_area *area, const char *reason);

/* A write or an erase has arrived, or has @completed.  Needs the lock. */
void alis_area_write(struct alis_area *area, const struct sl_request *request,
		     bool completed);

/* Returns true after holding a write that may not start.  Needs the lock. */
bool alis_area_holds(struct alis_area *area, const struct sl_route *route);

/* valid.c: which copies may be served.  The first five need the lock. */

u32 alis_valid(const struct alis_area *area, const struct alis_copy *copy);

/* Whether @copy, with those that continue it, is valid for the whole range. */
bool alis_can_serve(const struct alis_area *area,
		    const struct alis_directory *directory,
		    const struct alis_copy *copy, struct alis_range range);

/* How many blocks from @first on are valid at the area's @sector. */
u32 alis_count_valid(const struct alis_area *area, sl_blocknr_t first,
		     sector_t sector);
void alis_set_valid(struct alis_area *area, struct alis_directory *directory,
		    struct alis_copy *copy, u32 valid);
void alis_invalidate(struct alis_area *area, struct alis_range range);
void alis_apply_deferred(struct alis_area *area);

/* Validates what no write has cancelled, unless there was an @error. */
void alis_end_fill(struct alis_area *area, struct alis_directory *directory,
		   struct alis_copy *copy, int error);

/*
 * Installing a plan takes two calls, the first with the lock held.  Copies that
 * are marked as kept stay valid, and afterwards nothing reads the others.
 * There must be no dirty extents.
 */
void alis_swap_directory(struct alis_area *area, struct alis_directory *next);
int alis_retire_directory(struct alis_area *area);

/* Empties the directory of replicas, and waits for their readers. */
void alis_drop_replicas(struct alis_area *area);

/*
 * copy.c: each treats one batch of the copies that are not valid, from index
 * *@next on, and advances that.  Filling writes them; verifying only compares
 * them with home.  An error is the area's: unreadable homes are skipped.
 */
int alis_fill_copies(struct alis_area *area, u32 *next);
int alis_verify_copies(struct alis_area *area, u32 *next);

/* dirty.c */

/*
 * Shortens @route so that it is all in one dirty extent or in none, and returns
 * true after answering it in the first case.  Needs the lock.
 */
bool alis_route_dirty(struct alis_area *area, struct sl_route *route,
		      enum sl_routing *routing);
int alis_load_dirty(struct alis_area *area);
u32 alis_max_dirty(const struct alis_area *area);

/* Each needs writes quiesced.  The first also needs that nothing is dirty. */
int alis_make_dirty(struct alis_area *area,
		    const struct alis_directory *chosen);
int alis_clean_dirty(struct alis_area *area);

/* erase.c */

/* Some arcs of @copy may hold data that is not valid.  Never sleeps. */
void alis_mark_stale(struct alis_area *area,
		     const struct alis_directory *directory,
		     const struct alis_copy *copy);
void alis_mark_slots_stale(struct alis_area *area, u32 slot, u32 nr_slots);
void alis_mark_all_stale(struct alis_area *area);

/* Must precede writing any data of the origin to a region, below slot @end. */
int alis_extend_written(struct alis_area *area, enum alis_region_name name,
			u32 end);

/*
 * One step of a sweep that starts with *@next_zone at 0.  Until the last it
 * returns -EINPROGRESS, and sees to it that the worker is woken.  The caller
 * flushes the area.
 */
int alis_erase_step(struct alis_area *area, u32 *next_zone);

/* After a whole sweep during which no copy was added or removed. */
int alis_trim_written(struct alis_area *area);
void alis_serve_secure_erases(struct alis_area *area);

/* store.c */

/*
 * Reads without keeping anything, and returns why the area is refused, or NULL.
 * @geometry is what it has or would get; it is left alone if that is unknown.
 */
const char *alis_area_validate(struct alis_area *area,
			       struct alis_geometry *geometry);

/*
 * Fails only where going on without the area would return wrong data.  The
 * caller then destroys any log.
 */
int alis_area_open(struct alis_area *area, u32 log_slots);

/* Leaves the policy's owns_data set only if the origin lacks something. */
void alis_area_close(struct alis_area *area);

/* After closing: the origin is about to be written behind the area's back. */
int alis_area_prepare_passthrough(struct alis_area *area);

/* Writes super.commit over the older of the two. */
int alis_commit(struct alis_area *area);

/* Writes a snapshot and commits it. */
int alis_area_save(struct alis_area *area);

/* Marks the area clean.  Writes must be quiesced, and nothing dirty. */
int alis_checkpoint(struct alis_area *area);

/* Takes back any checkpoint, and lets writes and the log go on. */
int alis_resume_writes(struct alis_area *area);

/* origin.c */

enum alis_origin_match {
	ALIS_ORIGIN_OTHER,
	ALIS_ORIGIN_CHANGED,
	ALIS_ORIGIN_UNCHANGED,
};

/* Whether super.commit was made for this origin, and it looks as it did. */
enum alis_origin_match alis_match_origin(struct alis_area *area);

/* Records this origin in super.commit: its name and size, or its contents. */
void alis_name_origin(struct alis_area *area);
int alis_sample_origin(struct alis_area *area);

#endif
