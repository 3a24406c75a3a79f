// SPDX-License-Identifier: GPL-2.0
#include "log-map.h"

#define to_slot(link) rb_entry_safe(link, struct alis_log_slot, node)

int alis_log_map_init(struct alis_log_map *map, u32 nr_slots)
{
	*map = (struct alis_log_map){
		.slots = kvcalloc(nr_slots, sizeof(*map->slots), GFP_KERNEL),
		.nr_slots = nr_slots,
	};
	return map->slots ? 0 : -ENOMEM;
}

void alis_log_map_destroy(struct alis_log_map *map)
{
	kvfree(map->slots);
}

struct alis_log_slot *alis_log_map_find(const struct alis_log_map *map,
					sl_blocknr_t first, sl_blocknr_t end)
{
	struct alis_log_slot *slot = to_slot(map->by_home.rb_node),
			     *found = NULL;

	while (slot) {
		if (slot->home < first) {
			slot = to_slot(slot->node.rb_right);
		} else {
			found = slot;
			slot = to_slot(slot->node.rb_left);
		}
	}
	return found && found->home < end ? found : NULL;
}

u32 alis_log_map_extent(const struct alis_log_map *map,
			const struct alis_log_slot *slot, sl_blocknr_t end)
{
	u32 limit = min_t(u64, end - slot->home,
			  map->slots + map->nr_slots - slot);
	u32 count = 1;

	while (count < limit && slot[count].mapped &&
	       slot[count].home == slot->home + count)
		count++;
	return count;
}

static bool home_less(struct rb_node *a, const struct rb_node *b)
{
	return rb_entry(a, struct alis_log_slot, node)->home <
	       rb_entry(b, struct alis_log_slot, node)->home;
}

void alis_log_map_add(struct alis_log_map *map, struct alis_log_slot *slot,
		      sl_blocknr_t home)
{
	struct alis_log_slot *old = alis_log_map_find(map, home, home + 1);

	if (old && old->sequence > slot->sequence)
		return;
	if (old)
		alis_log_map_remove(map, old);
	slot->home = home;
	slot->mapped = true;
	rb_add(&slot->node, &map->by_home, home_less);
	map->nr_mapped++;
}

void alis_log_map_remove(struct alis_log_map *map, struct alis_log_slot *slot)
{
	rb_erase(&slot->node, &map->by_home);
	slot->mapped = false;
	map->nr_mapped--;
}
