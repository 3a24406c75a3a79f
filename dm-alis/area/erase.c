// SPDX-License-Identifier: GPL-2.0
/*
 * Erasing stale data: what is left in the area of blocks that have since been
 * overwritten or discarded, or whose copies were dropped.
 *
 * Whatever leaves stale data behind flags its zone.  A sweep reads the flagged
 * zones, and zeroes each slot that is neither valid nor zero already.  Every
 * pass makes a sweep, and a secure erase is held until one has been made for it.
 *
 * The flags are in memory only.  The commit records how far each region has
 * ever been written, and resume flags all of that.
 */
#include "log.h"

/* Growing the written part costs a commit, so it grows in steps of this. */
#define EXTEND_SLOTS (16 * ALIS_ZONE_SLOTS)

void alis_mark_slots_stale(struct alis_area *area, u32 slot, u32 nr_slots)
{
	u32 zone;

	for (zone = slot / ALIS_ZONE_SLOTS;
	     nr_slots && zone <= (slot + nr_slots - 1) / ALIS_ZONE_SLOTS;
	     zone++)
		WRITE_ONCE(area->eraser.stale_zones[zone], true);
}

void alis_mark_stale(struct alis_area *area,
		     const struct alis_directory *directory,
		     const struct alis_copy *copy)
{
	u32 arc;

	for (arc = 0; arc < directory->nr_arcs; arc++)
		alis_mark_slots_stale(area, copy->slot + arc * copy->stride,
				      copy->nr_blocks);
}

static u32 written_end(const struct alis_area *area, enum alis_region_name name)
{
	u32 end =
		le32_to_cpu(area->super.commit.written_end[name - ALIS_COPIES]);
	const struct alis_region *region = alis_region(area, name);

	return clamp_t(u32, end ?: U32_MAX, region->first,
		       alis_region_end(region));
}

void alis_mark_all_stale(struct alis_area *area)
{
	u32 name, first;

	for (name = ALIS_COPIES; name < ALIS_REGIONS; name++) {
		first = alis_region(area, name)->first;
		alis_mark_slots_stale(area, first,
				      written_end(area, name) - first);
	}
}

static void set_written_end(struct alis_area *area, enum alis_region_name name,
			    u32 end)
{
	area->super.commit.written_end[name - ALIS_COPIES] = cpu_to_le32(end);
}

/* Both commits record it, as either may be lost. */
int alis_extend_written(struct alis_area *area, enum alis_region_name name,
			u32 end)
{
	u32 old = written_end(area, name);
	int error;

	if (end <= old)
		return 0;
	set_written_end(area, name, round_up(end, EXTEND_SLOTS));
	error = alis_commit(area) ?: alis_commit(area);
	if (error)
		set_written_end(area, name, old);
	return error;
}

static int trim(struct alis_area *area, enum alis_region_name name, u32 end)
{
	int error;

	end = max(round_up(end, EXTEND_SLOTS), alis_region(area, name)->first);
	if (end >= written_end(area, name))
		return 0;
	/* The zeroes are durable before any commit relies on them. */
	error = alis_flush(&area->batch, SL_AREA);
	if (!error)
		set_written_end(area, name, end);
	return error;
}

int alis_trim_written(struct alis_area *area)
{
	u32 paged_end = max(alis_directory_end(&area->replicas),
			    alis_log_end(area->log));
	int error = trim(area, ALIS_COPIES,
			 alis_directory_end(&area->directory));

	return error ?: trim(area, ALIS_PAGED, paged_end);
}

/* Needs no lock: if a write clears a bit meanwhile, it flags the zone again. */
static bool in_use(const struct alis_directory *directory, u32 slot)
{
	u32 next = alis_directory_from_slot(directory, slot + 1);
	u32 stride = next ? directory->copies[next - 1].stride : 0, arc;

	for (arc = 0; arc < directory->nr_arcs; arc++, slot -= stride) {
		const struct alis_copy *copy = alis_directory_at(directory,
								 slot);

		if (copy && (!arc || copy->stride == stride))
			return (READ_ONCE(copy->valid) | copy->dirty) &
			       BIT(slot - copy->slot);
	}
	return false;
}

/* Whether @slot is meant for data, and holds none that is needed. */
static bool is_unused(const struct alis_area *area, u32 slot)
{
	const struct alis_region *copies = alis_region(area, ALIS_COPIES);
	const struct alis_region *paged = alis_region(area, ALIS_PAGED);

	if (slot < alis_region_end(copies))
		return slot >= copies->first && !in_use(&area->directory, slot);
	return slot >= paged->first + ALIS_LOG_CHECKPOINTS &&
	       slot < alis_region_end(paged) && !in_use(&area->replicas, slot);
}

