/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the area holds, byte for byte; see Documentation/on-disk-format.rst.
 * Nothing here does I/O, so the target and the tools share it.
 */
#ifndef ALIS_ONDISK_H
#define ALIS_ONDISK_H

#include <seekless/request.h>

#define ALIS_HEADER_MAGIC "SLAREA\r\n"
#define ALIS_COMMIT_MAGIC "SLCOMMIT"
#define ALIS_MAGIC_BYTES 8
#define ALIS_VERSION 1

/* A slot is a block of the area.  The first three are fixed. */
#define ALIS_HEADER_SLOT 0
#define ALIS_COMMIT_SLOT 1
#define ALIS_COMMITS 2
#define ALIS_FIXED_SLOTS (ALIS_COMMIT_SLOT + ALIS_COMMITS)

#define ALIS_MIN_SLOTS SL_BLOCKS_PER_MB
#define ALIS_MAX_SLOTS BIT(31)
#define ALIS_OWNERS_MAX_SLOTS 64U
#define ALIS_PAGED_PERCENT 50

/* The longest copy: each of its blocks has one bit in a u32. */
#define ALIS_COPY_BLOCKS 32
/* The longest read that is remembered in one piece. */
#define ALIS_EXTENT_BLOCKS 256
#define ALIS_SAMPLES 16

enum alis_region_name {
	ALIS_SNAPSHOT_0,
	ALIS_SNAPSHOT_1,
	ALIS_OWNERS_0, /* both are empty unless the origin is hidden */
	ALIS_OWNERS_1,
	ALIS_COPIES,
	ALIS_PAGED, /* rotational replicas and eager writes; may be empty */
	ALIS_REGIONS,
};

/* The origin lies behind a disk label, where only the target writes. */
#define ALIS_HIDDEN_ORIGIN BIT(0)

/* Starts the header and each commit.  @crc covers the block, itself as 0. */
struct alis_disk_signature {
	u8 magic[ALIS_MAGIC_BYTES];
	__le32 version;
	__le32 crc;
} __packed;

/* Written once, when the area is formatted. */
struct alis_disk_header {
	struct alis_disk_signature signature;
	__le32 flags;
	__le32 nr_slots;
	struct {
		__le32 first;
		__le32 nr_slots;
	} __packed regions[ALIS_REGIONS];
} __packed;

/* A snapshot is one array of records for each section, in this order. */
enum alis_section {
	ALIS_SECTION_COPIES,
	ALIS_SECTION_UNITS,
	ALIS_SECTION_VERTICES,
	ALIS_SECTION_EDGES,
	ALIS_SECTIONS,
};

/* The target was shut down cleanly, and nothing has been written since. */
#define ALIS_CLEAN BIT(0)

struct alis_disk_sample {
	__le64 block;
	__le32 crc;
	__le32 blank;
} __packed;

/*
 * The two commits are written alternately; the higher @sequence counts.  The
 * format's word for a dirty extent is "owner".  @written_end has a slot for
 * the copies and one for the paged region: from there on the region holds no
 * data of the origin.  0 stands for the region's end.
 */
struct alis_disk_commit {
	struct alis_disk_signature signature;
	__le64 sequence;
	__le32 flags;
	__le32 origin_id;
	__le64 origin_sectors;
	__le64 origin_offset_sectors;
	__le32 snapshot;
	__le32 snapshot_crc;
	__le32 nr_records[ALIS_SECTIONS];
	__le32 nr_owners;
	__le32 owners_crc;
	__le32 interval_age_s;
	__le32 nr_samples;
	struct alis_disk_sample samples[ALIS_SAMPLES];
	__le32 written_end[ALIS_REGIONS - ALIS_COPIES];
} __packed;

enum alis_kind {
	ALIS_RUN,
	ALIS_HEAT,
	ALIS_KINDS,
};

struct alis_disk_copy {
	__le64 home;
	__le32 slot;
	__le32 group;
	__le32 valid;
	__le16 nr_blocks;
	__le16 kind;
} __packed;

