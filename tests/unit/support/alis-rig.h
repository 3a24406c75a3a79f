/* SPDX-License-Identifier: GPL-2.0 */
/* A simulated disk with an area, and a sequence of scattered reads of it. */
#ifndef TESTS_ALIS_RIG_H
#define TESTS_ALIS_RIG_H

#include <sim/faults.h>

#include "dm-alis/alis.h"
#include "unit.h"

#define RIG_MB 2048ULL
#define RIG_GB (1024 * RIG_MB)
#define RIG_READ_SECTORS 32
#define RIG_READ_BYTES (RIG_READ_SECTORS << SL_SECTOR_SHIFT)
#define RIG_MAX_READS 2000
#define RIG_HOUR_NS (3600ULL * NSEC_PER_SEC)

/* @versions says what each extent holds; 0 is what it held at first. */
struct rig {
	struct sim *sim;
	struct sim_config config;
	u32 nr_reads;
	sector_t sectors[RIG_MAX_READS];
	u8 versions[RIG_MAX_READS];
};

/* The origin and the area default to 100 GiB and 64 MiB. */
void rig_init(struct rig *rig, struct sim_config config, u32 nr_reads);

/* Another sequence; no two extents of it overlap. */
void rig_scatter(struct rig *rig, u64 seed);

/* Makes the area that of a formatted disk. */
void rig_hide_origin(struct rig *rig);

/* Loads a table with alis and @arguments, and checks that it is accepted. */
void rig_load(struct rig *rig, const char *arguments);

/* Reads the sequence from an empty cache, checking any data.  Returns the time. */
u64 rig_replay(struct rig *rig);
void rig_train(struct rig *rig);
void rig_reorganize(struct rig *rig);
void rig_await_idle(struct rig *rig);

/* What extent @index holds at @version. */
void rig_contents(const struct rig *rig, u32 index, u8 version, void *data);

/* Each gives an extent its next version: through the target, or behind it. */
int rig_write(struct rig *rig, u32 index);
void rig_poke(struct rig *rig, u32 index);

/* Flips a bit of the area. */
void rig_damage(struct rig *rig, u32 slot, u32 byte);

static inline u64 rig_status(struct rig *rig, const char *key)
{
	return sim_status_number(rig->sim, key);
}

struct alis_super rig_super(struct rig *rig);

#endif
