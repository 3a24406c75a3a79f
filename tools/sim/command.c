// SPDX-License-Identifier: GPL-2.0
/*
 * A command's way below the target: it is split over the drives, takes effect
 * on the store when the last of them is done, and completes.
 */
#include "machine.h"

/* What a failed read leaves behind. */
#define GARBAGE 0xbd

struct piece {
	struct sim_queued queued;
	struct flight *flight;
};

/**
 * struct flight - a command under way
 * @completions: the store's count when it was sent
 * @landed: it has taken effect, or never will
 * @pieces: two for each member, since the area may lie inside the origin
 */
struct flight {
	struct sim_transit transit;
	struct list_head link;
	struct sim_timer timer;
	u64 completions;
	struct sim_undo *undo;
	bool landed;
	u32 nr_pieces;
	struct piece pieces[];
};

static struct sim_store *store_of(struct sim *sim, const struct flight *flight)
{
	return &sim->stores[flight->transit.command.place.device];
}

static struct sim_member *own_drive(struct sim *sim, enum sl_device device)
{
	if (device == SL_AREA && sim->nr_drives > sim->config.members)
		return &sim->members[sim->config.members];
	return NULL;
}

bool sim_is_volatile(struct sim *sim, enum sl_device device)
{
	const struct sim_member *member = own_drive(sim, device) ?:
								   sim->members;

	return member->queue.drive.model.write_cache_sectors;
}

static void read_into(struct sim *sim, const struct flight *flight, u32 at,
		      u32 sectors, void *data)
{
	const struct sim_command *command = &flight->transit.command;

	if (command->error)
		memset(data, GARBAGE, sim_bytes(sectors));
	else
		sim_store_read(store_of(sim, flight),
			       command->place.sector + at, sectors, data);
}

static void land_read(struct sim *sim, const struct flight *flight)
{
	const struct sim_command *command = &flight->transit.command;
	const struct sl_block *block;
	u32 at;

	if (flight->transit.data)
		read_into(sim, flight, 0, command->sectors,
			  flight->transit.data);
	if (!sim->config.data || !command->io ||
	    command->io->kind != SL_IO_FETCH)
		return;
	block = command->io->blocks;
	for (at = 0; at < command->sectors; at += SL_BLOCK_SECTORS) {
		read_into(sim, flight, at,
			  min(command->sectors - at, SL_BLOCK_SECTORS),
			  block->data);
		block = block->io_next;
	}
}

static void land_write(struct sim *sim, struct flight *flight)
{
	const struct sim_command *command = &flight->transit.command;
	u32 sectors = command->error ? command->landed_sectors :
				       command->sectors;
	struct sim_store *store = store_of(sim, flight);

	if (!sectors || (!sim->config.data && !flight->transit.data))
		return;
	if (sim->config.data)
		flight->undo = sim_store_journal(store, command->place.sector,
						 sectors);
	sim_store_write(store, command->place.sector, sectors,
			flight->transit.data);
}

static void land(struct sim *sim, struct flight *flight)
{
	if (flight->landed)
		return;
	flight->landed = true;
	if (flight->transit.command.op == SL_READ)
		land_read(sim, flight);
	else if (flight->transit.command.op != SL_FLUSH)
		land_write(sim, flight);
}

static void complete(struct sim *sim, struct sim_timer *timer)
{
	struct flight *flight = container_of(timer, struct flight, timer);
	const struct sim_command *command = &flight->transit.command;
	struct sim_store *store = store_of(sim, flight);

	if (flight->undo)
		sim_store_complete(
			store, flight->undo,
			(command->fua && !command->error) ||
				!sim_is_volatile(sim, command->place.device));
	if (command->op == SL_FLUSH && !command->error)
		sim_store_flush(store, flight->completions);
	list_del(&flight->link);
	flight->transit.done(sim, &flight->transit);
	free(flight);
}

static void proceed(struct sim *sim, struct flight *flight, u64 after_ns,
		    void (*step)(struct sim *sim, struct sim_timer *timer))
{
	flight->timer.fire = step;
	if (after_ns)
		sim_timer_at(sim, &flight->timer, sim_now_ns(sim) + after_ns);
	else
		step(sim, &flight->timer);
}

static void finish_piece(struct sim *sim, struct sim_queued *queued)
{
	struct flight *flight =
		container_of(queued, struct piece, queued)->flight;

	if (--flight->nr_pieces)
		return;
	land(sim, flight);
	proceed(sim, flight, flight->transit.command.linger_ns, complete);
}

static void serve_member(struct sim *sim, struct sim_timer *timer)
{
	struct sim_member *member = container_of(timer, struct sim_member,
						 timer);
	struct sim_queued *done = sim_queue_reap(&member->queue,
						 sim_now_ns(sim));
	struct sim_queued *next;

	sim_timer_at(sim, timer, disk_next_ns(&member->queue.drive));
	for (; done; done = next) {
		next = done->merged;
		finish_piece(sim, done);
	}
}

void sim_init_members(struct sim *sim)
{
	u32 i;

	for (i = 0; i < sim->nr_drives; i++) {
		sim_queue_init(&sim->members[i].queue, sim->config.scheduler);
		sim->members[i].timer.fire = serve_member;
		sim->members[i].timer.background = true;
	}
}

