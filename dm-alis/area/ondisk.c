// SPDX-License-Identifier: GPL-2.0
/* Encoding and checking the area's metadata. */
#include "ondisk.h"

#define SNAPSHOT_SHARE 16
#define SNAPSHOT_MAX_SLOTS (48 * SL_BLOCKS_PER_MB)
#define OWNERS_SHARE 64

/* Runs and heat gain far more than replicas, so they get this much first. */
#define UNSHARED_SLOTS (256 * SL_BLOCKS_PER_MB)

static u32 block_crc(const void *block)
{
	const u32 after = sizeof(struct alis_disk_signature);
	const __le32 zero = 0;
	u32 crc;

	crc = alis_crc(0, block, offsetof(struct alis_disk_signature, crc));
	crc = alis_crc(crc, &zero, sizeof(zero));
	return alis_crc(crc, block + after, SL_BLOCK_BYTES - after);
}

void alis_sign(void *block, const char *magic)
{
	struct alis_disk_signature *signature = block;

	memcpy(signature->magic, magic, ALIS_MAGIC_BYTES);
	signature->version = cpu_to_le32(ALIS_VERSION);
	signature->crc = cpu_to_le32(block_crc(block));
}

enum alis_validity alis_check_signature(const void *block, const char *magic)
{
	const struct alis_disk_signature *signature = block;

	if (!memchr_inv(block, 0, SL_BLOCK_BYTES))
		return ALIS_BLANK;
	if (memcmp(signature->magic, magic, ALIS_MAGIC_BYTES))
		return ALIS_FOREIGN;
	/* A later version may place or compute its checksum otherwise. */
	if (le32_to_cpu(signature->version) > ALIS_VERSION)
		return ALIS_NEWER;
	if (!signature->version ||
	    le32_to_cpu(signature->crc) != block_crc(block))
		return ALIS_DAMAGED;
	return ALIS_VALID;
}

void alis_geometry_init(struct alis_geometry *geometry, sector_t area_sectors,
			u32 flags, u32 paged_percent)
{
	u32 total = min_t(u64, sl_block_at(area_sectors), ALIS_MAX_SLOTS);
	u32 snapshot = min(total / SNAPSHOT_SHARE, SNAPSHOT_MAX_SLOTS);
	u32 sizes[ALIS_REGIONS] = { snapshot, snapshot };
	u32 next = ALIS_FIXED_SLOTS;
	u32 rest, i;

	if (flags & ALIS_HIDDEN_ORIGIN) {
		sizes[ALIS_OWNERS_0] = min(total / OWNERS_SHARE,
					   ALIS_OWNERS_MAX_SLOTS);
		sizes[ALIS_OWNERS_1] = sizes[ALIS_OWNERS_0];
	}
	rest = total - next - 2 * snapshot - 2 * sizes[ALIS_OWNERS_0];
	if (rest > UNSHARED_SLOTS)
		sizes[ALIS_PAGED] = (rest - UNSHARED_SLOTS) / 100 *
				    paged_percent;
	sizes[ALIS_COPIES] = rest - sizes[ALIS_PAGED];

	geometry->flags = flags;
	geometry->nr_slots = total;
	for (i = 0; i < ALIS_REGIONS; i++) {
		geometry->regions[i] = (struct alis_region){ next, sizes[i] };
		next += sizes[i];
	}
}

void alis_encode_header(const struct alis_geometry *geometry, void *block)
{
	struct alis_disk_header *header = block;
	u32 i;

	memset(block, 0, SL_BLOCK_BYTES);
	header->flags = cpu_to_le32(geometry->flags);
	header->nr_slots = cpu_to_le32(geometry->nr_slots);
	for (i = 0; i < ALIS_REGIONS; i++) {
		const struct alis_region *region = &geometry->regions[i];

		header->regions[i].first = cpu_to_le32(region->first);
		header->regions[i].nr_slots = cpu_to_le32(region->nr_slots);
	}
	alis_sign(block, ALIS_HEADER_MAGIC);
}

static bool same_size(const struct alis_region *pair, u32 max_slots)
{
	return pair[0].nr_slots == pair[1].nr_slots &&
	       pair[0].nr_slots <= max_slots;
}

static enum alis_validity decode_header(const struct alis_disk_header *header,
					struct alis_geometry *geometry)
{
	enum alis_validity validity = alis_check_signature(header,
							   ALIS_HEADER_MAGIC);
	u64 next = ALIS_FIXED_SLOTS;
	u32 i;

