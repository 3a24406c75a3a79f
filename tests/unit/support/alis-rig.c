// SPDX-License-Identifier: GPL-2.0
#include <lib/area/create.h>
#include <sim/random.h>

#include "alis-rig.h"

void rig_init(struct rig *rig, struct sim_config config, u32 nr_reads)
{
	config.sectors = config.sectors ?: 100 * RIG_GB;
	config.area_sectors = config.area_sectors ?: 64 * RIG_MB;
	*rig = (struct rig){
		.sim = sim_create(&config),
		.config = config,
		.nr_reads = nr_reads,
	};
	assert_non_null(rig->sim);
	rig_scatter(rig, 1);
}

void rig_scatter(struct rig *rig, u64 seed)
{
	u64 stride = rig->config.sectors / RIG_READ_SECTORS / rig->nr_reads;
	u32 i;

	for (i = 0; i < rig->nr_reads; i++) {
		u32 other = sim_random_below(&seed, i + 1);

		rig->sectors[i] = rig->sectors[other];
		rig->sectors[other] =
			(i * stride + sim_random_below(&seed, stride)) *
			RIG_READ_SECTORS;
	}
}

void rig_hide_origin(struct rig *rig)
{
	u8 blocks[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES];

	area_encode_new(blocks, rig->config.area_sectors, rig->config.sectors,
			0);
	sim_poke(rig->sim, SL_AREA, 0, sl_block_sector(ALIS_FIXED_SLOTS),
		 blocks);
}

void rig_load(struct rig *rig, const char *arguments)
{
	if (sim_load(rig->sim, "alis:area %s", arguments))
		fail_msg("refused: %s", sim_reason(rig->sim));
}

void rig_contents(const struct rig *rig, u32 index, u8 version, void *data)
{
	u32 i;

	sim_pattern(rig->sectors[index], RIG_READ_SECTORS, data);
	for (i = 0; i < RIG_READ_BYTES; i += 1 << SL_SECTOR_SHIFT)
		((u8 *)data)[i] ^= version;
}

u64 rig_replay(struct rig *rig)
{
	u8 data[RIG_READ_BYTES], expected[RIG_READ_BYTES];
	u64 start_ns;
	u32 i;

	if (sim_engine(rig->sim))
		assert_int_equal(sim_message(rig->sim, "drop_cache"), 0);
	start_ns = sim_now_ns(rig->sim);
	for (i = 0; i < rig->nr_reads; i++) {
		assert_int_equal(sim_read(rig->sim, rig->sectors[i],
					  RIG_READ_SECTORS, data),
				 0);
		if (!rig->config.data)
			continue;
		rig_contents(rig, i, rig->versions[i], expected);
		if (memcmp(data, expected, sizeof(data)))
			fail_msg("extent %u is not at version %u", i,
				 rig->versions[i]);
	}
	return sim_now_ns(rig->sim) - start_ns;
}

void rig_train(struct rig *rig)
{
	rig_replay(rig);
	rig_replay(rig);
	rig_replay(rig);
}

void rig_await_idle(struct rig *rig)
{
	assert_true(sim_await(rig->sim, "alis_state", "idle", RIG_HOUR_NS));
}

void rig_reorganize(struct rig *rig)
{
	assert_int_equal(sim_message(rig->sim, "reorganize"), 0);
	assert_string_not_equal(sim_status_word(rig->sim, "alis_state"),
				"idle");
	rig_await_idle(rig);
}

int rig_write(struct rig *rig, u32 index)
{
	u8 data[RIG_READ_BYTES];
	struct sim_request request = {
		.op = SL_WRITE,
		.sector = rig->sectors[index],
		.sectors = RIG_READ_SECTORS,
		.fua = true,
		.data = data,
	};
	int error;

	rig_contents(rig, index, rig->versions[index] + 1, data);
	error = sim_io(rig->sim, &request);
	rig->versions[index] += !error;
	return error;
}

void rig_poke(struct rig *rig, u32 index)
{
	u8 data[RIG_READ_BYTES];

	rig_contents(rig, index, ++rig->versions[index], data);
	sim_poke(rig->sim, SL_ORIGIN, rig->sectors[index], RIG_READ_SECTORS,
		 data);
}

void rig_damage(struct rig *rig, u32 slot, u32 byte)
{
	u8 block[SL_BLOCK_BYTES];

	sim_peek(rig->sim, SL_AREA, sl_block_sector(slot), SL_BLOCK_SECTORS,
		 block);
	block[byte] ^= 2;
	sim_poke(rig->sim, SL_AREA, sl_block_sector(slot), SL_BLOCK_SECTORS,
		 block);
}

struct alis_super rig_super(struct rig *rig)
{
	u8 blocks[ALIS_FIXED_SLOTS * SL_BLOCK_BYTES];
	struct alis_super super;

	sim_peek(rig->sim, SL_AREA, 0, sl_block_sector(ALIS_FIXED_SLOTS),
		 blocks);
	assert_int_equal(alis_decode_super(blocks, rig->config.area_sectors,
					   &super),
			 ALIS_VALID);
	return super;
}
