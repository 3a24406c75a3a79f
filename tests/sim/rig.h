/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the soak test and the power-cut sweep share: a simulated machine, its
 * reference disk, and clients.  Everything follows from one seed.
 */
#ifndef TESTS_SIM_RIG_H
#define TESTS_SIM_RIG_H

#include <sim/faults.h>
#include <sim/random.h>

#include "clients.h"
#include "erasure.h"
#include "injector.h"
#include "oracle.h"

#define RIG_ISLANDS 8

/**
 * struct mode - one way in which dm-alis handles writes
 * @words: what selects it in the table line
 * @owns_data: the area may hold the only copy, so the disk must be formatted
 * @paged: it predicts the head, which needs one disk and a larger area
 */
struct mode {
	const char *name;
	const char *words;
	bool owns_data;
	bool paged;
};

/* Ends with an entry that has no name. */
extern const struct mode rig_modes[];

/**
 * struct rig - one machine under test
 * @islands: where requests go.  They are small, so that requests collide, and
 *	far apart on a large disk, so that the policies have seeks to save.
 *	The oracle's indexes run through all of them.
 * @trust_copies: the origin is never written behind the target's back
 * @area_erases: the area's device has a secure erase
 * @area_written: a flag for each slot that has ever been written
 * @power_off: from the cut until rig_recover()
 */
struct rig {
	u64 random;
	const struct mode *mode;
	struct sim_config config;
	struct sim *sim;
	struct oracle oracle;
	sector_t islands[RIG_ISLANDS];
	u32 island_sectors;
	bool trust_copies;
	bool area_erases;
	bool *area_written;
	bool power_off;
	struct clients clients;
	struct injector injector;
};

static inline u64 rig_below(struct rig *rig, u64 limit)
{
	return sim_random_below(&rig->random, limit);
}

static inline bool rig_one_in(struct rig *rig, u64 odds)
{
	return odds && !rig_below(rig, odds);
}

/* From 1 to 2^@bits, with every magnitude as likely as any other. */
static inline u64 rig_magnitude(struct rig *rig, u32 bits)
{
	return 1 + rig_below(rig, BIT_ULL(rig_below(rig, bits + 1)));
}

static inline sector_t rig_sector(const struct rig *rig, u32 index)
{
	return rig->islands[index / rig->island_sectors] +
	       index % rig->island_sectors;
}

/* Returns false if @sector is on no island. */
bool rig_index(const struct rig *rig, sector_t sector, u32 *index);

/* Builds the machine that the caller has put into @rig->config. */
void rig_build(struct rig *rig, u32 island_sectors);
void rig_destroy(struct rig *rig);

/* Loads a table of @words and what the mode needs; returns the error. */
int rig_load(struct rig *rig, const char *words);

void rig_cut_power(struct rig *rig, u64 seed);

/* Stops the clients and brings back the bare disk after a cut. */
void rig_recover(struct rig *rig);

/* These need the clients stopped.  Each judges every sector of the islands. */
void rig_check_target(struct rig *rig);
void rig_check_origin(struct rig *rig);

/* So does this.  Returns the error. */
int rig_erase_securely(struct rig *rig, struct extent extent);

/* And this: a write to the origin, behind the target's back. */
void rig_write_origin(struct rig *rig, u32 index, u32 sectors);

/* The same under a suspended target.  The origin must have been flushed. */
void rig_poke_origin(struct rig *rig, struct extent extent);

/* Prints a line of the trace, if that was asked for. */
__printf(2, 3) void rig_trace(struct rig *rig, const char *format, ...);
extern u32 rig_verbose;

/* Sets the command that is printed if the program dies in any way. */
__printf(1, 2) void rig_set_replay(const char *format, ...);
__printf(2, 3) __attribute__((noreturn)) void rig_fail(struct rig *rig,
						       const char *format, ...);

#endif
