// SPDX-License-Identifier: GPL-2.0
/*
 * A pass ends by making copies of blocks that get written their owners, and
 * the next begins by bringing those home.  So the table on the disk changes
 * only while no write is under way and both places hold the same data, and a
 * write itself never waits for metadata.
 */
#include "../alis.h"
#include "../order.h"

int alis_owners_init(struct alis_owners *owners)
{
	owners->table = kvcalloc(ALIS_MAX_OWNERS, sizeof(*owners->table),
				 GFP_KERNEL);
	return owners->table ? 0 : -ENOMEM;
}

void alis_owners_destroy(struct alis_owners *owners)
{
	kvfree(owners->table);
}

static sl_blocknr_t owner_end(const struct alis_owner *owner)
{
	return owner->home + owner->nr_blocks;
}

struct alis_owner *alis_owner_in(const struct alis_owners *owners,
				 sl_blocknr_t first, sl_blocknr_t end)
{
	u32 low = 0, high = owners->nr_owners;

	while (low < high) {
		u32 middle = low + (high - low) / 2;

		if (owner_end(&owners->table[middle]) <= first)
			low = middle + 1;
		else
			high = middle;
	}
	if (low == owners->nr_owners || owners->table[low].home >= end)
		return NULL;
	return &owners->table[low];
}

bool alis_route_to_owner(struct alis *alis, struct sl_route *route,
			 enum sl_routing *routing)
{
	struct alis_owners *owners = &alis->owners;
	struct alis_owner *owner;
	sector_t start;

	owner = alis_owner_in(owners, sl_block_at(route->sector),
			      sl_block_after(route->sector + route->sectors));
	if (!owner)
		return false;
	start = sl_block_sector(owner->home);
	if (route->sector < start) {
		route->sectors = start - route->sector;
		return false;
	}

	if (route->op != SL_READ) {
		if (owner - owners->table >= owners->nr_certain) {
			alis_gate_refuse(alis, route->request);
			*routing = SL_ROUTE_HOLD;
			return true;
		}
		owner->dirty = true;
	}
	route->sectors =
		min_t(u64, route->sectors,
		      sl_block_sector(owner_end(owner)) - route->sector);
	route->place = alis_slot_place(owner->slot);
	route->place.sector += route->sector - start;
	*routing = SL_ROUTE_GO;
	return true;
}

static u32 table_bytes(u32 nr_owners)
{
	return nr_owners * sizeof(struct alis_disk_owner);
}

static void add_table_transfer(struct alis *alis, enum sl_op op,
			       enum alis_region_name name, u32 nr_owners)
{
	u32 slot = alis->super.geometry.regions[name].first;

	alis_batch_add(&alis->batch, op, alis_slot_place(slot), 0,
		       DIV_ROUND_UP(table_bytes(nr_owners), SL_BLOCK_BYTES));
}

static int read_table(struct alis *alis, enum alis_region_name name)
{
	const struct alis_disk_owner *records = alis->batch.buffer;
	u32 nr_owners = le32_to_cpu(alis->super.commit.nr_owners);
	u64 next = 0;
	int error;
	u32 i;

	add_table_transfer(alis, SL_READ, name, nr_owners);
	error = alis_batch_run_now(alis);
	if (error)
		return error;
	if (alis_crc(0, records, table_bytes(nr_owners)) !=
	    le32_to_cpu(alis->super.commit.owners_crc))
		return -EBADMSG;

	for (i = 0; i < nr_owners; i++) {
		if (!alis_owner_sound(&alis->super, &records[i], &next))
			return -EBADMSG;
		alis->owners.table[i] = (struct alis_owner){
			.home = le64_to_cpu(records[i].home),
			.slot = le32_to_cpu(records[i].slot),
			.nr_blocks = le32_to_cpu(records[i].nr_blocks),
			.dirty = true,
		};
	}
	return 0;
}

int alis_load_owners(struct alis *alis)
{
	u32 nr_owners = le32_to_cpu(alis->super.commit.nr_owners);
	int error = 0;

	if (nr_owners && read_table(alis, ALIS_OWNERS_0))
		error = read_table(alis, ALIS_OWNERS_1);
	alis->owners.nr_owners = error ? 0 : nr_owners;
	alis->owners.nr_certain = alis->owners.nr_owners;
	return error;
}

/* Puts the first @nr_owners in the buffer, and returns their checksum. */
static u32 encode_table(struct alis *alis, u32 nr_owners)
{
	struct alis_disk_owner *records = alis->batch.buffer;
	u32 i;

	memset(records, 0, round_up(table_bytes(nr_owners), SL_BLOCK_BYTES));
	for (i = 0; i < nr_owners; i++) {
		const struct alis_owner *owner = &alis->owners.table[i];

		records[i].home = cpu_to_le64(owner->home);
		records[i].slot = cpu_to_le32(owner->slot);
		records[i].nr_blocks = cpu_to_le32(owner->nr_blocks);
	}
	return alis_crc(0, records, table_bytes(nr_owners));
}

/* Both commits must agree before writes rely on them, as either may rot. */
static int commit_owners(struct alis *alis, u32 nr_owners)
{
	struct alis_disk_commit *commit = &alis->super.commit;

	commit->nr_owners = cpu_to_le32(nr_owners);
	commit->owners_crc = cpu_to_le32(encode_table(alis, nr_owners));
	return alis_commit(alis) ?: alis_commit(alis);
}

