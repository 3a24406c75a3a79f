/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The engine, as its host sees it.  The engine makes every decision and the
 * host carries them out: kernel/ with bios, the simulator with a disk model.
 */
#ifndef SEEKLESS_HOST_H
#define SEEKLESS_HOST_H

#include <seekless/cache.h>
#include <seekless/remapper.h>

struct sl_engine;
struct sl_host;

/**
 * struct sl_host_ops - what the engine needs done
 *
 * With or without the lock; they neither sleep nor call the engine:
 * @now_ns: a monotonic clock
 * @wake: have sl_engine_run() called soon, even if it is running now
 * @wake_completer: likewise sl_engine_complete(); called from interrupts too
 * @set_timer: have sl_engine_run() called at @when_ns instead of the time last set
 * @start_work: have sl_engine_work() called, where it may sleep for long
 * @notify: a counter that @wait watches may have reached 0
 * @alloc_data: SL_BLOCK_BYTES for the cache, or NULL
 * @free_data: gives them back
 * @copy_in: copies a write's payload
 * @log: one line, without its newline
 * @raise_event: optional; tells userspace that the status shows a fault
 * @count_bypassed: optional; adds the requests that went round the engine
 *
 * Without the lock:
 * @start_io: sends a command down and later calls sl_engine_io_done().  It may
 *	sleep.  A piece of a request starts at its done_sectors.
 * @copy_out: copies from the request's blocks to the reader
 * @finish: completes a request that the engine has taken, or was handed back
 * @wait: sleeps until *@pending is 0, while the two workers go on
 * @stop_work: sleeps until sl_engine_work() is neither due nor running
 * @open_area: opens the device and fills in its part of @setup
 */
struct sl_host_ops {
	u64 (*now_ns)(struct sl_host *host);
	void (*wake)(struct sl_host *host);
	void (*wake_completer)(struct sl_host *host);
	void (*set_timer)(struct sl_host *host, u64 when_ns);
	void (*start_work)(struct sl_host *host);
	void (*notify)(struct sl_host *host);
	void *(*alloc_data)(struct sl_host *host);
	void (*free_data)(struct sl_host *host, void *data);
	void (*copy_in)(struct sl_host *host, struct sl_request *request,
			void *buffer);
	void (*log)(struct sl_host *host, enum sl_log_level level,
		    const char *line);
	void (*raise_event)(struct sl_host *host);
	void (*count_bypassed)(struct sl_host *host, u64 *reads, u64 *writes);

	void (*start_io)(struct sl_host *host, struct sl_io *io);
	void (*copy_out)(struct sl_host *host, struct sl_request *request);
	void (*finish)(struct sl_host *host, struct sl_request *request,
		       int error);
	void (*wait)(struct sl_host *host, const u32 *pending);
	void (*stop_work)(struct sl_host *host);
	int (*open_area)(struct sl_host *host, const char *name,
			 struct sl_setup *setup, const char **reason);
};

/**
 * struct sl_host - embedded in the host's own state
 * @engine: set by sl_engine_create() before it calls any operation
 * @ram_mb: what the default cache is sized from
 * @data_bytes: the memory that one alloc_data() really takes
 */
struct sl_host {
	const struct sl_host_ops *ops;
	struct sl_engine *engine;
	u64 ram_mb;
	u32 data_bytes;
};

/* Once, before the first engine and after the last. */
int sl_core_init(void);
void sl_core_exit(void);

/*
 * Life cycle; all may sleep.  @argv is the table line after <#args>.  A new
 * engine is suspended.  On failure *@reason is a constant, and the log has
 * the detail.  Suspend needs every request to have finished.  After
 * sl_engine_stop(), the host cancels its wake-ups and then destroys the
 * engine; it does both after a failed create too, if host->engine is set.
 */
int sl_engine_create(struct sl_host *host, const struct sl_setup *setup,
		     unsigned int argc, char **argv, const char **reason);
int sl_engine_resume(struct sl_engine *engine, bool missed_writes);
void sl_engine_suspend(struct sl_engine *engine);
void sl_engine_stop(struct sl_engine *engine);
void sl_engine_destroy(struct sl_engine *engine);

/*
 * For a suspended engine: 0 if requests may go straight to the origin from now
 * on.  If any do, the next resume must be told of missed writes.  May sleep.
 */
int sl_engine_prepare_passthrough(struct sl_engine *engine);

/* Whether the area may hold the only copy of something, since the resume. */
bool sl_engine_area_owns_data(struct sl_engine *engine);

/* Whether the table has trust_copies. */
bool sl_engine_trusts_copies(struct sl_engine *engine);

enum sl_verdict {
	/* Send it to the origin, and then hand it to sl_engine_passed(). */
	SL_PASS,
	/*
	 * The same, but copy the payload to the request's blocks, each sector
	 * to its own offset there, and write from those.
	 */
	SL_PASS_COPY,
	/* It was copied from the cache; complete it. */
	SL_HIT,
	/* The engine will call finish(). */
	SL_TAKEN,
};

/* The host has set the request's fields down to sectors.  Never waits. */
enum sl_verdict sl_engine_submit(struct sl_engine *engine,
				 struct sl_request *request);

/* For a host that cannot carry out SL_PASS_COPY: turns it into SL_PASS. */
void sl_engine_keep_nothing(struct sl_engine *engine,
			    struct sl_request *request);

/*
 * Both may be called from an interrupt.  They only note the time and leave the
 * rest to sl_engine_complete(), which calls finish() for a passed request.
 * -EAGAIN for a passed request means that the disk never saw it.  After a failed
 * fetch the device may still write to the buffers, so the engine gives them to
 * free_data() and reuses none.
 */
void sl_engine_passed(struct sl_engine *engine, struct sl_request *request,
		      int error);
void sl_engine_io_done(struct sl_engine *engine, struct sl_io *io, int error);

/*
 * While the disk is too fast to help, a request may go to the origin unseen
 * and with no lock taken.  The host still submits one now and then, so that
 * the engine notices a change, and reports every bypassed write or erase
 * when it comes back.  If sl_engine_bypassed() returns true, the request
 * overlaps something, and the engine calls finish() once that is invalidated.
 */
bool sl_engine_may_bypass(struct sl_engine *engine,
			  const struct sl_request *request);
bool sl_engine_bypassed(struct sl_engine *engine, struct sl_request *request,
			int error);

/*
 * None runs twice at once, but each may run beside the others.  The first
 * prefetches and submits commands, so it may block on a full queue.  The second
 * handles completions and never waits for I/O.
 */
void sl_engine_run(struct sl_engine *engine);
void sl_engine_complete(struct sl_engine *engine);
void sl_engine_work(struct sl_engine *engine);

/* Memory pressure: blocks that could go, and how many of @nr_blocks went. */
u32 sl_engine_cached_blocks(struct sl_engine *engine);
u32 sl_engine_shrink(struct sl_engine *engine, u32 nr_blocks);

/* The message may sleep.  The table is "<#args> <arg>...". */
int sl_engine_message(struct sl_engine *engine, unsigned int argc, char **argv,
		      const char **reason);
void sl_engine_status(struct sl_engine *engine, struct sl_text *text);
void sl_engine_table(struct sl_engine *engine, const char *area_name,
		     struct sl_text *text);

#endif
