// SPDX-License-Identifier: GPL-2.0
/*
 * Which origin an area belongs to.  No single property proves it: names change between
 * boots, a device grows, and its contents may be rewritten while detached.  A
 * mistake costs no data, since copies are trusted only if every sample matches.
 * A sample is a checksum, and holds none of the origin's data.
 */
#include "area.h"

/* Where file systems, LUKS, LVM and md keep their superblocks. */
static const u8 superblocks[] = { 0, 1, 16 };

/* Reads the samples into the buffer.  An unreadable one matches nothing. */
static int read_samples(struct alis_area *area)
{
	const struct alis_disk_commit *commit = &area->super.commit;
	u32 i;

	for (i = 0; i < le32_to_cpu(commit->nr_samples); i++)
		alis_batch_add(&area->batch, SL_READ,
			       alis_home_place(
				       le64_to_cpu(commit->samples[i].block)),
			       i, 1);
	return alis_batch_run_urgent(&area->batch);
}

static __le32 sample_crc(struct alis_area *area, u32 index)
{
	return cpu_to_le32(alis_crc(0, alis_batch_block(&area->batch, index),
				    SL_BLOCK_BYTES));
}

/* Spread over the copied blocks, which matter most, or else over the origin. */
static sl_blocknr_t sample_block(struct alis_area *area, u32 index)
{
	const struct alis_directory *directory = &area->directory;
	sl_blocknr_t last = alis_origin_blocks(area) - 1;

	if (index < ARRAY_SIZE(superblocks))
		return min_t(u64, superblocks[index], last);
	if (index == ALIS_SAMPLES - 1)
		return last;
	if (!directory->nr_copies)
		return last / ALIS_SAMPLES * index;
	return directory->by_home[directory->nr_copies * index / ALIS_SAMPLES]
		->home;
}

int alis_sample_origin(struct alis_area *area)
{
	struct alis_disk_commit *commit = &area->super.commit;
	u32 nr_samples = alis_origin_blocks(area) ? ALIS_SAMPLES : 0;
	int error;
	u32 i;

	commit->nr_samples = cpu_to_le32(nr_samples);
	for (i = 0; i < nr_samples; i++)
		commit->samples[i].block = cpu_to_le64(sample_block(area, i));
	error = read_samples(area);
	if (error) {
		commit->nr_samples = 0;
		return error;
	}
	for (i = 0; i < nr_samples; i++) {
		const void *data = alis_batch_block(&area->batch, i);

		commit->samples[i].crc = sample_crc(area, i);
		commit->samples[i].blank =
			cpu_to_le32(!memchr_inv(data, 0, SL_BLOCK_BYTES));
	}
	return 0;
}

void alis_name_origin(struct alis_area *area)
{
	const struct sl_setup *setup = area->policy->setup;
	struct alis_disk_commit *commit = &area->super.commit;

	commit->origin_id = cpu_to_le32(setup->origin_id);
	commit->origin_sectors = cpu_to_le64(setup->sectors);
	commit->origin_offset_sectors =
		cpu_to_le64(setup->origin_offset_sectors);
}

/**
 * struct evidence - how the samples compare
 * @changed: those that differ, or cannot be read
 * @nonzero: those that were not all zeroes, which any new disk would match
 * @matching: those of them that are unchanged
 */
struct evidence {
	u32 changed;
	u32 nonzero;
	u32 matching;
};

static struct evidence compare_samples(struct alis_area *area)
{
	const struct alis_disk_commit *commit = &area->super.commit;
	struct evidence evidence = {};
	u32 i;

	read_samples(area);
	for (i = 0; i < le32_to_cpu(commit->nr_samples); i++) {
		const struct alis_disk_sample *sample = &commit->samples[i];
		bool same = !area->batch.transfers[i].error &&
			    sample->crc == sample_crc(area, i);

		evidence.changed += !same;
		evidence.nonzero += !sample->blank;
		evidence.matching += same && !sample->blank;
	}
	return evidence;
}

/* Whether an origin with another name, or a larger one, is still the same. */
static bool recognised(const struct evidence *evidence, bool clean,
		       bool renamed, bool grown)
{
	if (evidence->matching)
		return true;
	/* After a crash the samples are old: accept a new name or a new size. */
	if (!clean)
		return !renamed || !grown;
	return !renamed && !evidence->nonzero;
}

enum alis_origin_match alis_match_origin(struct alis_area *area)
{
	const struct alis_disk_commit *commit = &area->super.commit;
	const struct sl_setup *setup = area->policy->setup;
	bool hidden = area->super.geometry.flags & ALIS_HIDDEN_ORIGIN;
	bool renamed = le32_to_cpu(commit->origin_id) != setup->origin_id;
	bool clean = le32_to_cpu(commit->flags) & ALIS_CLEAN;
	u64 sectors = le64_to_cpu(commit->origin_sectors);
	bool grown = setup->sectors > sectors;
	struct evidence evidence;

	if (setup->sectors < sectors || (hidden && grown) ||
	    setup->origin_offset_sectors !=
		    le64_to_cpu(commit->origin_offset_sectors))
		return ALIS_ORIGIN_OTHER;

	/* A hidden origin's name is only that of a mapping made for it. */
	renamed &= !hidden;
	if (!renamed && !grown && !(clean && setup->trust_copies))
		return ALIS_ORIGIN_CHANGED;

	evidence = compare_samples(area);
	if ((renamed || grown) && !recognised(&evidence, clean, renamed, grown))
		return ALIS_ORIGIN_OTHER;
	return evidence.changed ? ALIS_ORIGIN_CHANGED : ALIS_ORIGIN_UNCHANGED;
}
