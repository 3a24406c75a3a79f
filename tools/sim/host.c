// SPDX-License-Identifier: GPL-2.0
/* The operations of core/host.h, carried out on the simulated machine. */
#include "machine.h"

/* Every cache block's buffer, when no data is kept. */
static char no_data[SL_BLOCK_BYTES];

static struct sim_target *to_target(struct sl_host *host)
{
	return container_of(host, struct sim_target, host);
}

static struct sim *to_sim(struct sl_host *host)
{
	return to_target(host)->sim;
}

static u64 host_now_ns(struct sl_host *host)
{
	return sim_now_ns(to_sim(host));
}

/* The clock may run inside the engine, when a test preempts it. */
static void run_engine(struct sim *sim, struct sim_timer *timer)
{
	struct sim_target *target = timer->context;

	target->run_again = true;
	if (target->running)
		return;
	target->running = true;
	while (target->run_again) {
		target->run_again = false;
		sl_engine_run(target->host.engine);
	}
	target->running = false;
}

static void host_wake(struct sl_host *host)
{
	struct sim_target *target = to_target(host);

	if (!target->run.slot)
		sim_timer_at(target->sim, &target->run, 0);
}

static void run_completer(struct sim *sim, struct sim_timer *timer)
{
	struct sim_target *target = timer->context;

	target->complete_again = true;
	if (target->completing)
		return;
	target->completing = true;
	while (target->complete_again) {
		target->complete_again = false;
		sl_engine_complete(target->host.engine);
	}
	target->completing = false;
}

static void host_wake_completer(struct sl_host *host)
{
	struct sim_target *target = to_target(host);

	if (!target->complete.slot)
		sim_timer_at(target->sim, &target->complete, 0);
}

static void host_set_timer(struct sl_host *host, u64 when_ns)
{
	sim_timer_at(to_sim(host), &to_target(host)->alarm, when_ns);
}

static void work(struct sim *sim, void *context)
{
	struct sim_target *target = context;

	while (target->work_again) {
		target->work_again = false;
		sl_engine_work(target->host.engine);
		/* Time must pass, or a chain of batches would stop the clock. */
		sim_sleep(sim, SIM_WORK_NS);
	}
	target->working = 0;
	sim_notify(sim);
}

static void host_start_work(struct sl_host *host)
{
	struct sim_target *target = to_target(host);

	target->work_again = true;
	if (target->working)
		return;
	target->working = 1;
	sim_spawn_background(target->sim, work, target);
}

static void host_stop_work(struct sl_host *host)
{
	sim_wait(to_sim(host), &to_target(host)->working);
}

static void host_notify(struct sl_host *host)
{
	sim_notify(to_sim(host));
}

static void host_wait(struct sl_host *host, const u32 *pending)
{
	sim_wait(to_sim(host), pending);
}

static void *host_alloc_data(struct sl_host *host)
{
	if (shim_allocation_fails && shim_allocation_fails())
		return NULL;
	return to_sim(host)->config.data ? malloc(SL_BLOCK_BYTES) : no_data;
}

static void host_free_data(struct sl_host *host, void *data)
{
	if (data != no_data)
		free(data);
}

static void *payload(struct sim *sim, struct sl_request *request)
{
	return sim->config.data ? sim_client_request(request)->data : NULL;
}

static void host_copy_in(struct sl_host *host, struct sl_request *request,
			 void *buffer)
{
	const void *data = payload(to_sim(host), request);

	if (data)
		memcpy(buffer, data, sim_bytes(request->sectors));
	else
		memset(buffer, 0, sim_bytes(request->sectors));
}

static void host_copy_out(struct sl_host *host, struct sl_request *request)
{
	size_t skip = sim_bytes(request->sector % SL_BLOCK_SECTORS);
	size_t left = sim_bytes(request->sectors);
	const struct sl_block *block = request->blocks;
	void *data = payload(to_sim(host), request);

	sim_charge_hit(to_sim(host), request);
	for (; data && left; block = block->next, skip = 0) {
		size_t bytes = min(left, SL_BLOCK_BYTES - skip);

		data = mempcpy(data, block->data + skip, bytes);
		left -= bytes;
	}
}

