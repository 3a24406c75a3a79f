// SPDX-License-Identifier: GPL-2.0
/*
 * Area metadata.  The input is a list of changes to a used area, which may be
 * covered up with new checksums.  Whatever the area then says, the table is
 * refused with a reason or every read is right.
 */
#include <dm-alis/area/ondisk.h>

#include "fuzz.h"

#define PASS_LIMIT_NS (3600ULL * NSEC_PER_SEC)
#define AREA_BYTES (FUZZ_AREA_SECTORS << SL_SECTOR_SHIFT)

static u8 sound[AREA_BYTES];
static struct alis_super sound_super;

static void *block_at(u8 *area, u32 slot)
{
	return area + slot * SL_BLOCK_BYTES;
}

static void *snapshot_in(u8 *area)
{
	u32 region = le32_to_cpu(sound_super.commit.snapshot);

	return block_at(area, sound_super.geometry.regions[region].first);
}

static void await_idle(struct sim *sim)
{
	fuzz_check(sim_await(sim, "alis_state", "idle", PASS_LIMIT_NS));
}

static void use(struct sim *sim)
{
	await_idle(sim);
	fuzz_read_some(sim);
	sim_message(sim, "reorganize");
	await_idle(sim);
	fuzz_read_some(sim);
}

static void make_sound_area(void)
{
	struct sim *sim = fuzz_machine();

	fuzz_check(!sim_load(sim, "alis:area backoff:0"));
	use(sim);
	fuzz_check(sim_status_number(sim, "alis_valid_blocks"));
	sim_unload(sim);
	sim_peek(sim, SL_AREA, 0, FUZZ_AREA_SECTORS, sound);
	fuzz_check(alis_decode_super(sound, FUZZ_AREA_SECTORS, &sound_super) ==
		   ALIS_VALID);
	sim_destroy(sim);
}

static void change(u8 *area, struct fuzz_input *input)
{
	const struct {
		u8 *start;
		size_t bytes;
	} parts[] = {
		{ snapshot_in(area), alis_snapshot_bytes(&sound_super.commit) },
		{ block_at(area, alis_commit_slot(&sound_super.commit)),
		  sizeof(struct alis_disk_commit) },
		{ area, sizeof(struct alis_disk_header) },
		{ area, AREA_BYTES },
	};
	u8 part = fuzz_take(input, 1) % ARRAY_SIZE(parts);
	size_t at = fuzz_take(input, 3) % parts[part].bytes;

	parts[part].start[at] ^= fuzz_take(input, 1);
}

static void cover_up(u8 *area)
{
	struct alis_disk_commit *commit =
		block_at(area, alis_commit_slot(&sound_super.commit));
	u64 room = area + AREA_BYTES - (u8 *)snapshot_in(area);

	commit->snapshot_crc = cpu_to_le32(alis_crc(
		0, snapshot_in(area), min(alis_snapshot_bytes(commit), room)));
	alis_sign(commit, ALIS_COMMIT_MAGIC);
	alis_sign(area, ALIS_HEADER_MAGIC);
}

int LLVMFuzzerTestOneInput(const u8 *data, size_t size)
{
	struct fuzz_input input = { data, size };
	u8 form = fuzz_take(&input, 1), changes;
	static u8 area[AREA_BYTES];
	struct sim *sim;

	if (!sound[0])
		make_sound_area();
	memcpy(area, sound, AREA_BYTES);
	for (changes = 1 + form / 4 % 8; changes; changes--)
		change(area, &input);
	if (form % 4 != 3)
		cover_up(area);

	sim = fuzz_machine();
	sim_poke(sim, SL_AREA, 0, FUZZ_AREA_SECTORS, area);
	if (sim_load(sim, "alis:area backoff:0"))
		fuzz_check(sim_reason(sim) && *sim_reason(sim));
	else
		use(sim);
	sim_destroy(sim);
	return 0;
}
