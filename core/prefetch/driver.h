/* SPDX-License-Identifier: GPL-2.0 */
#ifndef SEEKLESS_DRIVER_H
#define SEEKLESS_DRIVER_H

#include <seekless/prefetcher.h>

struct sl_engine;

/**
 * struct sl_driver - the prefetch driver
 * @overfull: prefetch lists that hold more blocks than their limit
 * @unfinished: a prefetcher used up its quota, and has more to offer
 */
struct sl_driver {
	struct list_head overfull;
	bool unfinished;
};

/*
 * Gives each prefetcher that is due one quota of work.  Returns true if one
 * has more.  Takes the lock, and may sleep.
 */
bool sl_driver_run(struct sl_engine *engine);

#endif
