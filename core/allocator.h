/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_ALLOCATOR_H
#define SEEKLESS_ALLOCATOR_H

#include <seekless/cache.h>

/**
 * struct sl_allocator - who loses a block when another is wanted
 * @ranking: the estimators that track anything, cheapest first
 * @outbid: some policy waits for buffers to become cheaper
 */
struct sl_allocator {
	struct rb_root ranking;
	bool outbid;
	bool logged_shortage;
};

/* Takes a block from its holder, if it has one.  The caller settles it. */
void sl_untrack(struct sl_block *block);

/* A spare buffer, or that of a block worth less than @bid, or NULL. */
struct sl_block *sl_allocate(struct sl_engine *engine, sl_value_t bid);

/* Frees the cheapest idle block, if there is one. */
bool sl_evict_one(struct sl_engine *engine);

/* Buffers may have become cheaper: lets the outbid policies try again. */
void sl_allocator_eased(struct sl_engine *engine);

#endif
