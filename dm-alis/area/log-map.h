/* SPDX-License-Identifier: GPL-2.0 */
/* Which home blocks have their newest data in the log, and where. */
#ifndef ALIS_PAGED_MAP_H
#define ALIS_PAGED_MAP_H

#include <seekless/request.h>

/**
 * struct paged_slot - one block of the log
 * @sequence: of the last record that took it, for its header or for data
 * @mapped: it holds the newest data of @home, and @node is in the tree
 */
struct paged_slot {
	struct rb_node node;
	u64 sequence;
	sl_blocknr_t home;
	bool mapped;
};

struct paged_map {
	struct paged_slot *slots;
	u32 nr_slots;
	struct rb_root by_home;
	u32 nr_mapped;
};

int paged_map_init(struct paged_map *map, u32 nr_slots);
void paged_map_destroy(struct paged_map *map);

/* The mapped slot with the lowest home from @first to before @end, or NULL. */
struct paged_slot *paged_map_find(const struct paged_map *map,
				  sl_blocknr_t first, sl_blocknr_t end);
struct paged_slot *paged_map_next(const struct paged_slot *slot);

/* How many slots from @slot on hold neighbouring homes below @end. */
u32 paged_map_stretch(const struct paged_map *map,
		      const struct paged_slot *slot, sl_blocknr_t end);

/* Maps @home to @slot, unless a later record has it. */
void paged_map_add(struct paged_map *map, struct paged_slot *slot,
		   sl_blocknr_t home);
void paged_map_remove(struct paged_map *map, struct paged_slot *slot);

#endif
