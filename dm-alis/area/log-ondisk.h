/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the paged region holds, byte for byte; see Documentation/paged.rst.
 * Nothing here does I/O, so the target and the tools share it.
 */
#ifndef ALIS_LOG_ONDISK_H
#define ALIS_LOG_ONDISK_H

#include "ondisk.h"

#define ALIS_LOG_CHECKPOINT_MAGIC "SLEAGCHK"
#define ALIS_LOG_RECORD_MAGIC "SLEAGREC"

/* They start the region.  The blocks of the log count from their end. */
#define ALIS_LOG_CHECKPOINTS 2

#define ALIS_LOG_MAX_MB 1024
#define ALIS_LOG_MAX_BLOCKS (2 * ALIS_LOG_MAX_MB * SL_BLOCKS_PER_MB)
#define ALIS_LOG_RECORD_BLOCKS 32
#define ALIS_LOG_REVOCATIONS 168

/* Home is newer, for these blocks, than any record up to @sequence. */
struct alis_disk_revocation {
	__le64 first;
	__le64 end;
	__le64 sequence;
} __packed;

/**
 * struct alis_disk_checkpoint - which records recovery replays
 * @generation: of two valid checkpoints, the higher counts
 * @nonce: chosen when the log is opened; no other records belong to it
 * @retired: records up to this one are not replayed
 * @log_blocks: 0 while the log is closed, and home holds everything
 */
struct alis_disk_checkpoint {
	struct alis_disk_signature signature;
	__le64 generation;
	__le64 nonce;
	__le64 retired;
	__le32 log_blocks;
	__le32 nr_revocations;
	struct alis_disk_revocation revocations[ALIS_LOG_REVOCATIONS];
} __packed;

/**
 * struct alis_disk_record - the block in front of some written blocks
 * @sequence: from 1, without gaps
 * @block: where in the log this header lies
 * @data_crc: of the blocks that follow
 * @homes: where each of them belongs
 */
struct alis_disk_record {
	struct alis_disk_signature signature;
	__le64 nonce;
	__le64 sequence;
	__le32 block;
	__le32 nr_blocks;
	__le32 data_crc;
	__le32 blank;
	__le64 homes[ALIS_LOG_RECORD_BLOCKS];
} __packed;

static inline bool alis_may_have_log(const struct alis_geometry *geometry)
{
	return geometry->flags & ALIS_HIDDEN_ORIGIN &&
	       geometry->regions[ALIS_PAGED].nr_slots > ALIS_LOG_CHECKPOINTS;
}

/*
 * Picks the newest valid one of the ALIS_LOG_CHECKPOINTS blocks at @blocks, and
 * sets *@index.  ALIS_BLANK means that no log was ever opened.
 */
enum alis_validity alis_log_pick_checkpoint(const void *blocks,
					    const struct alis_region *region,
					    u32 *index);

/* Completes a header whose other fields are set and whose data follows it. */
void alis_log_sign_record(struct alis_disk_record *record);

/* Whether a block of data could be taken for a header. */
bool alis_log_has_magic(const void *block);

/*
 * Whether an intact, unretired record lies at @block of the log.  @record must
 * be followed by the rest of the log, or by ALIS_LOG_RECORD_BLOCKS of it.
 */
bool alis_log_record_valid(const struct alis_disk_checkpoint *checkpoint,
			   const struct alis_disk_record *record, u32 block);

bool alis_log_revoked(const struct alis_disk_checkpoint *checkpoint,
		      sl_blocknr_t home, u64 sequence);

/* Returns false if the checkpoint has no room for it. */
bool alis_log_revoke(struct alis_disk_checkpoint *checkpoint,
		     sl_blocknr_t first, sl_blocknr_t end, u64 sequence);

/* Retires the records up to @sequence, and drops their revocations. */
void alis_log_retire(struct alis_disk_checkpoint *checkpoint, u64 sequence);

#endif