/* Tells the copies whether writes to an owner's blocks now come to them. */
static void mark_copy(struct alis *alis, const struct alis_owner *owner,
		      bool owned)
{
	struct alis_overlap overlap =
		alis_overlap(&alis->directory, owner->home, owner_end(owner));
	struct alis_copy *copy;

	while ((copy = alis_overlap_next(&overlap))) {
		u32 mask = alis_copy_mask(copy, owner->home, owner_end(owner));

		if (copy->slot - copy->home == owner->slot - owner->home)
			copy->owned = owned ? copy->owned | mask :
					      copy->owned & ~mask;
	}
}

/* The valid blocks of @copy that get written and have no owner yet. */
static u32 claimable(struct alis *alis, const struct alis_copy *copy)
{
	u32 valid = READ_ONCE(copy->valid);
	u32 mask = 0;
	u32 i;

	for (i = 0; i < copy->nr_blocks; i++) {
		struct alis_unit *unit = alis_heat_find(&alis->heat,
							copy->home + i);

		if ((valid & BIT(i)) && unit && unit->writes &&
		    !unit->planned) {
			unit->planned = 1;
			mask |= BIT(i);
		}
	}
	return mask;
}

static u32 choose_owners(struct alis *alis, enum alis_kind kind, u32 count)
{
	u32 limit = alis->super.geometry.regions[ALIS_OWNERS_0].nr_slots *
		    SL_BLOCK_BYTES / sizeof(struct alis_disk_owner);
	u32 i, offset, length;

	for (i = 0; i < alis->directory.nr_copies; i++) {
		const struct alis_copy *copy = &alis->directory.copies[i];
		u32 mask = copy->kind == kind ? claimable(alis, copy) : 0;

		while (count < limit &&
		       (length = alis_take_stretch(&mask, &offset)))
			alis->owners.table[count++] = (struct alis_owner){
				.home = copy->home + offset,
				.slot = copy->slot + offset,
				.nr_blocks = length,
			};
		cond_resched();
	}
	return count;
}

static int by_home(const void *left, const void *right)
{
	const struct alis_owner *a = left, *b = right;

	return alis_order(a->home, b->home);
}

int alis_claim_blocks(struct alis *alis)
{
	struct alis_owners *owners = &alis->owners;
	unsigned long flags;
	u32 count, i;
	int error;

	for (i = 0; i < alis->heat.capacity; i++)
		alis->heat.units[i].planned = 0;
	count = choose_owners(alis, ALIS_RUN, 0);
	count = choose_owners(alis, ALIS_HEAT, count);
	if (!count)
		return 0;
	alis_sort(owners->table, count, by_home);

	/* The copies and the table are durable before a commit names them. */
	encode_table(alis, count);
	add_table_transfer(alis, SL_WRITE, ALIS_OWNERS_0, count);
	add_table_transfer(alis, SL_WRITE, ALIS_OWNERS_1, count);
	error = alis_batch_run_now(alis) ?: alis_flush(alis, SL_AREA);
	if (error)
		return error;
	error = commit_owners(alis, count);

	for (i = 0; i < count; i++) {
		flags = sl_lock(&alis->policy);
		mark_copy(alis, &owners->table[i], true);
		owners->nr_owners = i + 1;
		owners->nr_certain = error ? 0 : i + 1;
		sl_unlock(&alis->policy, flags);
	}
	return error;
}

/*
 * Moves the dirty owners at the end of the table, as many as make a batch,
 * from the area into the buffer or from there home.
 */
static int move_dirty(struct alis *alis, enum sl_op op, u32 *nr_left)
{
	struct alis_batch *batch = &alis->batch;
	u32 block = 0;

	for (*nr_left = alis->owners.nr_owners; *nr_left; --*nr_left) {
		const struct alis_owner *owner =
			&alis->owners.table[*nr_left - 1];

		if (!owner->dirty)
			continue;
		if (batch->nr_transfers == ALIS_BATCH_COPIES ||
		    block + owner->nr_blocks > ALIS_BATCH_BLOCKS)
			break;
		alis_batch_add(batch, op,
			       op == SL_READ ? alis_slot_place(owner->slot) :
					       alis_home_place(owner->home),
			       block, owner->nr_blocks);
		block += owner->nr_blocks;
	}
	return alis_batch_run_now(alis);
}

int alis_release_batch(struct alis *alis)
{
	struct alis_owners *owners = &alis->owners;
	unsigned long flags;
	u32 nr_left;
	int error;

	/* Home is durable before a commit stops naming the copies. */
	error = move_dirty(alis, SL_READ, &nr_left)	     ?:
			move_dirty(alis, SL_WRITE, &nr_left) ?:
			alis_flush(alis, SL_ORIGIN);
	if (error)
		return error;
	error = commit_owners(alis, nr_left);

	flags = sl_lock(&alis->policy);
	owners->nr_certain = min(owners->nr_certain, nr_left);
	while (!error && owners->nr_owners > nr_left)
		mark_copy(alis, &owners->table[--owners->nr_owners], false);
	sl_unlock(&alis->policy, flags);
	return error;
}
