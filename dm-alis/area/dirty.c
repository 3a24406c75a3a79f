// SPDX-License-Identifier: GPL-2.0
/*
 * Dirty extents: parts of copies that take writes in place of home (RunHeat).
 *
 * A pass ends by recording them and the next begins by writing them back.  So
 * the table on the disk changes only while writes are quiesced and both places
 * hold the same data, and a write itself never waits for metadata.
 */
#include "area.h"

bool alis_route_dirty(struct alis_area *area, struct sl_route *route,
		      enum sl_routing *routing)
{
	struct alis_range range = alis_blocks(route->sector, route->sectors);
	struct alis_copy *extent = alis_directory_find(&area->dirty,
						       range.first, range.end);

	sl_assert_locked(area->policy);
	if (!extent)
		return false;
	if (range.first < extent->home) {
		route->sectors = sl_block_sector(extent->home) - route->sector;
		return false;
	}
	if (route->op != SL_READ) {
		if (extent - area->dirty.copies >= area->nr_writable) {
			sl_request_finish(area->policy, route->request, -EIO);
			*routing = SL_ROUTE_HOLD;
			return true;
		}
		extent->written = true;
	}
	route->sectors =
		min_t(u64, route->sectors,
		      sl_block_sector(alis_copy_end(extent)) - route->sector);
	route->place = alis_copy_place(extent, route->sector);
	*routing = SL_ROUTE_GO;
	return true;
}

static u32 table_bytes(u32 count)
{
	return count * sizeof(struct alis_disk_owner);
}

static void add_table_transfer(struct alis_area *area, enum sl_op op,
			       enum alis_region_name name, u32 count)
{
	alis_batch_add(&area->batch, op,
		       alis_slot_place(alis_region(area, name)->first), 0,
		       DIV_ROUND_UP(table_bytes(count), SL_BLOCK_BYTES));
}

static int read_table(struct alis_area *area, enum alis_region_name name,
		      u32 count)
{
	const struct alis_disk_owner *records = area->batch.buffer;
	u64 next = 0;
	int error;
	u32 i;

	add_table_transfer(area, SL_READ, name, count);
	error = alis_batch_run_urgent(&area->batch);
	if (error)
		return error;
	if (alis_crc(0, records, table_bytes(count)) !=
	    le32_to_cpu(area->super.commit.owners_crc))
		return -EBADMSG;

	for (i = 0; i < count; i++) {
		if (!alis_owner_valid(&area->super, &records[i], &next))
			return -EBADMSG;
		area->dirty.copies[i] = (struct alis_copy){
			.home = le64_to_cpu(records[i].home),
			.slot = le32_to_cpu(records[i].slot),
			.nr_blocks = le32_to_cpu(records[i].nr_blocks),
			.written = true,
		};
	}
	return 0;
}

int alis_load_dirty(struct alis_area *area)
{
	u32 count = le32_to_cpu(area->super.commit.nr_owners);
	int error = 0;

	alis_directory_clear(&area->dirty);
	if (count && read_table(area, ALIS_OWNERS_0, count))
		error = read_table(area, ALIS_OWNERS_1, count);
	while (!error && count--)
		alis_directory_push(&area->dirty);
	area->nr_writable = area->dirty.nr_copies;
	return error;
}

/* Puts the first @count extents in the buffer, and returns their checksum. */
static u32 encode_table(struct alis_area *area, u32 count)
{
	struct alis_disk_owner *records = area->batch.buffer;
	u32 i;

	memset(records, 0, round_up(table_bytes(count), SL_BLOCK_BYTES));
	for (i = 0; i < count; i++) {
		const struct alis_copy *extent = &area->dirty.copies[i];

		records[i].home = cpu_to_le64(extent->home);
		records[i].slot = cpu_to_le32(extent->slot);
		records[i].nr_blocks = cpu_to_le32(extent->nr_blocks);
	}
	return alis_crc(0, records, table_bytes(count));
}

