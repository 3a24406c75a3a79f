/* SPDX-License-Identifier: GPL-2.0 */
/* The area's metadata over a target's life.  All of this sleeps. */
#ifndef ALIS_STORE_H
#define ALIS_STORE_H

#include "ondisk.h"

struct alis;

/* store.c */

/* Reads without keeping anything.  Returns why the area won't do, or NULL. */
const char *alis_store_objection(struct alis *alis);

/* Fails only where going on without the area would return wrong data. */
int alis_store_open(struct alis *alis);
void alis_store_close(struct alis *alis);

/* Writes super.commit over the older of the two. */
int alis_commit(struct alis *alis);

/* Saves the directory and what has been learned. */
int alis_store_save(struct alis *alis);

/* The same, and says that all is in order.  No write may be under way. */
int alis_store_seal(struct alis *alis);

/* Takes that back; it must precede any write, to the origin or to a copy. */
int alis_store_unseal(struct alis *alis);

/* origin.c */

enum alis_origin_match {
	ALIS_ORIGIN_OTHER,
	ALIS_ORIGIN_CHANGED,
	ALIS_ORIGIN_UNCHANGED,
};

/* Whether super.commit was made for this origin, and it looks as it did. */
enum alis_origin_match alis_match_origin(struct alis *alis);

/* Records this origin in super.commit: its name and size, or its contents. */
void alis_name_origin(struct alis *alis);
int alis_sample_origin(struct alis *alis);

/* snapshot.c */

/* Writes the region that super.commit does not name, and then names it. */
int alis_save_snapshot(struct alis *alis);

/* On failure it leaves nothing loaded.  -EBADMSG is for damage. */
int alis_load_snapshot(struct alis *alis);
u32 alis_snapshot_max_copies(const struct alis *alis);

#endif
