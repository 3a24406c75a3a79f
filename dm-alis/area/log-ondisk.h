/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the paged region holds, byte for byte; see Documentation/paged.rst.
 * Nothing here does I/O, so the target and the tools share it.
 */
#ifndef ALIS_PAGED_ONDISK_H
#define ALIS_PAGED_ONDISK_H

#include "ondisk.h"

#define PAGED_CHECKPOINT_MAGIC "SLEAGCHK"
#define PAGED_RECORD_MAGIC "SLEAGREC"

/* They start the region.  The blocks of the log count from their end. */
#define PAGED_CHECKPOINTS 2

#define PAGED_MAX_LOG_MB 1024
#define PAGED_MAX_LOG_BLOCKS (2 * PAGED_MAX_LOG_MB * SL_BLOCKS_PER_MB)
#define PAGED_RECORD_BLOCKS 32
#define PAGED_REVOCATIONS 168

/* Home is newer, for these blocks, than any record up to @sequence. */
struct paged_disk_revocation {
	__le64 first;
	__le64 end;
	__le64 sequence;
} __packed;

/**
 * struct paged_disk_checkpoint - which records count
 * @generation: of two sound checkpoints, the higher counts
 * @nonce: chosen when the log is opened; no other records belong to it
 * @retired: records up to this one are void
 * @log_blocks: 0 while the log is closed, and home holds everything
 */
struct paged_disk_checkpoint {
	struct alis_disk_seal seal;
	__le64 generation;
	__le64 nonce;
	__le64 retired;
	__le32 log_blocks;
	__le32 nr_revocations;
	struct paged_disk_revocation revocations[PAGED_REVOCATIONS];
} __packed;

/**
 * struct paged_disk_record - the block in front of some written blocks
 * @sequence: from 1, without gaps
 * @block: where in the log this header lies
 * @data_crc: of the blocks that follow
 * @homes: where each of them belongs
 */
struct paged_disk_record {
	struct alis_disk_seal seal;
	__le64 nonce;
	__le64 sequence;
	__le32 block;
	__le32 nr_blocks;
	__le32 data_crc;
	__le32 blank;
	__le64 homes[PAGED_RECORD_BLOCKS];
} __packed;

static inline bool paged_may_have_log(const struct alis_geometry *geometry)
{
	return geometry->flags & ALIS_HIDDEN_ORIGIN &&
	       geometry->regions[ALIS_PAGED].nr_slots > PAGED_CHECKPOINTS;
}

/*
 * Picks the one that counts from the PAGED_CHECKPOINTS blocks at @blocks, and
 * sets *@index.  ALIS_BLANK means that no log was ever opened.
 */
enum alis_finding paged_pick_checkpoint(const void *blocks,
					const struct alis_region *region,
					u32 *index);

/* Completes a header whose other fields are set and whose data follows it. */
void paged_seal_record(struct paged_disk_record *record);

/* Whether a block of data could be taken for a header. */
bool paged_looks_like_record(const void *block);

/*
 * Whether a whole record that counts lies at @block of the log.  @record must
 * be followed by the rest of the log, or by PAGED_RECORD_BLOCKS of it.
 */
bool paged_record_counts(const struct paged_disk_checkpoint *checkpoint,
			 const struct paged_disk_record *record, u32 block);

bool paged_revoked(const struct paged_disk_checkpoint *checkpoint,
		   sl_blocknr_t home, u64 sequence);

/* Returns false if the checkpoint has no room for it. */
bool paged_revoke(struct paged_disk_checkpoint *checkpoint, sl_blocknr_t first,
		  sl_blocknr_t end, u64 sequence);

/* Voids the records up to @sequence, and the revocations of only those. */
void paged_retire(struct paged_disk_checkpoint *checkpoint, u64 sequence);

#endif
