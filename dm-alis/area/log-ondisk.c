// SPDX-License-Identifier: GPL-2.0
#include "log-ondisk.h"

static_assert(sizeof(struct paged_disk_checkpoint) <= SL_BLOCK_BYTES);

static enum alis_finding check_checkpoint(
	const struct paged_disk_checkpoint *checkpoint,
	const struct alis_region *region)
{
	u32 log_blocks = le32_to_cpu(checkpoint->log_blocks);
	enum alis_finding finding;

	finding = alis_check_seal(checkpoint, PAGED_CHECKPOINT_MAGIC);
	if (finding != ALIS_SOUND)
		return finding;
	if (log_blocks > PAGED_MAX_LOG_BLOCKS ||
	    log_blocks + PAGED_CHECKPOINTS > region->nr_slots ||
	    le32_to_cpu(checkpoint->nr_revocations) > PAGED_REVOCATIONS)
		return ALIS_DAMAGED;
	return ALIS_SOUND;
}

static u64 generation(const void *block)
{
	const struct paged_disk_checkpoint *checkpoint = block;

	return le64_to_cpu(checkpoint->generation);
}

enum alis_finding paged_pick_checkpoint(const void *blocks,
					const struct alis_region *region,
					u32 *index)
{
	const void *other = blocks + SL_BLOCK_BYTES;
	enum alis_finding first = check_checkpoint(blocks, region);
	enum alis_finding second = check_checkpoint(other, region);

	*index = second == ALIS_SOUND &&
		 (first != ALIS_SOUND ||
		  generation(other) > generation(blocks));
	if (first == ALIS_NEWER || second == ALIS_NEWER)
		return ALIS_NEWER;
	if (first == ALIS_SOUND || second == ALIS_SOUND)
		return ALIS_SOUND;

	/* No record is written until both have been, so the first was torn. */
	if (first == ALIS_BLANK || second == ALIS_BLANK)
		return ALIS_BLANK;
	return ALIS_DAMAGED;
}

static u32 data_crc(const struct paged_disk_record *record)
{
	return alis_crc(0, (const void *)record + SL_BLOCK_BYTES,
			le32_to_cpu(record->nr_blocks) * SL_BLOCK_BYTES);
}

void paged_seal_record(struct paged_disk_record *record)
{
	record->data_crc = cpu_to_le32(data_crc(record));
	alis_seal(record, PAGED_RECORD_MAGIC);
}

bool paged_looks_like_record(const void *block)
{
	return !memcmp(block, PAGED_RECORD_MAGIC, ALIS_MAGIC_BYTES);
}

bool paged_record_counts(const struct paged_disk_checkpoint *checkpoint,
			 const struct paged_disk_record *record, u32 block)
{
	u32 nr_blocks = le32_to_cpu(record->nr_blocks);

	return record->nonce == checkpoint->nonce &&
	       le64_to_cpu(record->sequence) >
		       le64_to_cpu(checkpoint->retired) &&
	       le32_to_cpu(record->block) == block &&
	       nr_blocks <= PAGED_RECORD_BLOCKS &&
	       block + nr_blocks < le32_to_cpu(checkpoint->log_blocks) &&
	       alis_check_seal(record, PAGED_RECORD_MAGIC) == ALIS_SOUND &&
	       le32_to_cpu(record->data_crc) == data_crc(record);
}

bool paged_revoked(const struct paged_disk_checkpoint *checkpoint,
		   sl_blocknr_t home, u64 sequence)
{
	u32 i;

	for (i = 0; i < le32_to_cpu(checkpoint->nr_revocations); i++) {
		const struct paged_disk_revocation *revocation =
			&checkpoint->revocations[i];

		if (home >= le64_to_cpu(revocation->first) &&
		    home < le64_to_cpu(revocation->end) &&
		    sequence <= le64_to_cpu(revocation->sequence))
			return true;
	}
	return false;
}

bool paged_revoke(struct paged_disk_checkpoint *checkpoint, sl_blocknr_t first,
		  sl_blocknr_t end, u64 sequence)
{
	u32 count = le32_to_cpu(checkpoint->nr_revocations);

	if (count == PAGED_REVOCATIONS)
		return false;
	checkpoint->revocations[count] = (struct paged_disk_revocation){
		.first = cpu_to_le64(first),
		.end = cpu_to_le64(end),
		.sequence = cpu_to_le64(sequence),
	};
	checkpoint->nr_revocations = cpu_to_le32(count + 1);
	return true;
}

void paged_retire(struct paged_disk_checkpoint *checkpoint, u64 sequence)
{
	struct paged_disk_revocation *revocations = checkpoint->revocations;
	u32 i, kept = 0;

	for (i = 0; i < le32_to_cpu(checkpoint->nr_revocations); i++)
		if (le64_to_cpu(revocations[i].sequence) > sequence)
			revocations[kept++] = revocations[i];
	memset(revocations + kept, 0,
	       (PAGED_REVOCATIONS - kept) * sizeof(*revocations));
	checkpoint->nr_revocations = cpu_to_le32(kept);
	checkpoint->retired = cpu_to_le64(sequence);
}