static void send_piece(struct sim *sim, struct flight *flight,
		       struct sim_member *member, sector_t start, sector_t end)
{
	static const enum disk_op ops[] = {
		[SL_READ] = DISK_READ,
		[SL_WRITE] = DISK_WRITE,
		[SL_ERASE] = DISK_DISCARD,
		[SL_FLUSH] = DISK_FLUSH,
	};
	struct piece *piece = &flight->pieces[flight->nr_pieces++];

	piece->flight = flight;
	piece->queued.command = (struct disk_command){
		.op = ops[flight->transit.command.op],
		.fua = flight->transit.command.fua,
		.sector = start,
		.sectors = end - start,
	};
	sim_queue_submit(&member->queue, &piece->queued, sim_now_ns(sim));
	sim_timer_at(sim, &member->timer, disk_next_ns(&member->queue.drive));
}

/* How many of the stripe's sectors below @sector lie on member @index. */
static sector_t share_below(const struct sim_config *config, u32 index,
			    sector_t sector)
{
	sector_t chunk = config->chunk_sectors, row = chunk * config->members;

	return sector / row * chunk +
	       clamp_t(s64, sector % row - index * chunk, 0, chunk);
}

/* A member's chunks go as one command, as the block layer would merge them. */
static void send_striped(struct sim *sim, struct flight *flight, sector_t start,
			 sector_t end)
{
	const struct sim_config *config = &sim->config;
	u32 i;

	for (i = 0; i < config->members; i++) {
		sector_t from = share_below(config, i,
					    config->start_sectors + start);
		sector_t to = share_below(config, i,
					  config->start_sectors + end);

		if (from < to || flight->transit.command.op == SL_FLUSH)
			send_piece(sim, flight, &sim->members[i], from, to);
	}
}

static void reach_drives(struct sim *sim, struct sim_timer *timer)
{
	struct flight *flight = container_of(timer, struct flight, timer);
	const struct sim_command *command = &flight->transit.command;
	struct sim_member *own = own_drive(sim, command->place.device);
	sector_t start = command->place.sector, end = start + command->sectors;
	sector_t at = sim->config.area_at_sectors;
	sector_t gap = own_drive(sim, SL_AREA) ? 0 : sim->config.area_sectors;

	if (own) {
		send_piece(sim, flight, own, start, end);
	} else if (command->op == SL_FLUSH) {
		send_striped(sim, flight, 0, 0);
	} else if (command->place.device == SL_AREA) {
		send_striped(sim, flight, at + start, at + end);
	} else {
		if (start < at)
			send_striped(sim, flight, start, min(end, at));
		if (end > at)
			send_striped(sim, flight, max(start, at) + gap,
				     end + gap);
	}
}

bool sim_fits(const struct sim_config *config, enum sl_device device,
	      sector_t sector, u32 sectors)
{
	sector_t size = device == SL_AREA ? config->area_sectors :
					    config->sectors;

	return sectors && sector <= size && sectors <= size - sector &&
	       !((sector | sectors) % config->logical_block_sectors);
}

/* The engine must never send what a real device would refuse. */
static void check_command(const struct sim_config *config,
			  const struct sim_command *command)
{
	const struct sl_place *place = &command->place;

	if (place->device == SL_AREA && !config->area_sectors)
		sim_die("a command for an area that does not exist");
	if (command->op == SL_FLUSH)
		return;
	if (!sim_fits(config, place->device, place->sector, command->sectors))
		sim_die("%u sectors at %llu do not fit the %s",
			command->sectors, place->sector,
			place->device == SL_AREA ? "area" : "origin");
	if (config->read_only && command->op != SL_READ)
		sim_die("a write to a read-only device");
}

static void lose(struct flight *flight)
{
	flight->transit.command.error = -EIO;
	flight->undo = NULL;
	flight->landed = true;
}

void sim_send(struct sim *sim, const struct sim_transit *transit)
{
	struct flight *flight = need_memory(
		malloc(sizeof(*flight) +
		       2 * sim->config.members * sizeof(struct piece)));

	check_command(&sim->config, &transit->command);
	*flight = (struct flight){
		.transit = *transit,
		.timer.background = true,
		.completions =
			sim->stores[transit->command.place.device].completions,
	};
	list_add_tail(&flight->link, &sim->commands);
	if (sim->power_off)
		lose(flight);
	else if (sim->intercept)
		sim->intercept(sim, &flight->transit.command,
			       sim->intercept_context);
	proceed(sim, flight, flight->transit.command.delay_ns, reach_drives);
}

void sim_intercept(struct sim *sim, sim_intercept_fn *intercept, void *context)
{
	sim->intercept = intercept;
	sim->intercept_context = context;
}

void sim_cut_power(struct sim *sim, u64 seed)
{
	u32 block_sectors = sim->config.logical_block_sectors;
	struct flight *flight;

	list_for_each_entry(flight, &sim->commands, link) {
		land(sim, flight);
		lose(flight);
	}
	sim_store_cut(&sim->stores[SL_ORIGIN], block_sectors, seed);
	sim_store_cut(&sim->stores[SL_AREA], block_sectors, seed << 1);
	sim->power_off = true;
}

void sim_restore_power(struct sim *sim)
{
	sim_unload(sim);
	sim->power_off = false;
}
