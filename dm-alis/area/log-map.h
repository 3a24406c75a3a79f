/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which home blocks have their newest data in the log, and where.  This changes
 * with every write, so it is a tree and not a sorted directory.
 */
#ifndef ALIS_LOG_MAP_H
#define ALIS_LOG_MAP_H

#include <seekless/request.h>

/**
 * struct alis_log_slot - one block of the log
 * @sequence: of the last record that took it, for its header or for data
 * @mapped: it holds the newest data of @home, and @node is in the tree
 */
struct alis_log_slot {
	struct rb_node node;
	u64 sequence;
	sl_blocknr_t home;
	bool mapped;
};

struct alis_log_map {
	struct alis_log_slot *slots;
	u32 nr_slots;
	struct rb_root by_home;
	u32 nr_mapped;
};

int alis_log_map_init(struct alis_log_map *map, u32 nr_slots);
void alis_log_map_destroy(struct alis_log_map *map);

/* The mapped slot with the lowest home from @first to before @end, or NULL. */
struct alis_log_slot *alis_log_map_find(const struct alis_log_map *map,
					sl_blocknr_t first, sl_blocknr_t end);

/* How many slots from @slot on hold consecutive homes below @end. */
u32 alis_log_map_extent(const struct alis_log_map *map,
			const struct alis_log_slot *slot, sl_blocknr_t end);

/* Maps @home to @slot, unless a later record has it. */
void alis_log_map_add(struct alis_log_map *map, struct alis_log_slot *slot,
		      sl_blocknr_t home);
void alis_log_map_remove(struct alis_log_map *map, struct alis_log_slot *slot);

#endif
