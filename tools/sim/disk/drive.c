// SPDX-License-Identifier: GPL-2.0
/* The drive's firmware: tags, what the cache can serve, and what goes next. */
#include "arm.h"
#include "cache.h"

int disk_init(struct disk_drive *drive, const struct disk_model *model)
{
	if (disk_model_fault(model))
		return -EINVAL;
	memset(drive, 0, sizeof(*drive));
	drive->model = *model;
	drive->random = model->seed;
	INIT_LIST_HEAD(&drive->waiting);
	INIT_LIST_HEAD(&drive->tagged);
	INIT_LIST_HEAD(&drive->finished);
	disk_cache_init(&drive->cache);
	if (model->rotation_ns)
		disk_platter_init(&drive->platter, &drive->model);
	return 0;
}

static void finish(struct disk_drive *drive, struct disk_command *command,
		   u64 when_ns)
{
	struct list_head *before = drive->finished.prev;

	command->done_ns = when_ns + drive->model.overhead_ns +
			   disk_jitter_ns(drive);
	while (before != &drive->finished &&
	       list_entry(before, struct disk_command, link)->done_ns >
		       command->done_ns)
		before = before->prev;
	list_add(&command->link, before);
}

static bool moves_data(const struct disk_command *command)
{
	return (command->op == DISK_READ || command->op == DISK_WRITE) &&
	       command->sectors;
}

static u64 cross_bus(struct disk_drive *drive,
		     const struct disk_command *command, u64 now_ns)
{
	if (!moves_data(command))
		return now_ns;
	drive->bus_free_ns = max(drive->bus_free_ns, now_ns) +
			     div_u64((u64)command->sectors * DISK_SECTOR_BYTES *
					     NSEC_PER_MSEC,
				     drive->model.bus_kb_per_s);
	return drive->bus_free_ns;
}

/* On a partial hit, the command's spot moves to the first missing sector. */
static bool read_from_cache(struct disk_drive *drive, struct disk_command *read,
			    struct disk_segment *segment, u64 now_ns)
{
	if (!segment || read->fua || read->sector < segment->start ||
	    read->sector >= segment->end)
		return false;
	segment->used_ns = now_ns;
	if (disk_command_end(read) > segment->end) {
		read->spot = disk_locate(&drive->platter, segment->end);
		return false;
	}
	drive->counters.cache_hits++;
	disk_arm_read_on(drive, segment, read, now_ns);
	return true;
}

static bool needs_arm(struct disk_drive *drive, struct disk_command *command,
		      u64 now_ns)
{
	if (!drive->model.rotation_ns || !moves_data(command))
		return false;
	command->spot = disk_locate(&drive->platter, command->sector);
	if (command->op == DISK_WRITE) {
		disk_forget(drive, command->sector, disk_command_end(command));
		return !disk_is_cacheable(drive, command) ||
		       !disk_absorb(drive, command);
	}
	if (!command->fua && disk_is_dirty(drive, command)) {
		drive->counters.cache_hits++;
		return false;
	}
	return !read_from_cache(drive, command,
				disk_find_segment(drive, command->sector),
				now_ns);
}

/* As on SATA, a flush is not queued: the drive must first fall idle. */
static bool flush_must_wait(const struct disk_drive *drive,
			    const struct disk_command *command)
{
	return command->op == DISK_FLUSH && drive->model.write_cache_sectors &&
	       (drive->nr_tagged || drive->cache.dirty_sectors);
}

static void hand_out_tags(struct disk_drive *drive, u64 now_ns)
{
	struct disk_command *command, *later;

	list_for_each_entry_safe(command, later, &drive->waiting, link) {
		if (drive->nr_tagged == drive->model.tags ||
		    flush_must_wait(drive, command))
			break;
		list_del(&command->link);
		if (needs_arm(drive, command, now_ns)) {
			list_add_tail(&command->link, &drive->tagged);
			drive->nr_tagged++;
		} else {
			finish(drive, command,
			       cross_bus(drive, command, now_ns));
		}
	}
}

/* The last access may have read what others want, or made room for them. */
static void serve_tagged(struct disk_drive *drive, u64 now_ns)
{
	struct disk_command *command, *later;

	list_for_each_entry_safe(command, later, &drive->tagged, link) {
		bool served;

		if (command->op == DISK_READ)
			served = read_from_cache(drive, command,
						 drive->arm.filling, now_ns);
		else
			served = disk_is_cacheable(drive, command) &&
				 disk_absorb(drive, command);
		if (!served)
			continue;
		list_del(&command->link);
		drive->nr_tagged--;
		finish(drive, command, cross_bus(drive, command, now_ns));
	}
}

