/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The kernel facilities that decision code may use.  Outside the kernel,
 * tools/sim/shim provides the same names.
 */
#ifndef SEEKLESS_BASE_H
#define SEEKLESS_BASE_H

#ifdef __KERNEL__
#include <linux/average.h>
#include <linux/bitmap.h>
#include <linux/blkdev.h>
#include <linux/bsearch.h>
#include <linux/crc32c.h>
#include <linux/device.h>
#include <linux/hash.h>
#include <linux/kernel.h>
#include <linux/kmod.h>
#include <linux/list.h>
#include <linux/log2.h>
#include <linux/math64.h>
#include <linux/mm.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/random.h>
#include <linux/rbtree.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/sort.h>
#include <linux/spinlock.h>
#include <linux/string.h>
#include <linux/time64.h>
#include <linux/vmalloc.h>

#include <seekless/compat.h>
#else
#include <sim/shim/average.h>
#include <sim/shim/kernel.h>
#include <sim/shim/list.h>
#include <sim/shim/memory.h>
#include <sim/shim/rbtree.h>
#endif

#endif
