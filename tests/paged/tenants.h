/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The paged disk of Koes and McWherter (2003), as a yardstick for dm-alis.
 * It lives inside the drive, which knows the head's angle and keeps its map
 * for free; there is no cleaner and no recovery.  One request at a time.
 */
#ifndef SIM_TENANTS_H
#define SIM_TENANTS_H

#include <sim/disk/model.h>

#define TENANTS_NONE U32_MAX

enum tenants_writes {
	/* To every copy on the page's home track. */
	TENANTS_AT_HOME,
	/* To the next slot that is free or a spare copy: a "bad tenant". */
	TENANTS_EVICTING,
	/* To the next free slot.  The room for copies is left free instead. */
	TENANTS_EAGER,
};

/**
 * struct tenants - set the fields down to @writes, then call tenants_init()
 * @model: gives the rotation, the seek curve and the overhead
 * @track_slots: pages that one track can hold; a multiple of @copies
 * @page_sectors: turns tracks into a seek distance
 * @owners: the page that each slot holds, or TENANTS_NONE
 * @lodgings: the one slot of each page that has left home, or TENANTS_NONE
 * @track: where the head is
 * @free_ns: when it has finished all that was asked of it
 */
struct tenants {
	const struct disk_model *model;
	u32 nr_tracks;
	u32 track_slots;
	u32 page_sectors;
	u32 copies;
	enum tenants_writes writes;

	u32 *owners;
	u32 *lodgings;
	u32 track;
	u64 free_ns;
};

/* Returns -ENOMEM or 0. */
int tenants_init(struct tenants *disk);
void tenants_destroy(struct tenants *disk);

u32 tenants_nr_pages(const struct tenants *disk);

/* Each returns when the request is acknowledged. */
u64 tenants_read(struct tenants *disk, u32 page, u64 now_ns);
u64 tenants_write(struct tenants *disk, u32 page, u64 now_ns);

#endif
