/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every difference between the supported kernels.  Distributions backport,
 * so each is chosen by a compile probe (include/probes), not by version.
 */
#ifndef SEEKLESS_COMPAT_H
#define SEEKLESS_COMPAT_H

#include <linux/blkdev.h>
#include <linux/shrinker.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "probed.h"

#ifdef HAVE_LINUX_UNALIGNED_H
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

/* Block devices got open flags of their own in 6.5. */
#ifndef BLK_OPEN_WRITE
#define BLK_OPEN_WRITE FMODE_WRITE
#endif

/* Before this flag, a workqueue was per-CPU unless it was WQ_UNBOUND. */
#ifndef HAVE_WQ_PERCPU
#define WQ_PERCPU 0
#endif

/* A shrinker that can find its owner, however the kernel allocates it. */
struct sl_shrinker {
#ifdef HAVE_SHRINKER_ALLOC
	struct shrinker *shrinker;
#else
	struct shrinker shrinker;
#endif
};

typedef unsigned long sl_shrink_fn(struct shrinker *shrinker,
				   struct shrink_control *control);

#ifdef HAVE_SHRINKER_ALLOC
static inline int sl_shrinker_register(struct sl_shrinker *s, const char *name,
				       sl_shrink_fn *count, sl_shrink_fn *scan)
{
	s->shrinker = shrinker_alloc(0, "dm-seekless:%s", name);
	if (!s->shrinker)
		return -ENOMEM;
	s->shrinker->count_objects = count;
	s->shrinker->scan_objects = scan;
	s->shrinker->private_data = s;
	shrinker_register(s->shrinker);
	return 0;
}

static inline void sl_shrinker_unregister(struct sl_shrinker *s)
{
	shrinker_free(s->shrinker);
}

static inline struct sl_shrinker *to_sl_shrinker(struct shrinker *shrinker)
{
	return shrinker->private_data;
}
#else
static inline int sl_shrinker_register(struct sl_shrinker *s, const char *name,
				       sl_shrink_fn *count, sl_shrink_fn *scan)
{
	s->shrinker.count_objects = count;
	s->shrinker.scan_objects = scan;
	s->shrinker.seeks = DEFAULT_SEEKS;
	return register_shrinker(&s->shrinker, "dm-seekless:%s", name);
}

static inline void sl_shrinker_unregister(struct sl_shrinker *s)
{
	unregister_shrinker(&s->shrinker);
}

static inline struct sl_shrinker *to_sl_shrinker(struct shrinker *shrinker)
{
	return container_of(shrinker, struct sl_shrinker, shrinker);
}
#endif

#endif
