// SPDX-License-Identifier: GPL-2.0
#include "rig.h"

void erasure_note_write(struct rig *rig, const struct sim_command *command)
{
	sl_blocknr_t slot;

	for (slot = sl_block_at(command->place.sector);
	     slot < sl_block_after(command->place.sector + command->sectors);
	     slot++)
		rig->area_written[slot] = true;
}

/* Finds the next sector of the area, from *@at on, that holds a write's data. */
static bool next_data(struct rig *rig, sector_t *at, void *data, u32 *index)
{
	for (; *at < rig->config.area_sectors; ++*at) {
		if (!rig->area_written[sl_block_at(*at)]) {
			*at |= SL_BLOCK_SECTORS - 1;
			continue;
		}
		sim_peek(rig->sim, SL_AREA, *at, 1, data);
		if (oracle_recognise(data, index))
			return true;
	}
	return false;
}

void erasure_check_gone(struct rig *rig, struct extent extent)
{
	u64 data[ORACLE_SECTOR_BYTES / sizeof(u64)];
	sector_t at;
	u32 index;

	for (at = 0; next_data(rig, &at, data, &index); at++)
		if (index - extent.index < extent.sectors)
			rig_fail(
				rig,
				"area sector %llu: securely erased data is still there",
				at);
}

void erasure_check_current(struct rig *rig)
{
	u64 data[ORACLE_SECTOR_BYTES / sizeof(u64)], home[ARRAY_SIZE(data)];
	sector_t at;
	u32 index;

	for (at = 0; next_data(rig, &at, data, &index); at++) {
		sim_peek(rig->sim, SL_ORIGIN, rig_sector(rig, index), 1, home);
		if (memcmp(data, home, sizeof(data)))
			rig_fail(
				rig,
				"area sector %llu: stale data has outlived a pass",
				at);
	}
}