static void host_log(struct sl_host *host, enum sl_log_level level,
		     const char *line)
{
	struct sim *sim = to_sim(host);
	size_t length = strlen(sim->log), half = sizeof(sim->log) / 2;

	if (sim->config.verbose)
		fprintf(stderr, "[%12.6f] %s\n", sim_now_ns(sim) / 1e9, line);
	if (length > half) {
		memmove(sim->log, sim->log + length - half, half);
		length = half;
	}
	snprintf(sim->log + length, sizeof(sim->log) - length, "%s\n", line);
}

static void host_count_bypassed(struct sl_host *host, u64 *reads, u64 *writes)
{
	*reads += to_target(host)->nr_bypassed[SL_READ];
	*writes += to_target(host)->nr_bypassed[SL_WRITE];
}

static void end_io(struct sim *sim, const struct sim_transit *transit)
{
	struct sl_host *host = transit->context;

	sl_engine_io_done(host->engine, transit->command.io,
			  transit->command.error);
}

static void host_start_io(struct sl_host *host, struct sl_io *io)
{
	struct sim_transit transit = {
		.command = { io->op, io->place, io->sectors, .io = io },
		.done = end_io,
		.context = host,
	};

	if (io->kind == SL_IO_REQUEST) {
		struct sl_request *request = container_of(io, struct sl_request,
							  io);
		void *data = payload(to_sim(host), request);

		transit.command.fua = request->fua;
		if (data && io->op != SL_ERASE)
			transit.data = data + sim_bytes(request->done_sectors);
	} else if (io->kind == SL_IO_TRANSFER) {
		struct sl_transfer *transfer =
			container_of(io, struct sl_transfer, io);

		transit.command.fua = transfer->fua;
		transit.data = transfer->data;
	}
	sim_send(to_sim(host), &transit);
}

static void host_finish(struct sl_host *host, struct sl_request *request,
			int error)
{
	sim_finish_request(to_sim(host), request, error);
}

static int host_open_area(struct sl_host *host, const char *name,
			  struct sl_setup *setup, const char **reason)
{
	const struct sim_config *config = &to_sim(host)->config;

	if (!config->area_sectors) {
		*reason = "The simulated machine has no area";
		return -ENODEV;
	}
	setup->area_sectors = config->area_sectors;
	setup->write_cache |= sim_is_volatile(to_sim(host), SL_AREA);
	return 0;
}

static const struct sl_host_ops host_ops = {
	.now_ns = host_now_ns,
	.wake = host_wake,
	.wake_completer = host_wake_completer,
	.set_timer = host_set_timer,
	.start_work = host_start_work,
	.notify = host_notify,
	.alloc_data = host_alloc_data,
	.free_data = host_free_data,
	.copy_in = host_copy_in,
	.log = host_log,
	.count_bypassed = host_count_bypassed,
	.start_io = host_start_io,
	.copy_out = host_copy_out,
	.finish = host_finish,
	.wait = host_wait,
	.stop_work = host_stop_work,
	.open_area = host_open_area,
};

static __attribute__((constructor)) void load_core(void)
{
	if (sl_core_init())
		abort();
}

void sim_host_init(struct sim *sim, struct sim_target *target)
{
	*target = (struct sim_target){
		.host.ops = &host_ops,
		.host.ram_mb = sim->config.ram_mb,
		.host.data_bytes = SL_BLOCK_BYTES,
		.sim = sim,
		.run = { run_engine, target, .background = true },
		.complete = { run_completer, target, .background = true },
		.alarm = { run_engine, target, .background = true },
	};
}

void sim_host_stop(struct sim_target *target)
{
	sim_timer_cancel(target->sim, &target->run);
	sim_timer_cancel(target->sim, &target->alarm);
	sim_timer_cancel(target->sim, &target->complete);
}
