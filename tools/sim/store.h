/* SPDX-License-Identifier: GPL-2.0 */
/* A device's bytes, and which of them a power cut may take back. */
#ifndef SIM_STORE_H
#define SIM_STORE_H

#include <seekless/request.h>

struct sim_page;

/**
 * struct sim_store - sparse; zero it and call sim_store_init()
 * @patterned: what was never written is sim_pattern(), not zeroes
 * @journal: writes that may yet be undone, in the order they took effect
 * @completions: counts completed writes, to tell which a flush covers
 */
struct sim_store {
	bool patterned;
	struct sim_page **buckets;
	u32 bucket_bits;
	size_t nr_pages;
	struct list_head journal;
	u32 journal_length;
	u64 completions;
};

struct sim_undo;

void sim_store_init(struct sim_store *store, bool patterned);
void sim_store_free(struct sim_store *store);
void sim_store_read(struct sim_store *store, sector_t sector, u32 sectors,
		    void *data);

/* A @data of NULL writes zeroes. */
void sim_store_write(struct sim_store *store, sector_t sector, u32 sectors,
		     const void *data);

/* Call it before a write that a power cut may undo, and then complete it. */
struct sim_undo *sim_store_journal(struct sim_store *store, sector_t sector,
				   u32 sectors);
void sim_store_complete(struct sim_store *store, struct sim_undo *undo,
			bool durable);

/* A flush has ended that began when the store counted @completions. */
void sim_store_flush(struct sim_store *store, u64 completions);

/* Empties the journal, as sim_cut_power() describes. */
void sim_store_cut(struct sim_store *store, u32 block_sectors, u64 seed);

#endif
