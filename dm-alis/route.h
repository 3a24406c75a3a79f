/* SPDX-License-Identifier: GPL-2.0 */
/* Where each request goes. */
#ifndef ALIS_ROUTE_H
#define ALIS_ROUTE_H

#include <seekless/remapper.h>

#include "area/directory.h"

struct alis;

DECLARE_EWMA(alis, 4, 16)

/**
 * struct alis_redirect - under the lock
 * @run_start: where a reader has just entered a run; the origin if none has
 * @copied_share: how many of the recent requests to the disk had a copy
 * @nr_errors: failed reads of the area since the last resume
 * @nr_reads: those that were sent to a copy
 */
struct alis_redirect {
	struct sl_place run_start;
	struct ewma_alis copied_share;
	u32 nr_declined;
	u32 nr_errors;
	u64 nr_reads;
};

/* The copy that a read of the range should use, or NULL for home. */
struct alis_copy *alis_best_copy(struct alis *alis, sl_blocknr_t first,
				 sl_blocknr_t end);

/* The remapper's operations of those names. */
enum sl_routing alis_route(struct sl_policy *policy, struct sl_route *route,
			   u64 now_ns);
void alis_route_completed(struct sl_policy *policy, const struct sl_io *io,
			  int error, u64 done_ns);

#endif