/* Slot @first + i goes with block i of the buffer. */
static int transfer_slots(struct alis_area *area, enum sl_op op, u32 first,
			  const bool *wanted)
{
	u32 i;

	for (i = 0; i < ALIS_ZONE_SLOTS; i++)
		if (wanted[i])
			alis_batch_merge(&area->batch, op,
					 alis_slot_place(first + i), i, 1);
	if (list_empty(&area->eraser.serving))
		return alis_batch_run(&area->batch);
	return alis_batch_run_urgent(&area->batch);
}

static int erase_zone(struct alis_area *area, u32 first)
{
	bool stale[ALIS_ZONE_SLOTS], unreadable;
	int error = 0;
	u32 i;

	for (i = 0; i < ALIS_ZONE_SLOTS; i++)
		stale[i] = is_unused(area, first + i);
	unreadable = transfer_slots(area, SL_READ, first, stale);
	for (i = 0; i < ALIS_ZONE_SLOTS && !unreadable; i++)
		stale[i] = stale[i] &&
			   memchr_inv(alis_batch_block(&area->batch, i), 0,
				      SL_BLOCK_BYTES);
	if (!memchr_inv(stale, false, sizeof(stale)))
		return 0;

	/* A read that was sent to a slot while it was valid must not get zeroes. */
	sl_area_barrier(area->policy);
	memset(area->batch.buffer, 0, ALIS_BATCH_BYTES);
	/* Flash keeps what is merely overwritten. */
	if (!area->eraser.no_secure_erase)
		error = transfer_slots(area, SL_ERASE, first, stale);
	if (error == -EOPNOTSUPP)
		area->eraser.no_secure_erase = true;
	else if (error)
		return error;
	return transfer_slots(area, SL_WRITE, first, stale);
}

int alis_erase_step(struct alis_area *area, u32 *next_zone)
{
	struct alis_eraser *eraser = &area->eraser;
	u8 *flag = memchr(eraser->stale_zones + *next_zone, true,
			  eraser->nr_zones - *next_zone);
	struct alis_log *log = area->log;
	u32 first;
	int error;

	if (!flag) {
		alis_log_unpause(log);
		return 0;
	}
	/* Recovery needs each unretired record whole, so retire them all. */
	first = (flag - eraser->stale_zones) * ALIS_ZONE_SLOTS;
	if (first < alis_log_end(log) &&
	    first + ALIS_ZONE_SLOTS > log->first_slot) {
		error = alis_log_pause(log);
		if (error)
			return error;
	} else {
		alis_log_unpause(log);
	}

	/* Waking takes the lock, which orders this before the look at masks. */
	WRITE_ONCE(*flag, false);
	alis_wake_worker(area, 0);
	*next_zone = first / ALIS_ZONE_SLOTS + 1;
	return erase_zone(area, first) ?: -EINPROGRESS;
}

/* An erase that went to a dirty extent would leave the old data at home. */
static int prepare_sweep(struct alis_area *area)
{
	const struct sl_request *request;
	int error;

	list_for_each_entry(request, &area->eraser.serving, link) {
		struct alis_range range = alis_blocks(request->sector,
						      request->sectors);

		if (alis_directory_find(&area->dirty, range.first, range.end)) {
			if (!alis_quiesce(&area->holds))
				return -EINPROGRESS;
			error = alis_clean_dirty(area);
			alis_unquiesce(&area->holds);
			return error ?: -EINPROGRESS;
		}
		/* A copy may have been dirty or filled since the request came. */
		sl_lock(area->policy);
		alis_invalidate(area, range);
		sl_unlock(area->policy);
	}
	alis_apply_deferred(area);
	return 0;
}

/* No pass runs until the requests have ended, so nothing is copied again. */
void alis_serve_secure_erases(struct alis_area *area)
{
	struct alis_eraser *eraser = &area->eraser;
	int error = 0;

	if (list_empty(&eraser->serving)) {
		sl_lock(area->policy);
		list_splice_tail_init(&area->holds.lists[ALIS_HOLD_ERASE],
				      &eraser->serving);
		sl_unlock(area->policy);
		eraser->next_zone = 0;
		alis_resume_writes(area);
	}
	if (READ_ONCE(area->lost))
		error = -EIO;
	else if (!eraser->next_zone)
		error = prepare_sweep(area);
	error = error ?: alis_erase_step(area, &eraser->next_zone);
	error = error ?: alis_flush(&area->batch, SL_AREA);
	if (error == -EINPROGRESS)
		return;
	if (error) {
		alis_lose_area(area, "Area cannot be erased");
		sl_log(area->policy, SL_LOG_ERROR,
		       "secure erase refused: the area has failed, and may keep a copy");
	}
	alis_resume_writes(area);
	alis_release(&area->holds, ALIS_HOLD_ERASE, &eraser->serving,
		     error ? -EIO : 0);
	alis_wake_worker(area, 0);
}
