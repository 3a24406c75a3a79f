/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_SCHED_COMMAND_H
#define SEEKLESS_SCHED_COMMAND_H

#include <core/engine.h>

int sl_command_slab_create(void);
void sl_command_slab_destroy(void);

/* The next command to send down, counted as issued, or NULL.  May relax the lock. */
struct sl_io *sl_command_next(struct sl_engine *engine);

/* Makes the blocks of a fetch that has ended valid or failed, and frees it. */
void sl_command_done(struct sl_engine *engine, struct sl_io *io, u64 service_ns,
		     u64 now_ns);

/* Gives up a block that is queued.  Its readers go to the disk themselves. */
void sl_command_cancel(struct sl_engine *engine, struct sl_block *block);

#endif