	if (validity != ALIS_VALID)
		return validity;
	geometry->flags = le32_to_cpu(header->flags);
	geometry->nr_slots = le32_to_cpu(header->nr_slots);
	if (geometry->flags & ~ALIS_HIDDEN_ORIGIN)
		return ALIS_NEWER;

	for (i = 0; i < ALIS_REGIONS; i++) {
		struct alis_region *region = &geometry->regions[i];

		region->first = le32_to_cpu(header->regions[i].first);
		region->nr_slots = le32_to_cpu(header->regions[i].nr_slots);
		if (region->first < next)
			return ALIS_DAMAGED;
		next = (u64)region->first + region->nr_slots;
	}
	if (next > geometry->nr_slots || geometry->nr_slots > ALIS_MAX_SLOTS ||
	    !same_size(&geometry->regions[ALIS_SNAPSHOT_0],
		       SNAPSHOT_MAX_SLOTS) ||
	    !same_size(&geometry->regions[ALIS_OWNERS_0],
		       ALIS_OWNERS_MAX_SLOTS))
		return ALIS_DAMAGED;
	return ALIS_VALID;
}

void alis_commit_init(struct alis_disk_commit *commit,
		      const struct alis_geometry *geometry)
{
	u32 i;

	for (i = ALIS_COPIES; i < ALIS_REGIONS; i++)
		commit->written_end[i - ALIS_COPIES] =
			cpu_to_le32(geometry->regions[i].first);
}

void alis_encode_commit(const struct alis_disk_commit *commit, void *block)
{
	memset(block, 0, SL_BLOCK_BYTES);
	memcpy(block, commit, sizeof(*commit));
	alis_sign(block, ALIS_COMMIT_MAGIC);
}

u32 alis_commit_slot(const struct alis_disk_commit *commit)
{
	return ALIS_COMMIT_SLOT + (le64_to_cpu(commit->sequence) & 1);
}

static bool region_holds(const struct alis_geometry *geometry,
			 enum alis_region_name name, u64 bytes)
{
	return bytes <= (u64)geometry->regions[name].nr_slots << SL_BLOCK_SHIFT;
}

static bool samples_valid(const struct alis_disk_commit *commit)
{
	u64 end = sl_block_at(le64_to_cpu(commit->origin_sectors));
	u32 i;

	for (i = 0; i < le32_to_cpu(commit->nr_samples); i++)
		if (i == ALIS_SAMPLES ||
		    le64_to_cpu(commit->samples[i].block) >= end)
			return false;
	return true;
}

static bool commit_valid(const struct alis_geometry *geometry,
			 const struct alis_disk_commit *commit, u32 slot)
{
	u64 owner_bytes = (u64)le32_to_cpu(commit->nr_owners) *
			  sizeof(struct alis_disk_owner);
	u32 snapshot = le32_to_cpu(commit->snapshot);

	return alis_check_signature(commit, ALIS_COMMIT_MAGIC) == ALIS_VALID &&
	       alis_commit_slot(commit) == slot && samples_valid(commit) &&
	       snapshot <= ALIS_SNAPSHOT_1 &&
	       region_holds(geometry, snapshot, alis_snapshot_bytes(commit)) &&
	       region_holds(geometry, ALIS_OWNERS_0, owner_bytes);
}

enum alis_validity alis_decode_super(const void *blocks, sector_t area_sectors,
				     struct alis_super *super)
{
	enum alis_validity validity = decode_header(blocks, &super->geometry);
	const struct alis_disk_commit *newest = NULL;
	u32 slot;

	if (validity != ALIS_VALID)
		return validity;
	if (super->geometry.nr_slots > sl_block_at(area_sectors))
		return ALIS_TRUNCATED;

	super->commit_lost = false;
	for (slot = ALIS_COMMIT_SLOT; slot < ALIS_FIXED_SLOTS; slot++) {
		const struct alis_disk_commit *commit = blocks +
							slot * SL_BLOCK_BYTES;

		if (!commit_valid(&super->geometry, commit, slot))
			super->commit_lost = true;
		else if (!newest || le64_to_cpu(commit->sequence) >
					    le64_to_cpu(newest->sequence))
			newest = commit;
	}
	if (!newest)
		return ALIS_NO_COMMIT;
	super->commit = *newest;
	return ALIS_VALID;
}

