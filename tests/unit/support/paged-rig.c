// SPDX-License-Identifier: GPL-2.0
#include <lib/area/create.h>
#include <sim/random.h>

#include "paged-rig.h"

#define GROUP_SECTORS BIT_ULL(23)
#define ORIGIN_SECTORS (NR_BLOCKS / GROUP_BLOCKS * GROUP_SECTORS)
#define AREA_SECTORS sl_block_sector(400 * SL_BLOCKS_PER_MB)

struct disk_model paged_rig_model(const char *name)
{
	struct disk_model model;
	u32 zone;

	assert_int_equal(disk_model_preset(&model, name, 2 * ORIGIN_SECTORS),
			 0);
	for (zone = 0; zone < model.nr_zones; zone++)
		model.zone_kb_per_s[zone] /= 4;
	model.jitter_ns = 50 * NSEC_PER_USEC;
	model.drift_ppm = 300;
	return model;
}

void paged_rig_init(struct paged_rig *rig, struct sim_config config)
{
	static u8 blocks[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES];
	struct disk_model model = paged_rig_model("7200");
	struct alis_super super;

	if (config.write_cache)
		model.write_cache_sectors = DISK_WRITE_CACHE_SECTORS;
	config.model = config.model ?: &model;
	config.sectors = ORIGIN_SECTORS;
	config.area_sectors = AREA_SECTORS;
	config.area_at_sectors = ORIGIN_SECTORS / 4;
	config.data = true;
	*rig = (struct paged_rig){ .sim = sim_create(&config), .random = 1 };
	assert_non_null(rig->sim);

	area_encode_new(blocks, AREA_SECTORS, ORIGIN_SECTORS, 100);
	sim_poke(rig->sim, SL_AREA, 0, sl_block_sector(ALIS_FIXED_SLOTS),
		 blocks);
	alis_decode_super(blocks, AREA_SECTORS, &super);
	rig->region = super.geometry.regions[ALIS_PAGED];
}

void paged_rig_load(struct paged_rig *rig, const char *arguments)
{
	if (sim_load(rig->sim, "alis:area alis_memory_mb:8 cache_mb:1 %s",
		     arguments))
		fail_msg("refused: %s\n%s", sim_reason(rig->sim),
			 sim_log(rig->sim));
}

void paged_rig_crash(struct paged_rig *rig, u64 seed)
{
	sim_cut_power(rig->sim, seed);
	sim_restore_power(rig->sim);
}

sector_t paged_rig_sector(u32 block)
{
	return block / GROUP_BLOCKS * GROUP_SECTORS +
	       sl_block_sector(block % GROUP_BLOCKS);
}

static void sector_contents(sector_t sector, u16 version, void *data)
{
	sim_pattern(sector, 1, data);
	*(u16 *)data ^= version;
}

void paged_rig_contents(u32 block, u16 version, void *data)
{
	u32 i;

	for (i = 0; i < SL_BLOCK_SECTORS; i++)
		sector_contents(paged_rig_sector(block) + i, version,
				data + (i << SL_SECTOR_SHIFT));
}

u32 paged_rig_random(struct paged_rig *rig, u32 nr_blocks)
{
	u32 group = sim_random_below(&rig->random, NR_BLOCKS / GROUP_BLOCKS);

	return group * GROUP_BLOCKS +
	       sim_random_below(&rig->random, GROUP_BLOCKS / nr_blocks) *
		       nr_blocks;
}

int paged_rig_write(struct paged_rig *rig, u32 block, u32 nr_blocks, bool fua)
{
	struct sim_request request = {
		.op = SL_WRITE,
		.sector = paged_rig_sector(block),
		.sectors = sl_block_sector(nr_blocks),
		.fua = fua,
		.data = malloc(nr_blocks * SL_BLOCK_BYTES),
	};
	int error;
	u32 i;

	for (i = 0; i < nr_blocks; i++)
		paged_rig_contents(block + i, ++rig->newest[block + i],
				   request.data + i * SL_BLOCK_BYTES);
	error = sim_io(rig->sim, &request);
	free(request.data);
	if (!error &&
	    (fua || !sim_drive(rig->sim, 0)->model.write_cache_sectors))
		memcpy(rig->oldest + block, rig->newest + block,
		       nr_blocks * sizeof(*rig->oldest));
	return error;
}

/* By sectors, since a write that was cut off may be torn. */
static void judge(const struct paged_rig *rig, u32 first, u32 nr_blocks,
		  const void *data)
{
	u16 expected[(1 << SL_SECTOR_SHIFT) / sizeof(u16)];
	u32 i;

	for (i = 0; i < sl_block_sector(nr_blocks); i++) {
		u32 block = first + sl_block_at(i);
		u16 version;

		sector_contents(paged_rig_sector(first) + i, 0, expected);
		version = *expected ^ *(const u16 *)data;
		*expected ^= version;
		if (version < rig->oldest[block] ||
		    version > rig->newest[block] ||
		    memcmp(data, expected, sizeof(expected)))
			fail_msg("block %u is at version %u, not %u to %u",
				 block, version, rig->oldest[block],
				 rig->newest[block]);
		data += sizeof(expected);
	}
}

void paged_rig_read(struct paged_rig *rig, u32 block, u32 nr_blocks)
{
	void *data = malloc(nr_blocks * SL_BLOCK_BYTES);

	assert_int_equal(sim_read(rig->sim, paged_rig_sector(block),
				  sl_block_sector(nr_blocks), data),
			 0);
	judge(rig, block, nr_blocks, data);
	free(data);
}

void paged_rig_check_target(struct paged_rig *rig)
{
	u32 block;

	for (block = 0; block < NR_BLOCKS; block += GROUP_BLOCKS)
		paged_rig_read(rig, block, GROUP_BLOCKS);
}

/* Only the blocks that were written, which is much quicker. */
void paged_rig_check_origin(struct paged_rig *rig)
{
	u16 data[SL_BLOCK_BYTES / sizeof(u16)];
	u32 block;

	for (block = 0; block < NR_BLOCKS; block++) {
		if (!rig->newest[block])
			continue;
		sim_peek(rig->sim, SL_ORIGIN, paged_rig_sector(block),
			 SL_BLOCK_SECTORS, data);
		judge(rig, block, 1, data);
	}
}

void paged_rig_peek(struct paged_rig *rig, u32 slot, void *data)
{
	sim_peek(rig->sim, SL_AREA, sl_block_sector(rig->region.first + slot),
		 SL_BLOCK_SECTORS, data);
}

void paged_rig_poke(struct paged_rig *rig, u32 slot, const void *data)
{
	sim_poke(rig->sim, SL_AREA, sl_block_sector(rig->region.first + slot),
		 SL_BLOCK_SECTORS, data);
}
