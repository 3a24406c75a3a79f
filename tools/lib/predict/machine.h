/* SPDX-License-Identifier: GPL-2.0 */
/* The disks that a prediction is for. */
#ifndef PREDICT_MACHINE_H
#define PREDICT_MACHINE_H

#include <lib/probe/probe.h>
#include <sim/sim.h>
#include <lib/trace/trace.h>

/**
 * struct machine_options - what the user said; all may be 0
 * @disk: a built-in drive's name, or a disk model file
 * @capacity_sectors: of each built-in drive
 * @origin_sectors: the area lies right behind the origin
 */
struct machine_options {
	const char *disk;
	u32 members;
	u32 chunk_sectors;
	u64 capacity_sectors;
	u64 origin_sectors;
	u64 area_sectors;
	bool write_cache_on;
	bool write_cache_off;
};

/**
 * struct machine - the disks, and the target's place on them
 * @config: refers to @disk, so the machine must stay where it is
 * @probed: @disk has a measured error
 * @stretched: the load reaches beyond the disk that the user named
 */
struct machine {
	const char *name;
	struct probed_disk disk;
	struct sim_config config;
	bool probed;
	bool stretched;
};

/* Both return an exit status.  The first needs no trace, so it can fail early. */
int machine_choose(struct machine *machine,
		   const struct machine_options *options);

/* @used_sectors is where the load ends; @area_sectors may be 0. */
int machine_lay_out(struct machine *machine,
		    const struct machine_options *options, u64 used_sectors,
		    u64 area_sectors);

/* Room for copies of all that @trace reads, within reason. */
u64 machine_suggest_area(const struct machine *machine,
			 const struct trace *trace);

void machine_describe(const struct machine *machine);
void machine_put_json(struct json_object *object,
		      const struct machine *machine);

#endif
