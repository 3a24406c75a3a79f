/* SPDX-License-Identifier: GPL-2.0 */
/* Requests that keep every policy busy and collide as often as they can. */
#ifndef TESTS_SIM_CLIENTS_H
#define TESTS_SIM_CLIENTS_H

#include <sim/sim.h>

#include "oracle.h"

#define MAX_CLIENTS 16
#define MAX_REQUEST_SECTORS 2048
#define NR_STREAMS 3
#define RUN_EXTENTS 96
#define HINT_EXTENTS 256
#define RECENT_WRITES 8

struct rig;

enum pattern {
	READ_STREAM, /* for dm-step */
	READ_HINTED, /* for dm-tip */
	READ_RUN, /* for dm-alis, like the next */
	READ_HOT,
	READ_CLOSE, /* for dm-near: in one of a few places, in no order */
	READ_BACK, /* what was just written, or still is being written */
	READ_ANYWHERE,
	WRITE_AHEAD, /* where a prefetch is about to go */
	WRITE_IN_FLIGHT, /* where the disk is reading */
	WRITE_HOT,
	WRITE_AGAIN,
	WRITE_ANYWHERE,
	FLUSH,
	PATTERNS,
};

struct extent {
	u32 index;
	u32 sectors;
};

/**
 * struct client - one request at a time
 * @scribbler: changes the buffer of a write that is under way
 * @scribble: what that put there, which may or may not reach the disk
 * @may_fail: an error was injected that the request may pass on
 */
struct client {
	struct rig *rig;
	struct sim_timer timer;
	struct sim_request request;
	struct oracle_op op;
	struct sim_timer scribbler;
	struct oracle_op scribble;
	bool busy;
	bool may_fail;
};

/**
 * struct clients - the load; its owner may set the first five at any time
 * @weights: how often each pattern is followed
 * @think_bits: a client pauses for up to 2^this ns
 * @size_bits: a request of no fixed size has up to 2^this sectors
 * @secure_odds: one erase in so many is a secure one, or none for 0
 * @hinted: a ring of disclosed reads, from @hints_read to @hints_made
 * @in_flight: what the engine last read on its own account
 */
struct clients {
	u32 weights[PATTERNS];
	u32 depth;
	u32 think_bits;
	u32 size_bits;
	u32 secure_odds;

	struct client all[MAX_CLIENTS];
	bool stopped;
	u64 nr_requests;
	struct extent streams[NR_STREAMS];
	struct extent run[RUN_EXTENTS];
	u32 run_at;
	struct extent hinted[HINT_EXTENTS];
	u32 hints_read;
	u32 hints_made;
	struct extent written[RECENT_WRITES];
	struct extent in_flight;
};

void clients_init(struct rig *rig);
void clients_free(struct rig *rig);

/* Starts as many as the depth allows. */
void clients_start(struct rig *rig);

/* Blocks until the last request has ended. */
void clients_stop(struct rig *rig);

/* Starts them, and blocks until they have made @count more requests. */
void clients_run(struct rig *rig, u32 count);

/* Replaces about one in @odds of the extents that are read again and again. */
void clients_change_run(struct rig *rig, u32 odds);

/* Anywhere, of up to 2^@size_bits sectors. */
struct extent clients_extent(struct rig *rig, u32 size_bits);

/* Lets the requests that touch these sectors fail. */
void clients_allow_error(struct rig *rig, sector_t sector, u64 sectors);

#endif
