/* SPDX-License-Identifier: GPL-2.0 */
/* An LRU stack that tells, in logarithmic time, how deep each key lay. */
#ifndef STATS_LRU_H
#define STATS_LRU_H

#include <seekless/base.h>

#define LRU_FIRST_USE U32_MAX

/* @capacity is a power of two, 64 or more.  A key takes 26 bytes. */
struct lru *lru_create(u32 capacity);
void lru_destroy(struct lru *lru);

bool lru_is_full(const struct lru *lru);

/*
 * Returns how many other keys were used since @key last was, and ORs @marks
 * into its own.  A full stack first forgets its older half.
 */
u32 lru_touch(struct lru *lru, u64 key, u8 marks);

/* Forgets the keys for which @keep is false. */
void lru_filter(struct lru *lru, bool (*keep)(u64 key, void *context),
		void *context);

/* How many keys have all of @marks. */
u32 lru_count(const struct lru *lru, u8 marks);

#endif
