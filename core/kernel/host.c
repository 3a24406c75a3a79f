// SPDX-License-Identifier: GPL-2.0
/* The engine's clock, threads and memory. */
#include <linux/ktime.h>
#include <linux/percpu.h>
#include <linux/sched/mm.h>

#include "target.h"

/* For events, and for freeing a target that has outlived its table. */
static struct workqueue_struct *module_queue;

static u64 now_ns(struct sl_host *host)
{
	return ktime_get_ns();
}

static void run_engine(struct work_struct *work)
{
	struct seekless *sl = container_of(work, struct seekless, run);
	unsigned int noio = memalloc_noio_save();

	sl_engine_run(sl->host.engine);
	memalloc_noio_restore(noio);
}

static void wake(struct sl_host *host)
{
	struct seekless *sl = to_seekless(host);

	queue_work(sl->io_queue, &sl->run);
}

static void run_completer(struct work_struct *work)
{
	struct seekless *sl = container_of(work, struct seekless, complete);
	unsigned int noio = memalloc_noio_save();

	sl_engine_complete(sl->host.engine);
	memalloc_noio_restore(noio);
}

static void wake_completer(struct sl_host *host)
{
	struct seekless *sl = to_seekless(host);

	queue_work(sl->io_queue, &sl->complete);
}

static void timer_fired(struct work_struct *work)
{
	wake(&container_of(work, struct seekless, timer.work)->host);
}

static void set_timer(struct sl_host *host, u64 when_ns)
{
	struct seekless *sl = to_seekless(host);
	u64 now = ktime_get_ns();

	if (when_ns == SL_NEVER)
		cancel_delayed_work(&sl->timer);
	else if (when_ns <= now)
		wake(host);
	else
		mod_delayed_work(sl->io_queue, &sl->timer,
				 nsecs_to_jiffies(when_ns - now) + 1);
}

static void run_work(struct work_struct *work)
{
	struct seekless *sl = container_of(work, struct seekless, work);
	unsigned int noio = memalloc_noio_save();

	sl_engine_work(sl->host.engine);
	memalloc_noio_restore(noio);
}

static void start_work(struct sl_host *host)
{
	struct seekless *sl = to_seekless(host);

	queue_work(sl->work_queue, &sl->work);
}

static void stop_work(struct sl_host *host)
{
	cancel_work_sync(&to_seekless(host)->work);
}

/* An idle sleep adds nothing to the load average. */
static void wait(struct sl_host *host, const u32 *pending)
{
	wait_event_idle(to_seekless(host)->waiters, !READ_ONCE(*pending));
}

static void notify(struct sl_host *host)
{
	struct seekless *sl = to_seekless(host);

	if (wq_has_sleeper(&sl->waiters))
		wake_up_all(&sl->waiters);
}

/* Single pages, and never from the reserves that reclaim depends on. */
static void *alloc_data(struct sl_host *host)
{
	return (void *)__get_free_page(GFP_NOWAIT | __GFP_NOWARN |
				       __GFP_NOMEMALLOC);
}

static void free_data(struct sl_host *host, void *data)
{
	free_page((unsigned long)data);
}

static void log_line(struct sl_host *host, enum sl_log_level level,
		     const char *line)
{
	const char *name = seekless_name(to_seekless(host));

	if (level == SL_LOG_ERROR)
		DMERR("%s: %s", name, line);
	else if (level == SL_LOG_WARNING)
		DMWARN("%s: %s", name, line);
	else
		DMINFO("%s: %s", name, line);
}

static void send_event(struct work_struct *work)
{
	struct seekless *sl = container_of(work, struct seekless, event_work);

	dm_table_event(sl->ti->table);
}

/* dm_table_event() sleeps, and the caller may be an interrupt. */
void seekless_raise_event(struct sl_host *host)
{
	queue_work(module_queue, &to_seekless(host)->event_work);
}

static void count_bypassed(struct sl_host *host, u64 *reads, u64 *writes)
{
	struct seekless *sl = to_seekless(host);
	int cpu;

	for_each_possible_cpu(cpu) {
		*reads += per_cpu_ptr(sl->cpus, cpu)->reads;
		*writes += per_cpu_ptr(sl->cpus, cpu)->writes;
	}
}

static const struct sl_host_ops host_ops = {
	.now_ns = now_ns,
	.wake = wake,
	.wake_completer = wake_completer,
	.set_timer = set_timer,
	.start_work = start_work,
	.notify = notify,
	.alloc_data = alloc_data,
	.free_data = free_data,
	.copy_in = seekless_copy_in,
	.log = log_line,
	.raise_event = seekless_raise_event,
	.count_bypassed = count_bypassed,
	.start_io = seekless_start_io,
	.copy_out = seekless_copy_out,
	.finish = seekless_finish,
	.wait = wait,
	.stop_work = stop_work,
	.open_area = seekless_open_area,
};

int seekless_queue_create(void)
{
	module_queue = alloc_workqueue("seekless", WQ_UNBOUND, 0);
	return module_queue ? 0 : -ENOMEM;
}

