// SPDX-License-Identifier: GPL-2.0
#include "tenants.h"

static u32 track_pages(const struct tenants *disk)
{
	return disk->track_slots / disk->copies;
}

u32 tenants_nr_pages(const struct tenants *disk)
{
	return disk->nr_tracks * track_pages(disk);
}

static u32 home_slot(const struct tenants *disk, u32 page, u32 copy)
{
	u32 pages = track_pages(disk);

	return page / pages * disk->track_slots + copy * pages + page % pages;
}

int tenants_init(struct tenants *disk)
{
	u32 nr_pages = tenants_nr_pages(disk), page, copy;

	disk->owners = calloc(nr_pages, disk->copies * sizeof(u32));
	disk->lodgings = calloc(nr_pages, sizeof(u32));
	if (!disk->owners || !disk->lodgings) {
		tenants_destroy(disk);
		return -ENOMEM;
	}
	for (page = 0; page < nr_pages; page++) {
		disk->lodgings[page] = TENANTS_NONE;
		for (copy = 0; copy < disk->copies; copy++)
			disk->owners[home_slot(disk, page, copy)] =
				copy && disk->writes == TENANTS_EAGER ?
					TENANTS_NONE :
					page;
	}
	return 0;
}

void tenants_destroy(struct tenants *disk)
{
	free(disk->owners);
	free(disk->lodgings);
}

static u32 slot_ns(const struct tenants *disk)
{
	return disk->model->rotation_ns / disk->track_slots;
}

/* Moves the head, and returns when it has settled. */
static u64 seek(struct tenants *disk, u32 track, u64 now_ns)
{
	u64 distance = max(track, disk->track) - min(track, disk->track);

	disk->track = track;
	now_ns = max(now_ns, disk->free_ns);
	if (distance <= 1)
		return now_ns + distance * disk->model->track_switch_ns;
	return now_ns +
	       disk_model_seek_ns(disk->model, distance * disk->track_slots *
						       disk->page_sectors);
}

/* The first time from @ready_ns on at which @slot begins to pass. */
static u64 arrival_ns(const struct tenants *disk, u32 slot, u64 ready_ns)
{
	u64 turn_ns = disk->model->rotation_ns;
	u64 angle_ns = slot % disk->track_slots * turn_ns / disk->track_slots;

	return ready_ns + (angle_ns + turn_ns - ready_ns % turn_ns) % turn_ns;
}

static u64 acknowledge(struct tenants *disk, u64 first_ns, u64 last_ns)
{
	disk->free_ns = last_ns + slot_ns(disk);
	return first_ns + slot_ns(disk) + disk->model->overhead_ns;
}

u64 tenants_read(struct tenants *disk, u32 page, u64 now_ns)
{
	u32 slot = disk->lodgings[page], copy;
	u64 first_ns = U64_MAX;

	if (slot != TENANTS_NONE) {
		now_ns = seek(disk, slot / disk->track_slots, now_ns);
		first_ns = arrival_ns(disk, slot, now_ns);
		return acknowledge(disk, first_ns, first_ns);
	}
	now_ns = seek(disk, page / track_pages(disk), now_ns);
	for (copy = 0; copy < disk->copies; copy++) {
		slot = home_slot(disk, page, copy);
		if (disk->owners[slot] == page)
			first_ns = min(first_ns,
				       arrival_ns(disk, slot, now_ns));
	}
	return acknowledge(disk, first_ns, first_ns);
}

static bool has_tenant(const struct tenants *disk, u32 slot)
{
	u32 owner = disk->owners[slot];

	return owner != TENANTS_NONE && disk->lodgings[owner] == slot;
}

static void vacate(struct tenants *disk, u32 page)
{
	u32 copy;

	if (disk->lodgings[page] != TENANTS_NONE)
		disk->owners[disk->lodgings[page]] = TENANTS_NONE;
	disk->lodgings[page] = TENANTS_NONE;
	for (copy = 0; copy < disk->copies; copy++)
		if (disk->owners[home_slot(disk, page, copy)] == page)
			disk->owners[home_slot(disk, page, copy)] =
				TENANTS_NONE;
}

static u64 write_home(struct tenants *disk, u32 page, u64 now_ns)
{
	u64 first_ns = U64_MAX, last_ns = 0;
	u32 copy;

	now_ns = seek(disk, page / track_pages(disk), now_ns);
	vacate(disk, page);
	for (copy = 0; copy < disk->copies; copy++) {
		u32 slot = home_slot(disk, page, copy);

		if (has_tenant(disk, slot))
			continue;
		disk->owners[slot] = page;
		first_ns = min(first_ns, arrival_ns(disk, slot, now_ns));
		last_ns = max(last_ns, arrival_ns(disk, slot, now_ns));
	}
	return acknowledge(disk, first_ns, last_ns);
}

/* The slots of the first copies are closed to bad tenants. */
static bool is_open(const struct tenants *disk, u32 slot)
{
	if (disk->writes == TENANTS_EAGER)
		return disk->owners[slot] == TENANTS_NONE;
	return slot % disk->track_slots >= track_pages(disk) &&
	       !has_tenant(disk, slot);
}

static u32 next_open_slot(const struct tenants *disk, u64 ready_ns)
{
	u32 first = disk->track * disk->track_slots, best = TENANTS_NONE, slot;

	for (slot = first; slot < first + disk->track_slots; slot++)
		if (is_open(disk, slot) &&
		    (best == TENANTS_NONE ||
		     arrival_ns(disk, slot, ready_ns) <
			     arrival_ns(disk, best, ready_ns)))
			best = slot;
	return best;
}

u64 tenants_write(struct tenants *disk, u32 page, u64 now_ns)
{
	u64 ready_ns = max(now_ns, disk->free_ns);
	u32 slot;

	if (disk->writes == TENANTS_AT_HOME || disk->copies == 1)
		return write_home(disk, page, now_ns);
	while ((slot = next_open_slot(disk, ready_ns)) == TENANTS_NONE) {
		if (disk->writes == TENANTS_EVICTING)
			return write_home(disk, page, now_ns);
		ready_ns = seek(disk, (disk->track + 1) % disk->nr_tracks,
				ready_ns);
	}
	vacate(disk, page);
	disk->owners[slot] = page;
	disk->lodgings[page] = slot;
	ready_ns = arrival_ns(disk, slot, ready_ns);
	return acknowledge(disk, ready_ns, ready_ns);
}
