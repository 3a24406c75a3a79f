// SPDX-License-Identifier: GPL-2.0
#include "log-ondisk.h"

static_assert(sizeof(struct alis_disk_checkpoint) <= SL_BLOCK_BYTES);

static enum alis_validity check_checkpoint(
	const struct alis_disk_checkpoint *checkpoint,
	const struct alis_region *region)
{
	u32 log_blocks = le32_to_cpu(checkpoint->log_blocks);
	enum alis_validity validity;

	validity = alis_check_signature(checkpoint, ALIS_LOG_CHECKPOINT_MAGIC);
	if (validity != ALIS_VALID)
		return validity;
	if (log_blocks > ALIS_LOG_MAX_BLOCKS ||
	    log_blocks + ALIS_LOG_CHECKPOINTS > region->nr_slots ||
	    le32_to_cpu(checkpoint->nr_revocations) > ALIS_LOG_REVOCATIONS)
		return ALIS_DAMAGED;
	return ALIS_VALID;
}

static u64 generation(const void *block)
{
	const struct alis_disk_checkpoint *checkpoint = block;

	return le64_to_cpu(checkpoint->generation);
}

enum alis_validity alis_log_pick_checkpoint(const void *blocks,
					    const struct alis_region *region,
					    u32 *index)
{
	const void *other = blocks + SL_BLOCK_BYTES;
	enum alis_validity first = check_checkpoint(blocks, region);
	enum alis_validity second = check_checkpoint(other, region);

	*index = second == ALIS_VALID &&
		 (first != ALIS_VALID ||
		  generation(other) > generation(blocks));
	if (first == ALIS_NEWER || second == ALIS_NEWER)
		return ALIS_NEWER;
	if (first == ALIS_VALID || second == ALIS_VALID)
		return ALIS_VALID;

	/* No record is written until both have been, so the first was torn. */
	if (first == ALIS_BLANK || second == ALIS_BLANK)
		return ALIS_BLANK;
	return ALIS_DAMAGED;
}

static u32 data_crc(const struct alis_disk_record *record)
{
	return alis_crc(0, (const void *)record + SL_BLOCK_BYTES,
			le32_to_cpu(record->nr_blocks) * SL_BLOCK_BYTES);
}

void alis_log_sign_record(struct alis_disk_record *record)
{
	record->data_crc = cpu_to_le32(data_crc(record));
	alis_sign(record, ALIS_LOG_RECORD_MAGIC);
}

bool alis_log_has_magic(const void *block)
{
	return !memcmp(block, ALIS_LOG_RECORD_MAGIC, ALIS_MAGIC_BYTES);
}

bool alis_log_record_valid(const struct alis_disk_checkpoint *checkpoint,
			   const struct alis_disk_record *record, u32 block)
{
	u32 nr_blocks = le32_to_cpu(record->nr_blocks);

	return record->nonce == checkpoint->nonce &&
	       le64_to_cpu(record->sequence) >
		       le64_to_cpu(checkpoint->retired) &&
	       le32_to_cpu(record->block) == block &&
	       nr_blocks <= ALIS_LOG_RECORD_BLOCKS &&
	       block + nr_blocks < le32_to_cpu(checkpoint->log_blocks) &&
	       alis_check_signature(record, ALIS_LOG_RECORD_MAGIC) ==
		       ALIS_VALID &&
	       le32_to_cpu(record->data_crc) == data_crc(record);
}

bool alis_log_revoked(const struct alis_disk_checkpoint *checkpoint,
		      sl_blocknr_t home, u64 sequence)
{
	u32 i;

	for (i = 0; i < le32_to_cpu(checkpoint->nr_revocations); i++) {
		const struct alis_disk_revocation *revocation =
			&checkpoint->revocations[i];

		if (home >= le64_to_cpu(revocation->first) &&
		    home < le64_to_cpu(revocation->end) &&
		    sequence <= le64_to_cpu(revocation->sequence))
			return true;
	}
	return false;
}

bool alis_log_revoke(struct alis_disk_checkpoint *checkpoint,
		     sl_blocknr_t first, sl_blocknr_t end, u64 sequence)
{
	u32 count = le32_to_cpu(checkpoint->nr_revocations);

	if (count == ALIS_LOG_REVOCATIONS)
		return false;
	checkpoint->revocations[count] = (struct alis_disk_revocation){
		.first = cpu_to_le64(first),
		.end = cpu_to_le64(end),
		.sequence = cpu_to_le64(sequence),
	};
	checkpoint->nr_revocations = cpu_to_le32(count + 1);
	return true;
}

void alis_log_retire(struct alis_disk_checkpoint *checkpoint, u64 sequence)
{
	struct alis_disk_revocation *revocations = checkpoint->revocations;
	u32 i, kept = 0;

	for (i = 0; i < le32_to_cpu(checkpoint->nr_revocations); i++)
		if (le64_to_cpu(revocations[i].sequence) > sequence)
			revocations[kept++] = revocations[i];
	memset(revocations + kept, 0,
	       (ALIS_LOG_REVOCATIONS - kept) * sizeof(*revocations));
	checkpoint->nr_revocations = cpu_to_le32(kept);
	checkpoint->retired = cpu_to_le64(sequence);
}