struct alis_disk_unit {
	__le64 block;
	__le32 reads;
	__le16 writes;
	__le16 seen;
} __packed;

struct alis_disk_vertex {
	__le64 first;
	__le16 nr_blocks;
	__le16 seen;
} __packed;

struct alis_disk_edge {
	__le32 from;
	__le32 to;
	__le32 weight;
} __packed;

struct alis_disk_owner {
	__le64 home;
	__le32 slot;
	__le32 nr_blocks;
} __packed;

#define ALIS_MAX_OWNERS                           \
	(ALIS_OWNERS_MAX_SLOTS * SL_BLOCK_BYTES / \
	 sizeof(struct alis_disk_owner))

struct alis_region {
	u32 first;
	u32 nr_slots;
};

/* The header, decoded. */
struct alis_geometry {
	u32 flags;
	u32 nr_slots;
	struct alis_region regions[ALIS_REGIONS];
};

enum alis_validity {
	ALIS_VALID,
	ALIS_BLANK,
	ALIS_FOREIGN,
	ALIS_NEWER,
	ALIS_DAMAGED,
	ALIS_TRUNCATED,
	ALIS_NO_COMMIT,
};

/**
 * struct alis_super - what the fixed slots say
 * @commit: the newest valid one
 * @commit_lost: the other is not valid, and may have been newer
 */
struct alis_super {
	struct alis_geometry geometry;
	struct alis_disk_commit commit;
	bool commit_lost;
};

static inline u32 alis_region_end(const struct alis_region *region)
{
	return region->first + region->nr_slots;
}

/* Formatting zeroes this much of the paged region, whose metadata is first. */
static inline u32 alis_erased_slots(const struct alis_region *paged)
{
	return min(paged->nr_slots, 64U);
}

static inline struct sl_place alis_slot_place(u32 slot)
{
	return (struct sl_place){ SL_AREA, sl_block_sector(slot) };
}

static inline struct sl_place alis_home_place(sl_blocknr_t block)
{
	return (struct sl_place){ SL_ORIGIN, sl_block_sector(block) };
}

/* CRC-32C as iSCSI defines it.  Start with 0; a result can be continued. */
static inline u32 alis_crc(u32 crc, const void *data, u32 bytes)
{
	return ~crc32c(~crc, data, bytes);
}

/* Each takes a whole block that starts with a struct alis_disk_signature. */
void alis_sign(void *block, const char *magic);
enum alis_validity alis_check_signature(const void *block, const char *magic);

/* Divides an area of at least ALIS_MIN_SLOTS. */
void alis_geometry_init(struct alis_geometry *geometry, sector_t area_sectors,
			u32 flags, u32 paged_percent);

/* Records in the first commit of an area that nothing has been copied yet. */
void alis_commit_init(struct alis_disk_commit *commit,
		      const struct alis_geometry *geometry);

/* Each fills a whole block. */
void alis_encode_header(const struct alis_geometry *geometry, void *block);
void alis_encode_commit(const struct alis_disk_commit *commit, void *block);

/* Where the commit belongs, which its sequence number decides. */
u32 alis_commit_slot(const struct alis_disk_commit *commit);

/* @blocks is the ALIS_FIXED_SLOTS at the start of an area. */
enum alis_validity alis_decode_super(const void *blocks, sector_t area_sectors,
				     struct alis_super *super);
const char *alis_validity_text(enum alis_validity validity);

u32 alis_record_bytes(enum alis_section section);
u64 alis_snapshot_bytes(const struct alis_disk_commit *commit);

/*
 * Whether a record is within bounds.  *@next is the lowest slot (for a copy) or
 * home block (for an owner) that it may have; it starts at 0 and is advanced.
 */
bool alis_record_valid(const struct alis_super *super,
		       enum alis_section section, const void *record,
		       u64 *next);
bool alis_owner_valid(const struct alis_super *super,
		      const struct alis_disk_owner *owner, u64 *next);

#endif
