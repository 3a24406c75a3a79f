/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Every difference between the supported kernels.  Distributions backport,
 * so each is chosen by a compile probe (include/probes), not by version.
 */
#ifndef SEEKLESS_COMPAT_H
#define SEEKLESS_COMPAT_H

#include <linux/blkdev.h>
#include <linux/device-mapper.h>
#include <linux/file.h>
#include <linux/shrinker.h>
#include <linux/slab.h>
#include <linux/workqueue.h>

#include "probed.h"

#ifdef HAVE_LINUX_UNALIGNED_H
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

/*
 * Keeps a table's device open after dm has closed it.  Returns what to give to
 * sl_unpin_device(), or an ERR_PTR.
 */
static inline void *sl_pin_device(struct dm_dev *dev)
{
#if defined(HAVE_DM_DEV_BDEV_FILE)
	return get_file(dev->bdev_file);
#elif defined(HAVE_BDEV_HANDLE)
	return bdev_open_by_dev(dev->bdev->bd_dev, BLK_OPEN_READ, NULL, NULL);
#elif defined(BLK_OPEN_READ)
	return blkdev_get_by_dev(dev->bdev->bd_dev, BLK_OPEN_READ, NULL, NULL);
#else
	return blkdev_get_by_dev(dev->bdev->bd_dev, FMODE_READ, NULL);
#endif
}

static inline void sl_unpin_device(void *pin)
{
#if defined(HAVE_DM_DEV_BDEV_FILE)
	fput(pin);
#elif defined(HAVE_BDEV_HANDLE)
	bdev_release(pin);
#elif defined(BLK_OPEN_READ)
	blkdev_put(pin, NULL);
#else
	blkdev_put(pin, FMODE_READ);
#endif
}

/* Before 6.11, dm keeps a profile only if all the table's devices have it. */
static inline void sl_limits_clear_integrity(struct queue_limits *limits)
{
#ifdef HAVE_LIMITS_INTEGRITY
	memset(&limits->integrity, 0, sizeof(limits->integrity));
#endif
}

/* Block devices got open flags of their own in 6.5. */
#ifndef BLK_OPEN_WRITE
#define BLK_OPEN_WRITE FMODE_WRITE
#endif

#ifndef HAVE_BDEV_ROT
#define bdev_rot(bdev) (!bdev_nonrot(bdev))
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