/* Both commits must agree before writes rely on them, as either may be lost. */
static int commit_table(struct alis_area *area, u32 count)
{
	struct alis_disk_commit *commit = &area->super.commit;

	commit->nr_owners = cpu_to_le32(count);
	commit->owners_crc = cpu_to_le32(encode_table(area, count));
	return alis_commit(area) ?: alis_commit(area);
}

/* Tells the copy that @extent is part of whether writes now come to it. */
static void mark_copy(struct alis_area *area, const struct alis_copy *extent,
		      bool dirty)
{
	struct alis_copy *copy = alis_directory_at(&area->directory,
						   extent->slot);
	u32 mask;

	/* After a crash, the snapshot may be older than the table. */
	if (!copy)
		return;
	mask = alis_copy_mask(copy, extent->home, alis_copy_end(extent));
	copy->dirty = dirty ? copy->dirty | mask : copy->dirty & ~mask;
	if (mask & ~copy->valid)
		alis_mark_stale(area, &area->directory, copy);
}

u32 alis_max_dirty(const struct alis_area *area)
{
	return alis_region(area, ALIS_OWNERS_0)->nr_slots * SL_BLOCK_BYTES /
	       table_bytes(1);
}

/* Fills the table with what is still valid of @chosen, and returns the count. */
static u32 take_valid(struct alis_area *area,
		      const struct alis_directory *chosen)
{
	u32 count = 0, i, mask, offset, length;

	alis_apply_deferred(area);
	for (i = 0; i < chosen->nr_copies; i++) {
		const struct alis_copy *part = chosen->by_home[i];
		const struct alis_copy *copy =
			alis_directory_at(&area->directory, part->slot);

		mask = alis_copy_mask(copy, part->home, alis_copy_end(part));
		mask &= READ_ONCE(copy->valid);
		while (count < alis_max_dirty(area) &&
		       (length = alis_take_stretch(&mask, &offset)))
			area->dirty.copies[count++] = (struct alis_copy){
				.home = copy->home + offset,
				.slot = copy->slot + offset,
				.nr_blocks = length,
			};
	}
	return count;
}

int alis_make_dirty(struct alis_area *area, const struct alis_directory *chosen)
{
	u32 count = take_valid(area, chosen);
	int error;

	if (!count)
		return 0;
	/* The copies and the table are durable before a commit names them. */
	encode_table(area, count);
	add_table_transfer(area, SL_WRITE, ALIS_OWNERS_0, count);
	add_table_transfer(area, SL_WRITE, ALIS_OWNERS_1, count);
	error = alis_batch_run_urgent(&area->batch);
	error = error ?: alis_flush(&area->batch, SL_AREA);
	if (error)
		return error;
	error = commit_table(area, count);

	while (count--) {
		sl_lock(area->policy);
		mark_copy(area, alis_directory_push(&area->dirty), true);
		area->nr_writable = error ? 0 : area->dirty.nr_copies;
		sl_unlock(area->policy);
	}
	return error;
}

/* Writes back one batch from the end of the table, and shortens the table. */
int alis_clean_dirty(struct alis_area *area)
{
	struct alis_directory *dirty = &area->dirty;
	u32 count;
	int error;

	for (count = dirty->nr_copies; count; count--) {
		const struct alis_copy *extent = &dirty->copies[count - 1];

		if (extent->written &&
		    !alis_queue_write_back(&area->batch, extent->home,
					   extent->slot, extent->nr_blocks))
			break;
	}
	/* Home is durable before a commit stops naming the slots. */
	error = alis_write_back(&area->batch);
	error = error ?: alis_flush(&area->batch, SL_ORIGIN);
	if (error)
		return error;
	error = commit_table(area, count);

	sl_lock(area->policy);
	area->nr_writable = min(area->nr_writable, count);
	while (!error && dirty->nr_copies > count) {
		mark_copy(area, &dirty->copies[--dirty->nr_copies], false);
		sl_unlock(area->policy);
		sl_lock(area->policy);
	}
	sl_unlock(area->policy);
	return error;
}
