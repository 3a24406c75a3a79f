/* SPDX-License-Identifier: GPL-2.0 */
/* A snapshot: the directory of copies, followed by what has been learned. */
#ifndef ALIS_SNAPSHOT_H
#define ALIS_SNAPSHOT_H

#include "area.h"

/**
 * struct alis_snapshot - one on its way through the batch buffer
 * @slot: where the next piece lies
 * @left_bytes: room when saving, unread bytes when loading
 * @used_bytes: of the piece in the buffer
 * @next_slot: when loading, the lowest that the next copy may have
 * @nr_records: those written so far, or those still to be read
 */
struct alis_snapshot {
	struct alis_area *area;
	u32 slot;
	u32 left_bytes;
	u32 used_bytes;
	u64 next_slot;
	u32 crc;
	int error;
	u32 nr_records[ALIS_SECTIONS];
};

/**
 * struct alis_snapshot_client - the owner of the sections after the copies
 * @save: puts what fits, and returns the age of its interval in seconds
 * @load: replaces its tables with all the records that it can get
 */
struct alis_snapshot_client {
	u32 (*save)(struct alis_snapshot_client *client,
		    struct alis_snapshot *snapshot);
	void (*load)(struct alis_snapshot_client *client,
		     struct alis_snapshot *snapshot);
};

/* The caller checks that @left_bytes suffice. */
void alis_snapshot_put(struct alis_snapshot *snapshot,
		       enum alis_section section, const void *record);

/* Returns false at the end of the section, and after any error. */
bool alis_snapshot_get(struct alis_snapshot *snapshot,
		       enum alis_section section, void *record);

/* Writes the region that super.commit does not name, and then names it. */
int alis_save_snapshot(struct alis_area *area);

/* On failure it leaves nothing loaded.  -EBADMSG is for damage. */
int alis_load_snapshot(struct alis_area *area);

/* So many copies take half of a snapshot. */
u32 alis_snapshot_max_copies(const struct alis_area *area);

#endif
