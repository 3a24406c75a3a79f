/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A simulated formatted disk with a paged region, and versioned blocks on it.
 * The blocks lie in groups that are scattered over the origin.
 */
#ifndef TESTS_PAGED_RIG_H
#define TESTS_PAGED_RIG_H

#include <sim/faults.h>

#include "dm-alis/alis.h"
#include "unit.h"

#define GROUP_BLOCKS 64
#define NR_BLOCKS (64 * GROUP_BLOCKS)
#define MINUTE_NS (60ULL * NSEC_PER_SEC)

/**
 * struct paged_rig - version 0 of a block is what the origin held at first
 * @region: the paged region
 * @newest: the version that was last sent down
 * @oldest: the last one that was acknowledged as durable
 */
struct paged_rig {
	struct sim *sim;
	struct alis_region region;
	u64 random;
	u16 newest[NR_BLOCKS];
	u16 oldest[NR_BLOCKS];
};

/* The preset @name, with jitter and drift, and tracks so short that logs wrap. */
struct disk_model paged_rig_model(const char *name);

/* Sets the sizes in @config, and the drive unless it names one. */
void paged_rig_init(struct paged_rig *rig, struct sim_config config);
void paged_rig_load(struct paged_rig *rig, const char *arguments);
void paged_rig_crash(struct paged_rig *rig, u64 seed);

sector_t paged_rig_sector(u32 block);
void paged_rig_contents(u32 block, u16 version, void *data);

/* A random block at which @nr_blocks stay within one group. */
u32 paged_rig_random(struct paged_rig *rig, u32 nr_blocks);

/* Gives the blocks their next version, and returns the error. */
int paged_rig_write(struct paged_rig *rig, u32 block, u32 nr_blocks, bool fua);

/* Each fails the test unless it finds a version from @oldest to @newest. */
void paged_rig_read(struct paged_rig *rig, u32 block, u32 nr_blocks);
void paged_rig_check_target(struct paged_rig *rig);
void paged_rig_check_origin(struct paged_rig *rig);

/* A block of the paged region, behind the target's back. */
void paged_rig_peek(struct paged_rig *rig, u32 slot, void *data);
void paged_rig_poke(struct paged_rig *rig, u32 slot, const void *data);

static inline bool in_paged_region(const struct paged_rig *rig,
				   const struct sim_command *command)
{
	return command->op != SL_FLUSH && command->place.device == SL_AREA &&
	       sl_block_at(command->place.sector) >= rig->region.first;
}

#define assert_status(rig, key, number) \
	assert_int_equal(sim_status_number((rig)->sim, key), number)
#define assert_obstacle(rig, word) \
	assert_string_equal(       \
		sim_status_word((rig)->sim, "alis_paged_obstacle"), word)

#endif
