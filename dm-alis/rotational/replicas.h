/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Rotational replicas: a track is cut into n arcs that hold the same blocks,
 * and a read takes the arc that comes under the head first.  They are copies
 * of clean data and are listed only in memory, so a crash cannot harm them.
 */
#ifndef ALIS_PAGED_REPLICAS_H
#define ALIS_PAGED_REPLICAS_H

#include <seekless/transfer.h>

struct alis;

#define PAGED_MAX_COPIES 8
#define PAGED_MAX_REPLICAS (1024 * SL_BLOCKS_PER_MB)

/* What is put in one arc, however long that is. */
#define PAGED_ARC_BLOCKS 256

enum paged_replica_state {
	PAGED_REPLICA_VOID,
	PAGED_REPLICA_FILLING,
	PAGED_REPLICA_VALID,
};

/* @block is where the copy in the first arc lies. */
struct paged_replica {
	sl_blocknr_t home;
	u32 block;
	enum paged_replica_state state;
};

/**
 * struct paged_replicas - the replicated blocks
 *
 * Under the engine's lock:
 * @list: in ascending order of home
 * @nr_placed: the first so many have been given a place
 * @read_end: where the last read of the disk ended
 *
 * For the operations that sleep:
 * @nr_chosen: the rest, up to so many, are still to be written
 * @track: the next one to fill
 */
struct paged_replicas {
	struct paged_replica *list;
	u32 nr_placed;
	u32 nr_valid;
	sector_t read_end;
	u64 reads;

	u32 capacity;
	u32 nr_chosen;
	u32 track;
	void *buffer;
	struct sl_transfer transfers[PAGED_ARC_BLOCKS];
};

/* paged-replicas.c; with the lock held */
bool paged_replicas_read(struct alis *alis, struct sl_route *route, u64 now_ns);
void paged_replicas_invalidate(struct paged_replicas *replicas,
			       sl_blocknr_t first, sl_blocknr_t end);

/* paged-replicator.c; all sleep */
struct paged_replicas *paged_replicas_create(u32 capacity);
void paged_replicas_destroy(struct paged_replicas *replicas);
void paged_replicas_drop(struct alis *alis);
void paged_replicas_choose(struct alis *alis);
bool paged_replicas_step(struct alis *alis);

#endif
