// SPDX-License-Identifier: GPL-2.0
/* A client's request, from its submission to its callback. */
#include "machine.h"

/* As in the kernel, the engine sees one request a tick that could bypass it. */
#define TICK_NS (4 * NSEC_PER_MSEC)

/* The simulator's side of a request, as a bio's private data is the target's. */
struct bio {
	struct sl_request request;
	struct sim_request *client;
	struct list_head link;
	struct sim_timer timer;
	u64 processor_ns;
	void *copy;
};

struct sim_request *sim_client_request(struct sl_request *request)
{
	return container_of(request, struct bio, request)->client;
}

static void call_client(struct sim *sim, struct sim_timer *timer)
{
	struct bio *bio = container_of(timer, struct bio, timer);
	struct sim_request *client = bio->client;

	free(bio->copy);
	free(bio);
	sim->clock.clients--;
	if (!--sim->nr_requests && sim->suspended)
		sim_notify(sim);
	if (client->done && !sim->ending)
		client->done(sim, client);
}

void sim_charge_hit(struct sim *sim, struct sl_request *request)
{
	struct bio *bio = container_of(request, struct bio, request);

	bio->processor_ns += sim->config.hit_ns;
	if (sim->config.copy_mb_per_s)
		bio->processor_ns += sim_bytes(request->sectors) *
				     NSEC_PER_USEC / sim->config.copy_mb_per_s;
}

void sim_finish_request(struct sim *sim, struct sl_request *request, int error)
{
	struct bio *bio = container_of(request, struct bio, request);

	if (bio->timer.slot)
		sim_die("a request was finished twice");
	bio->client->error = error;
	sim_timer_at(sim, &bio->timer, sim_now_ns(sim) + bio->processor_ns);
}

static void end_bare(struct sim *sim, const struct sim_transit *transit)
{
	sim_finish_request(sim, transit->context, transit->command.error);
}

static void end_bypassed(struct sim *sim, const struct sim_transit *transit)
{
	if (!sl_engine_bypassed(sim_engine(sim), transit->context,
				transit->command.error))
		end_bare(sim, transit);
}

static void end_passed(struct sim *sim, const struct sim_transit *transit)
{
	sl_engine_passed(sim_engine(sim), transit->context,
			 transit->command.error);
}

/* Copies a kept write's payload to its blocks, or else compares the two. */
static void visit_blocks(const struct sl_request *request, const void *data,
			 bool fill)
{
	size_t skip = sim_bytes(request->sector % SL_BLOCK_SECTORS);
	size_t left = sim_bytes(request->sectors);
	const struct sl_block *block = request->blocks;

	for (; left; block = block->next, skip = 0) {
		size_t bytes = min(left, SL_BLOCK_BYTES - skip);

		if (fill)
			memcpy(block->data + skip, data, bytes);
		else if (memcmp(block->data + skip, data, bytes))
			sim_die("the buffers of a write changed in flight");
		data += bytes;
		left -= bytes;
	}
}

static void end_copied(struct sim *sim, const struct sim_transit *transit)
{
	struct bio *bio = container_of(transit->context, struct bio, request);

	if (bio->copy)
		visit_blocks(&bio->request, bio->copy, false);
	end_passed(sim, transit);
}

static void send_home(struct sim *sim, struct bio *bio, sim_transit_fn *done)
{
	const struct sim_request *client = bio->client;
	const struct sim_transit transit = {
		.command.op = client->op,
		.command.place = { SL_ORIGIN, client->sector },
		.command.sectors = client->sectors,
		.command.fua = client->fua,
		.data = sim->config.data && client->op != SL_ERASE ?
				bio->copy ?: client->data :
				NULL,
		.done = done,
		.context = &bio->request,
	};

	sim_send(sim, &transit);
}

/* The drives take one flat buffer, which stands in for the blocks. */
static void send_copy_home(struct sim *sim, struct bio *bio)
{
	size_t bytes = sim_bytes(bio->request.sectors);

	if (shim_allocation_fails && shim_allocation_fails()) {
		sl_engine_keep_nothing(sim_engine(sim), &bio->request);
		send_home(sim, bio, end_passed);
		return;
	}
	sim_charge_hit(sim, &bio->request);
	if (sim->config.data) {
		bio->copy = need_memory(calloc(1, bytes));
		if (bio->client->data)
			memcpy(bio->copy, bio->client->data, bytes);
		visit_blocks(&bio->request, bio->copy, true);
	}
	send_home(sim, bio, end_copied);
}

