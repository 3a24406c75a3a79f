// SPDX-License-Identifier: GPL-2.0
#include <lib/text/report.h>

#include "rig.h"

/* No request takes this long, however the disk is delayed. */
#define STUCK_NS (600ULL * NSEC_PER_SEC)
#define POLL_NS (5 * NSEC_PER_MSEC)

static const char *const op_names[] = { "read", "write", "erase", "flush" };

/* Makes a valid request of any @index and size. */
static struct extent fit(struct rig *rig, u32 index, u32 sectors)
{
	u32 unit = rig->config.logical_block_sectors;

	index = round_down(index % rig->oracle.nr_sectors, unit);
	sectors = min_t(u32, round_up(sectors, unit), MAX_REQUEST_SECTORS);
	return (struct extent){
		index,
		min(sectors, rig->island_sectors - index % rig->island_sectors)
	};
}

/* Most requests are whole blocks, as a file system makes them. */
static struct extent mostly_whole(struct rig *rig, u32 index, u32 sectors)
{
	if (rig_one_in(rig, 4))
		return fit(rig, index, sectors);
	return fit(rig, round_down(index, SL_BLOCK_SECTORS),
		   round_up(sectors, SL_BLOCK_SECTORS));
}

struct extent clients_extent(struct rig *rig, u32 size_bits)
{
	u32 index = rig_below(rig, rig->oracle.nr_sectors);

	return mostly_whole(rig, index, rig_magnitude(rig, size_bits));
}

/* @extent itself, or something that touches it or just misses it. */
static struct extent near(struct rig *rig, struct extent extent)
{
	u32 index;

	if (extent.sectors && rig_one_in(rig, 2))
		return fit(rig, extent.index, extent.sectors);
	index = extent.index - 8 + rig_below(rig, extent.sectors + 16);
	return mostly_whole(rig, index,
			    rig_magnitude(rig, rig->clients.size_bits));
}

static struct extent next_in_stream(struct rig *rig)
{
	struct extent *stream =
		&rig->clients.streams[rig_below(rig, NR_STREAMS)];
	struct extent extent;

	if (!stream->sectors || rig_one_in(rig, 150))
		*stream = clients_extent(rig, 6);
	extent = fit(rig, stream->index, stream->sectors);
	stream->index = extent.index + extent.sectors;
	return extent;
}

static struct extent ahead(struct rig *rig)
{
	struct clients *clients = &rig->clients;
	u32 hints = clients->hints_made - clients->hints_read;
	struct extent extent;

	if (hints && rig_one_in(rig, 2))
		return clients
			->hinted[(clients->hints_read + rig_below(rig, hints)) %
				 HINT_EXTENTS];
	extent = clients->streams[rig_below(rig, NR_STREAMS)];
	extent.index += rig_magnitude(rig, 11);
	return extent;
}

static struct extent close_to_stream(struct rig *rig)
{
	u32 index = rig->clients.streams[rig_below(rig, NR_STREAMS)].index;

	index += rig_magnitude(rig, 12);
	return mostly_whole(rig, index, rig_magnitude(rig, 5));
}

static struct extent choose_extent(struct rig *rig, enum pattern pattern)
{
	struct clients *clients = &rig->clients;

	switch (pattern) {
	case READ_STREAM:
		return next_in_stream(rig);
	case READ_HINTED:
		if (clients->hints_read != clients->hints_made)
			return clients
				->hinted[clients->hints_read++ % HINT_EXTENTS];
		fallthrough;
	case READ_RUN:
		return clients->run[clients->run_at++ % RUN_EXTENTS];
	case READ_HOT:
	case WRITE_HOT:
		return near(rig, clients->run[rig_below(rig, RUN_EXTENTS)]);
	case READ_CLOSE:
		return close_to_stream(rig);
	case READ_BACK:
	case WRITE_AGAIN:
		return near(rig,
			    clients->written[rig_below(rig, RECENT_WRITES)]);
	case WRITE_AHEAD:
		return near(rig, ahead(rig));
	case WRITE_IN_FLIGHT:
		return near(rig, clients->in_flight);
	default:
		return clients_extent(rig, clients->size_bits);
	}
}

static enum pattern choose_pattern(struct rig *rig)
{
	const u32 *weights = rig->clients.weights;
	enum pattern pattern;
	u32 total = 0, draw;

	for (pattern = 0; pattern < PATTERNS; pattern++)
		total += weights[pattern];
	if (!total)
		return READ_ANYWHERE;
	draw = rig_below(rig, total);
	for (pattern = 0; draw >= weights[pattern]; pattern++)
		draw -= weights[pattern];
	return pattern;
}

static void rest(struct client *client)
{
	struct rig *rig = client->rig;

	if (!rig->clients.stopped &&
	    client - rig->clients.all < rig->clients.depth)
		sim_timer_at(rig->sim, &client->timer,
			     sim_now_ns(rig->sim) +
				     rig_magnitude(rig,
						   rig->clients.think_bits));
}

static void scribble(struct sim *sim, struct sim_timer *timer)
{
	struct client *client = container_of(timer, struct client, scribbler);

	client->scribble = client->op;
	oracle_start(&client->rig->oracle, &client->scribble);
	rig_trace(client->rig, "stamp %#x changes to %#x", client->op.stamp,
		  client->scribble.stamp);
}

static void stop_scribbling(struct client *client)
{
	sim_timer_cancel(client->rig->sim, &client->scribbler);
	if (client->scribble.sectors)
		oracle_end(&client->rig->oracle, &client->scribble, false,
			   false);
	client->scribble.sectors = 0;
}