void seekless_queue_destroy(void)
{
	destroy_workqueue(module_queue);
}

/* Frees what abandoned commands still needed after the table had gone. */
static void free_target(struct seekless *sl)
{
	if (sl->submit_queue)
		destroy_workqueue(sl->submit_queue);
	seekless_lower_exit(&sl->lowers[SL_ORIGIN]);
	seekless_lower_exit(&sl->lowers[SL_AREA]);
	mempool_exit(&sl->bounce_pages);
	bioset_exit(&sl->bios);
	kfree(sl);
	/* dm still holds the module, or else its exit waits for this work. */
	module_put(THIS_MODULE);
}

static void free_work(struct work_struct *work)
{
	free_target(container_of(work, struct seekless, free_work));
}

void seekless_get(struct seekless *sl)
{
	refcount_inc(&sl->refs);
}

void seekless_put(struct seekless *sl)
{
	if (refcount_dec_and_test(&sl->refs))
		queue_work(module_queue, &sl->free_work);
}

void seekless_release(struct seekless *sl)
{
	if (refcount_dec_and_test(&sl->refs))
		free_target(sl);
}

struct seekless *seekless_alloc(struct dm_target *ti)
{
	struct seekless *sl = kzalloc(sizeof(*sl), GFP_KERNEL);

	if (!sl)
		return NULL;
	__module_get(THIS_MODULE);
	refcount_set(&sl->refs, 1);
	sl->ti = ti;
	sl->host.ops = &host_ops;
	sl->host.ram_mb = totalram_pages() >> (20 - PAGE_SHIFT);
	sl->host.data_bytes = PAGE_SIZE;
	INIT_WORK(&sl->run, run_engine);
	INIT_WORK(&sl->complete, run_completer);
	INIT_DELAYED_WORK(&sl->timer, timer_fired);
	INIT_WORK(&sl->work, run_work);
	INIT_WORK(&sl->event_work, send_event);
	INIT_WORK(&sl->free_work, free_work);
	init_waitqueue_head(&sl->waiters);
	spin_lock_init(&sl->issuers.lock);
	seekless_lower_init(&sl->lowers[SL_ORIGIN], sl);
	seekless_lower_init(&sl->lowers[SL_AREA], sl);
	return sl;
}

int seekless_host_init(struct seekless *sl)
{
	const unsigned int io = WQ_MEM_RECLAIM | WQ_PERCPU | WQ_HIGHPRI |
				WQ_CPU_INTENSIVE;
	const unsigned int work = WQ_MEM_RECLAIM | WQ_UNBOUND;

	sl->cpus = alloc_percpu(struct seekless_cpu);
	sl->io_queue = alloc_workqueue("seekless-io", io, 0);
	sl->submit_queue = alloc_workqueue("seekless-submit", io, 0);
	sl->work_queue = alloc_workqueue("seekless-work", work, 0);
	if (!sl->cpus || !sl->io_queue || !sl->submit_queue || !sl->work_queue)
		return -ENOMEM;
	return seekless_gate_init(&sl->gate) ?: seekless_bios_init(sl);
}

static struct sl_engine *engine_of(struct shrinker *shrinker)
{
	struct seekless *sl = container_of(to_sl_shrinker(shrinker),
					   struct seekless, shrinker);

	return sl->host.engine;
}

static unsigned long count_blocks(struct shrinker *shrinker,
				  struct shrink_control *control)
{
	return sl_engine_cached_blocks(engine_of(shrinker));
}

static unsigned long free_blocks(struct shrinker *shrinker,
				 struct shrink_control *control)
{
	u32 freed = sl_engine_shrink(engine_of(shrinker), control->nr_to_scan);

	return freed ? freed : SHRINK_STOP;
}

int seekless_host_watch_memory(struct seekless *sl)
{
	int error = sl_shrinker_register(&sl->shrinker, seekless_name(sl),
					 count_blocks, free_blocks);

	sl->watches_memory = !error;
	return error;
}

void seekless_host_exit(struct seekless *sl)
{
	struct sl_engine *engine = sl->host.engine;

	if (sl->watches_memory)
		sl_shrinker_unregister(&sl->shrinker);
	if (engine) {
		sl_engine_stop(engine);
		flush_work(&sl->complete);
		/* A last run may clear the timer, but cannot set it. */
		flush_work(&sl->run);
		cancel_delayed_work_sync(&sl->timer);
		cancel_work_sync(&sl->run);
	}
	seekless_lower_detach(&sl->lowers[SL_ORIGIN], sl->origin);
	seekless_lower_detach(&sl->lowers[SL_AREA], sl->area);
	cancel_delayed_work_sync(&sl->restart_work);
	cancel_work_sync(&sl->event_work);
	if (engine)
		sl_engine_destroy(engine);
	if (sl->work_queue)
		destroy_workqueue(sl->work_queue);
	if (sl->io_queue)
		destroy_workqueue(sl->io_queue);
	seekless_issuers_exit(&sl->issuers);
	seekless_gate_exit(&sl->gate);
	free_percpu(sl->cpus);
}
