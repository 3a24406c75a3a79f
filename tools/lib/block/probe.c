// SPDX-License-Identifier: GPL-2.0
/* Looks at what a block device holds. */
#include <blkid.h>
#include <errno.h>
#include <stdio.h>

#include "block.h"

#define PROBE_NOTHING 1
#define PROBE_AMBIVALENT (-2)

static blkid_probe new_probe(const struct block *block)
{
	blkid_probe probe = blkid_new_probe_from_filename(block->node);

	if (probe) {
		blkid_probe_set_superblocks_flags(
			probe, BLKID_SUBLKS_DEFAULT | BLKID_SUBLKS_BADCSUM);
		blkid_probe_enable_partitions(probe, true);
	}
	return probe;
}

static bool look_up(blkid_probe probe, const char *tag, const char *suffix,
		    char value[BLOCK_TEXT_BYTES])
{
	const char *found;

	if (blkid_probe_lookup_value(probe, tag, &found, NULL))
		return false;
	snprintf(value, BLOCK_TEXT_BYTES, "%s%s", found, suffix);
	return true;
}

bool block_probe(const struct block *block, const char *tag,
		 char value[BLOCK_TEXT_BYTES])
{
	blkid_probe probe = new_probe(block);
	bool found;

	if (!probe)
		return false;
	blkid_probe_set_partitions_flags(probe, BLKID_PARTS_ENTRY_DETAILS);
	found = !blkid_do_safeprobe(probe) && look_up(probe, tag, "", value);
	blkid_free_probe(probe);
	return found;
}

int block_signature(const struct block *block, char what[BLOCK_TEXT_BYTES])
{
	blkid_probe probe = new_probe(block);
	int result;

	if (!probe)
		return errno ? -errno : -EIO;
	result = blkid_do_safeprobe(probe);
	if (result || (!look_up(probe, "TYPE", " data", what) &&
		       !look_up(probe, "PTTYPE", " partitions", what)))
		snprintf(what, BLOCK_TEXT_BYTES, "several signatures");
	blkid_free_probe(probe);
	if (result == PROBE_NOTHING)
		return 0;
	return !result || result == PROBE_AMBIVALENT ? 1 : -EIO;
}