const char *alis_validity_text(enum alis_validity validity)
{
	static const char *const texts[] = {
		[ALIS_VALID] = "Area is sound",
		[ALIS_BLANK] = "Area is blank",
		[ALIS_FOREIGN] =
			"Area holds unrecognised data; zero its first 4 KiB to give it up",
		[ALIS_NEWER] = "Area was made by a newer version of Seekless",
		[ALIS_DAMAGED] = "Area header is damaged",
		[ALIS_TRUNCATED] =
			"Area is truncated: smaller than its header says",
		[ALIS_NO_COMMIT] = "Area is damaged: neither commit is sound",
	};

	return texts[validity];
}

u32 alis_record_bytes(enum alis_section section)
{
	static const u8 bytes[ALIS_SECTIONS] = {
		[ALIS_SECTION_COPIES] = sizeof(struct alis_disk_copy),
		[ALIS_SECTION_UNITS] = sizeof(struct alis_disk_unit),
		[ALIS_SECTION_VERTICES] = sizeof(struct alis_disk_vertex),
		[ALIS_SECTION_EDGES] = sizeof(struct alis_disk_edge),
	};

	return bytes[section];
}

u64 alis_snapshot_bytes(const struct alis_disk_commit *commit)
{
	u64 bytes = 0;
	u32 i;

	for (i = 0; i < ALIS_SECTIONS; i++)
		bytes += (u64)le32_to_cpu(commit->nr_records[i]) *
			 alis_record_bytes(i);
	return bytes;
}

static bool in_origin(const struct alis_super *super, __le64 first,
		      u32 nr_blocks, u32 max_blocks)
{
	u64 end = sl_block_at(le64_to_cpu(super->commit.origin_sectors));

	return nr_blocks && nr_blocks <= max_blocks && nr_blocks <= end &&
	       le64_to_cpu(first) <= end - nr_blocks;
}

static bool in_copies(const struct alis_super *super, u64 slot, u32 nr_blocks)
{
	const struct alis_region *copies =
		&super->geometry.regions[ALIS_COPIES];

	return slot >= copies->first &&
	       slot + nr_blocks <= alis_region_end(copies);
}

static bool copy_valid(const struct alis_super *super,
		       const struct alis_disk_copy *copy, u64 *next)
{
	u32 nr_blocks = le16_to_cpu(copy->nr_blocks);
	u64 slot = le32_to_cpu(copy->slot);

	if (slot < *next)
		return false;
	*next = slot + nr_blocks;
	return in_origin(super, copy->home, nr_blocks, ALIS_COPY_BLOCKS) &&
	       in_copies(super, slot, nr_blocks) &&
	       le32_to_cpu(copy->valid) < BIT_ULL(nr_blocks) &&
	       le16_to_cpu(copy->kind) < ALIS_KINDS;
}

static bool seen_valid(__le16 seen)
{
	return seen && le16_to_cpu(seen) <= U8_MAX;
}

bool alis_record_valid(const struct alis_super *super,
		       enum alis_section section, const void *record, u64 *next)
{
	u32 nr_vertices =
		le32_to_cpu(super->commit.nr_records[ALIS_SECTION_VERTICES]);
	const struct alis_disk_vertex *vertex = record;
	const struct alis_disk_unit *unit = record;
	const struct alis_disk_edge *edge = record;

	switch (section) {
	case ALIS_SECTION_COPIES:
		return copy_valid(super, record, next);
	case ALIS_SECTION_UNITS:
		return in_origin(super, unit->block, 1, 1) &&
		       seen_valid(unit->seen);
	case ALIS_SECTION_VERTICES:
		return in_origin(super, vertex->first,
				 le16_to_cpu(vertex->nr_blocks),
				 ALIS_EXTENT_BLOCKS) &&
		       seen_valid(vertex->seen);
	default:
		return le32_to_cpu(edge->from) < nr_vertices &&
		       le32_to_cpu(edge->to) < nr_vertices &&
		       edge->from != edge->to && edge->weight;
	}
}

bool alis_owner_valid(const struct alis_super *super,
		      const struct alis_disk_owner *owner, u64 *next)
{
	u32 nr_blocks = le32_to_cpu(owner->nr_blocks);
	u64 home = le64_to_cpu(owner->home);

	if (home < *next)
		return false;
	*next = home + nr_blocks;
	return in_origin(super, owner->home, nr_blocks, ALIS_COPY_BLOCKS) &&
	       in_copies(super, le32_to_cpu(owner->slot), nr_blocks);
}