static void end_request(struct sim *sim, struct sim_request *request)
{
	struct client *client = container_of(request, struct client, request);
	struct rig *rig = client->rig;
	const char *fault;

	rig_trace(rig, "ended %s %llu+%u: %d", op_names[request->op],
		  request->sector, request->sectors, request->error);
	stop_scribbling(client);
	/* Once the power is off, nobody is left to hear of a success. */
	fault = oracle_end(&rig->oracle, &client->op,
			   !request->error && !rig->power_off,
			   !rig->config.write_cache ||
				   (request->op == SL_WRITE && request->fua));
	if (request->error && !client->may_fail && !rig->power_off &&
	    !rig->injector.data_at_risk &&
	    !(request->secure && rig->injector.nr_errors))
		fault = "it failed, though the origin did not";
	if (fault)
		rig_fail(rig, "%s %llu+%u: %s", op_names[request->op],
			 request->sector, request->sectors, fault);
	client->busy = false;
	rest(client);
}

static void start_request(struct sim *sim, struct sim_timer *timer)
{
	struct client *client = container_of(timer, struct client, timer);
	struct sim_request *request = &client->request;
	struct rig *rig = client->rig;
	enum pattern pattern = choose_pattern(rig);
	struct extent extent = { 0 };

	if (rig->power_off)
		return;
	*request = (struct sim_request){ .data = client->op.data,
					 .done = end_request };
	if (pattern == FLUSH) {
		request->op = SL_FLUSH;
	} else if (pattern < WRITE_AHEAD || rig->config.read_only) {
		extent = choose_extent(rig, pattern);
		request->readahead = rig_one_in(rig, 16);
		request->meta = rig_one_in(rig, 4);
	} else {
		extent = choose_extent(rig, pattern);
		request->op = rig_one_in(rig, 8) ? SL_ERASE : SL_WRITE;
		request->secure = request->op == SL_ERASE &&
				  rig_one_in(rig, rig->clients.secure_odds);
		request->fua = request->op == SL_WRITE && rig_one_in(rig, 4);
		request->sync = request->fua || !rig_one_in(rig, 4);
		rig->clients.written[rig_below(rig, RECENT_WRITES)] = extent;
	}
	request->sector = rig_sector(rig, extent.index);
	request->sectors = extent.sectors;
	client->op.op = request->op;
	client->op.index = extent.index;
	client->op.sectors = extent.sectors;
	client->busy = true;
	client->may_fail = false;
	rig->clients.nr_requests++;
	oracle_start(&rig->oracle, &client->op);
	rig_trace(rig, "start %s %llu+%u%s, tick %u, stamp %#x",
		  op_names[request->op], request->sector, request->sectors,
		  request->fua ? " fua" : "", client->op.start,
		  client->op.stamp);
	if (request->op == SL_WRITE && rig_one_in(rig, 4))
		sim_timer_at(sim, &client->scribbler,
			     sim_now_ns(sim) + rig_magnitude(rig, 24));
	sim_submit(sim, request);
}

void clients_init(struct rig *rig)
{
	struct client *client;

	for (client = rig->clients.all; client < rig->clients.all + MAX_CLIENTS;
	     client++) {
		client->rig = rig;
		client->timer.fire = start_request;
		client->scribbler.fire = scribble;
		client->op.data = need_memory(
			malloc(MAX_REQUEST_SECTORS * ORACLE_SECTOR_BYTES));
		client->op.before = need_memory(malloc(
			MAX_REQUEST_SECTORS * sizeof(*client->op.before)));
	}
	clients_change_run(rig, 1);
}

void clients_free(struct rig *rig)
{
	u32 i;

	for (i = 0; i < MAX_CLIENTS; i++) {
		free(rig->clients.all[i].op.data);
		free(rig->clients.all[i].op.before);
	}
}

void clients_change_run(struct rig *rig, u32 odds)
{
	u32 i;

	for (i = 0; i < RUN_EXTENTS; i++)
		if (rig_one_in(rig, odds))
			rig->clients.run[i] = clients_extent(rig, 5);
}

void clients_start(struct rig *rig)
{
	u32 i;

	rig->clients.stopped = false;
	for (i = 0; i < MAX_CLIENTS; i++)
		if (!rig->clients.all[i].busy)
			rest(&rig->clients.all[i]);
}

/* Lets a little time pass, and returns whether any request is under way. */
static bool watch(struct rig *rig)
{
	bool busy = false;
	u32 i;

	sim_sleep(rig->sim, POLL_NS);
	for (i = 0; i < MAX_CLIENTS; i++) {
		const struct sim_request *request =
			&rig->clients.all[i].request;

		if (!rig->clients.all[i].busy)
			continue;
		if (sim_now_ns(rig->sim) - request->submitted_ns > STUCK_NS)
			rig_fail(rig, "%s %llu+%u never ends",
				 op_names[request->op], request->sector,
				 request->sectors);
		busy = true;
	}
	return busy;
}

void clients_stop(struct rig *rig)
{
	u32 i;

	rig->clients.stopped = true;
	for (i = 0; i < MAX_CLIENTS; i++)
		sim_timer_cancel(rig->sim, &rig->clients.all[i].timer);
	while (watch(rig))
		;
}

void clients_run(struct rig *rig, u32 count)
{
	u64 goal = rig->clients.nr_requests + count;

	if (!rig->power_off)
		clients_start(rig);
	while (rig->clients.nr_requests < goal && !rig->power_off)
		watch(rig);
}

void clients_allow_error(struct rig *rig, sector_t sector, u64 sectors)
{
	u32 i;

	for (i = 0; i < MAX_CLIENTS; i++) {
		struct client *client = &rig->clients.all[i];
		const struct sim_request *request = &client->request;

		if (sectors ? request->sector < sector + sectors &&
				      sector < request->sector +
						       request->sectors :
			      request->op == SL_FLUSH)
			client->may_fail = true;
	}
}
