/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's allocators, with a way to make them fail. */
#ifndef SHIM_MEMORY_H
#define SHIM_MEMORY_H

#include "kernel.h"

#define GFP_KERNEL 0
#define GFP_NOIO 0
#define GFP_NOWAIT 0
#define __GFP_ACCOUNT 0
#define __GFP_NOWARN 0
#define __GFP_NOMEMALLOC 0

/* If set, it is asked before each allocation and fails it with true. */
extern bool (*shim_allocation_fails)(void);

void *shim_allocate(size_t count, size_t bytes);

#define kzalloc(bytes, gfp) shim_allocate(1, bytes)
#define kcalloc(count, bytes, gfp) shim_allocate(count, bytes)
#define kvzalloc(bytes, gfp) shim_allocate(1, bytes)
#define kvcalloc(count, bytes, gfp) shim_allocate(count, bytes)
#define vzalloc(bytes) shim_allocate(1, bytes)
#define kfree(pointer) free(pointer)
#define kvfree(pointer) free(pointer)
#define vfree(pointer) free(pointer)

/* A slab cache is just the size of its objects. */
struct kmem_cache;

#define KMEM_CACHE(type, flags) ((struct kmem_cache *)sizeof(struct type))
#define kmem_cache_zalloc(cache, gfp) shim_allocate(1, (size_t)(cache))
#define kmem_cache_free(cache, object) free(object)
#define kmem_cache_destroy(cache) ((void)(cache))

#define sort_r(base, count, bytes, compare, swap, priv) \
	qsort_r(base, count, bytes, (__compar_d_fn_t)(compare), priv)
#define sort(base, count, bytes, compare, swap) \
	qsort(base, count, bytes, compare)

#endif