struct choice {
	u64 now_ns;
	u32 angle_ns;
	struct disk_command *best;
	s64 best_cost;
};

/* Shortest positioning first, less a credit for the time spent waiting. */
static void consider(const struct disk_drive *drive, struct choice *choice,
		     struct disk_command *command)
{
	s64 cost = disk_arm_distance_ns(drive, command, choice->angle_ns,
					choice->now_ns);

	if (drive->model.aging)
		cost = cost * drive->model.aging -
		       (s64)(choice->now_ns - command->arrived_ns);
	if (!choice->best || cost < choice->best_cost) {
		choice->best = command;
		choice->best_cost = cost;
	}
}

/* Dirty extents give way to commands, until a write waits for their room. */
static struct disk_command *take_best(struct disk_drive *drive, u64 now_ns)
{
	struct choice choice = { .now_ns = now_ns };
	struct disk_command *command;
	bool cache_full = false;

	choice.angle_ns = disk_angle_ns(&drive->platter, now_ns);
	list_for_each_entry(command, &drive->tagged, link) {
		if (disk_is_cacheable(drive, command))
			cache_full = true;
		else
			consider(drive, &choice, command);
	}
	if (cache_full || !choice.best)
		list_for_each_entry(command, &drive->cache.dirty, link)
			consider(drive, &choice, command);

	list_del(&choice.best->link);
	return choice.best;
}

/* With @on_stream, the arm has just served a sequential read. */
static void start_next(struct disk_drive *drive, bool on_stream, u64 now_ns)
{
	if (drive->active || (!drive->nr_tagged && !drive->cache.dirty_sectors))
		return;
	if (on_stream)
		drive->active = disk_arm_plan_readahead(drive);
	if (!drive->active)
		drive->active = take_best(drive, now_ns);
	disk_arm_start(drive, drive->active, now_ns);
}

static void advance(struct disk_drive *drive, u64 now_ns)
{
	while (drive->active && drive->arm.free_ns <= now_ns) {
		struct disk_command *command = drive->active;
		u64 then_ns = drive->arm.free_ns;
		bool on_stream;

		drive->active = NULL;
		on_stream = disk_arm_finish(drive, command);
		if (command != &drive->arm.readahead &&
		    !disk_retire_extent(drive, command)) {
			drive->nr_tagged--;
			finish(drive, command, then_ns);
		}
		serve_tagged(drive, then_ns);
		hand_out_tags(drive, then_ns);
		start_next(drive, on_stream, then_ns);
	}
}

static void count(struct disk_counters *counters,
		  const struct disk_command *command)
{
	if (command->op == DISK_READ) {
		counters->reads++;
		counters->read_sectors += command->sectors;
	} else if (command->op == DISK_WRITE) {
		counters->writes++;
		counters->written_sectors += command->sectors;
	} else if (command->op == DISK_FLUSH) {
		counters->flushes++;
	}
}

void disk_submit(struct disk_drive *drive, struct disk_command *command,
		 u64 now_ns)
{
	advance(drive, now_ns);
	disk_arm_catch_up(drive, now_ns);
	count(&drive->counters, command);
	command->arrived_ns = now_ns;
	list_add_tail(&command->link, &drive->waiting);
	hand_out_tags(drive, now_ns);
	start_next(drive, false, now_ns);
}

static struct disk_command *first_finished(const struct disk_drive *drive)
{
	if (list_empty(&drive->finished))
		return NULL;
	return list_first_entry(&drive->finished, struct disk_command, link);
}

u64 disk_next_ns(const struct disk_drive *drive)
{
	const struct disk_command *first = first_finished(drive);
	u64 next_ns = first ? first->done_ns : DISK_NEVER;

	/* Nothing that follows from the arm's access completes any sooner. */
	if (drive->active)
		next_ns = min(next_ns,
			      drive->arm.free_ns + drive->model.overhead_ns);
	return next_ns;
}

struct disk_command *disk_reap(struct disk_drive *drive, u64 now_ns)
{
	struct disk_command *command;

	advance(drive, now_ns);
	command = first_finished(drive);
	if (!command || command->done_ns > now_ns)
		return NULL;
	list_del(&command->link);
	return command;
}

void disk_drop_cache(struct disk_drive *drive)
{
	disk_forget(drive, 0, drive->model.sectors);
}
