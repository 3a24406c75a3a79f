/* SPDX-License-Identifier: GPL-2.0 */
/* Newer kernels' calls for older ones.  Kbuild defines the HAVE_ macros. */
#ifndef EMU_COMPAT_H
#define EMU_COMPAT_H

#include <linux/blk-mq.h>
#include <linux/hrtimer.h>
#include <linux/workqueue.h>

#ifndef HAVE_WQ_PERCPU
#define WQ_PERCPU 0
#endif

#ifndef HAVE_HRTIMER_SETUP
static inline void hrtimer_setup(
	struct hrtimer *timer,
	enum hrtimer_restart (*function)(struct hrtimer *), clockid_t clock,
	enum hrtimer_mode mode)
{
	hrtimer_init(timer, clock, mode);
	timer->function = function;
}
#endif

/* Since Linux 6.14 every queue merges. */
#ifndef HAVE_BLK_MQ_F_SHOULD_MERGE
#define BLK_MQ_F_SHOULD_MERGE 0
#endif

/*
 * The disk takes flushes and FUA writes even if the drive's write cache is off,
 * since a store that records them for a power cut has to see them.
 */
static inline struct gendisk *emu_alloc_disk(struct blk_mq_tag_set *set,
					     struct queue_limits *limits,
					     bool rotational, void *queuedata)
{
#ifdef HAVE_BLK_FEAT_WRITE_CACHE
	limits->features = BLK_FEAT_WRITE_CACHE | BLK_FEAT_FUA;
	if (rotational)
		limits->features |= BLK_FEAT_ROTATIONAL;
	return blk_mq_alloc_disk(set, limits, queuedata);
#else
	struct gendisk *disk = blk_mq_alloc_disk(set, queuedata);
	struct request_queue *queue;

	if (IS_ERR(disk))
		return disk;
	queue = disk->queue;
	blk_queue_write_cache(queue, true, true);
	if (!rotational)
		blk_queue_flag_set(QUEUE_FLAG_NONROT, queue);
	blk_queue_logical_block_size(queue, limits->logical_block_size);
	blk_queue_physical_block_size(queue, limits->physical_block_size);
	blk_queue_max_hw_sectors(queue, limits->max_hw_sectors);
	blk_queue_max_segments(queue, limits->max_segments);
	blk_queue_max_segment_size(queue, limits->max_segment_size);
	blk_queue_max_discard_sectors(queue, limits->max_hw_discard_sectors);
	queue->limits.discard_granularity = limits->discard_granularity;
	blk_queue_max_write_zeroes_sectors(queue,
					   limits->max_write_zeroes_sectors);
	return disk;
#endif
}

#endif
