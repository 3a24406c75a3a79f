/* SPDX-License-Identifier: GPL-2.0 */
/* RunHeat: the writes of a block go to one of its copies, its owner. */
#ifndef ALIS_RUNHEAT_H
#define ALIS_RUNHEAT_H

#include <seekless/transfer.h>

#include "ondisk.h"

struct alis;

/* Part of a copy.  Unless it is @dirty, home holds the same. */
struct alis_owner {
	sl_blocknr_t home;
	u32 slot;
	u8 nr_blocks;
	bool dirty;
};

/**
 * struct alis_owners - changed only while the gate is closed
 * @table: in ascending order of home, without overlaps
 * @nr_certain: a commit has failed for those from here on, so the disk may or
 *	may not record them, and they cannot be written either way
 */
struct alis_owners {
	struct alis_owner *table;
	u32 nr_owners;
	u32 nr_certain;
};

#define ALIS_MAX_OWNERS                           \
	(ALIS_OWNERS_MAX_SLOTS * SL_BLOCK_BYTES / \
	 sizeof(struct alis_disk_owner))

int alis_owners_init(struct alis_owners *owners);
void alis_owners_destroy(struct alis_owners *owners);

/* The first owner that overlaps the range, or NULL.  Needs the lock. */
struct alis_owner *alis_owner_in(const struct alis_owners *owners,
				 sl_blocknr_t first, sl_blocknr_t end);

/*
 * Shortens @route so that it is wholly owned or not at all, and returns true
 * after answering it in the first case.  Needs the lock.
 */
bool alis_route_to_owner(struct alis *alis, struct sl_route *route,
			 enum sl_routing *routing);

/* Reads the owners that the last commit records. */
int alis_load_owners(struct alis *alis);

/* These need that no write is under way.  Claiming needs that none is owned. */
int alis_claim_blocks(struct alis *alis);
int alis_release_batch(struct alis *alis);

#endif
