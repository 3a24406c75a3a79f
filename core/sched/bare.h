/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_BARE_H
#define SEEKLESS_BARE_H

#include "disk.h"

#define SL_BARE_REGION_BITS 10
#define SL_JUMP_KINDS 36

/**
 * struct sl_bare - what reads cost on the bare disk
 * @regions: by a hash of its megabyte, the latest read that ended there
 * @serial: counts reads
 * @kinds: sums over the recent misses of each kind
 */
struct sl_bare {
	struct {
		sector_t end;
		u32 serial;
	} regions[1 << SL_BARE_REGION_BITS];
	u32 serial;
	struct {
		u64 service_ns;
		u64 sectors;
		u32 count;
	} kinds[SL_JUMP_KINDS];
};

/* Sorts a read that has arrived into its kind, and returns its likely cost. */
u64 sl_bare_cost_ns(struct sl_engine *engine, struct sl_request *request);

/* A read went to the origin as it was, and kept the disk busy for so long. */
void sl_bare_sample(struct sl_engine *engine, const struct sl_request *request,
		    u64 service_ns);

#endif