static bool is_valid(const struct sim_config *config,
		     const struct sim_request *client)
{
	if (client->op == SL_FLUSH)
		return !client->sectors;
	return sim_fits(config, SL_ORIGIN, client->sector, client->sectors) &&
	       (client->op == SL_READ || !config->read_only);
}

static bool bypasses(struct sim *sim, const struct sl_request *request)
{
	struct sim_target *target = sim->target;

	if (!sl_engine_may_bypass(sim_engine(sim), request))
		return false;
	if (target->sampled_tick != sim_now_ns(sim) / TICK_NS) {
		target->sampled_tick = sim_now_ns(sim) / TICK_NS;
		return false;
	}
	target->nr_bypassed[request->op]++;
	return true;
}

static void map_bio(struct sim *sim, struct bio *bio)
{
	struct sl_engine *engine = sim_engine(sim);
	struct sl_request *request = &bio->request;

	sim->nr_requests++;
	if (!is_valid(&sim->config, bio->client)) {
		sim_finish_request(sim, request, -EINVAL);
		return;
	}
	if (!engine) {
		send_home(sim, bio, end_bare);
		return;
	}
	if (bypasses(sim, request)) {
		send_home(sim, bio, end_bypassed);
		return;
	}
	switch (sl_engine_submit(engine, request)) {
	case SL_PASS:
		send_home(sim, bio, end_passed);
		break;
	case SL_PASS_COPY:
		send_copy_home(sim, bio);
		break;
	case SL_HIT:
		sim_finish_request(sim, request, 0);
		break;
	case SL_TAKEN:
		break;
	}
}

void sim_submit(struct sim *sim, struct sim_request *client)
{
	struct bio *bio = need_memory(malloc(sizeof(*bio)));

	/* The rest of the request is left as it came, as in the kernel. */
	bio->request.op = client->op;
	bio->request.fua = client->fua;
	bio->request.sync = client->sync;
	bio->request.secure = client->secure;
	bio->request.readahead = client->readahead;
	bio->request.idle_class = client->idle_class;
	bio->request.issuer = client->issuer;
	bio->request.nowait = false;
	bio->request.may_keep = client->op == SL_WRITE;
	bio->request.meta = client->meta;
	bio->request.sector = client->sector;
	bio->request.sectors = client->sectors;
	bio->client = client;
	bio->copy = NULL;
	bio->processor_ns = SIM_REQUEST_NS;
	bio->timer = (struct sim_timer){ call_client, .background = true };
	client->submitted_ns = sim_now_ns(sim);
	sim->clock.clients++;
	if (sim->suspended)
		list_add_tail(&bio->link, &sim->held);
	else
		map_bio(sim, bio);
}

void sim_hold_requests(struct sim *sim)
{
	sim->suspended = true;
	sim_wait(sim, &sim->nr_requests);
}

void sim_release_requests(struct sim *sim)
{
	sim->suspended = sim->ending;
	while (!list_empty(&sim->held)) {
		struct bio *bio = list_first_entry(&sim->held, struct bio,
						   link);

		list_del(&bio->link);
		if (sim->ending)
			free(bio);
		else
			map_bio(sim, bio);
	}
}

static void wake_client(struct sim *sim, struct sim_request *request)
{
	sim_wake(sim, request->context);
}

int sim_io(struct sim *sim, struct sim_request *request)
{
	struct sim_sleeper sleeper = { 0 };

	request->done = wake_client;
	request->context = &sleeper;
	sim_submit(sim, request);
	sim_block(sim, &sleeper);
	request->context = NULL;
	return request->error;
}

static int sync_io(struct sim *sim, enum sl_op op, sector_t sector, u32 sectors,
		   void *data)
{
	struct sim_request request = { op, sector, sectors, .sync = true,
				       .data = data };

	return sim_io(sim, &request);
}

int sim_read(struct sim *sim, sector_t sector, u32 sectors, void *data)
{
	return sync_io(sim, SL_READ, sector, sectors, data);
}

int sim_write(struct sim *sim, sector_t sector, u32 sectors, const void *data)
{
	return sync_io(sim, SL_WRITE, sector, sectors, (void *)data);
}

int sim_erase(struct sim *sim, sector_t sector, u32 sectors)
{
	return sync_io(sim, SL_ERASE, sector, sectors, NULL);
}

int sim_flush(struct sim *sim)
{
	return sync_io(sim, SL_FLUSH, 0, 0, NULL);
}
