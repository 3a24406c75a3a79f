// SPDX-License-Identifier: GPL-2.0
/*
 * Each use takes the next stamp, and a key's depth is the number of live
 * stamps above its own.  When the stamps run out, they are renumbered.
 */
#include <lib/trace/alloc.h>

#include "lru.h"
#include "random.h"

#define WORD_BITS 64

/**
 * struct lru - the stack
 * @keys: by stamp, like @marks; stamps count from 1, up to @nr_stamps
 * @slots: a hash table of stamps, with linear probing; 0 is free
 * @live: a bit for each stamp that is its key's latest
 * @sums: a Fenwick tree over the number of bits in each word of @live
 */
struct lru {
	u32 capacity;
	u32 count;
	u32 nr_stamps;
	u32 next_stamp;
	u64 *keys;
	u8 *marks;
	u32 *slots;
	u64 *live;
	u32 *sums;
};

struct lru *lru_create(u32 capacity)
{
	struct lru *lru;

	ALLOCATE(lru, 1);
	lru->capacity = capacity;
	lru->nr_stamps = 2 * capacity;
	lru->next_stamp = 1;
	ALLOCATE(lru->keys, lru->nr_stamps);
	ALLOCATE(lru->marks, lru->nr_stamps);
	ALLOCATE(lru->slots, lru->nr_stamps);
	ALLOCATE(lru->live, lru->nr_stamps / WORD_BITS);
	ALLOCATE(lru->sums, lru->nr_stamps / WORD_BITS + 1);
	return lru;
}

void lru_destroy(struct lru *lru)
{
	free(lru->sums);
	free(lru->live);
	free(lru->slots);
	free(lru->marks);
	free(lru->keys);
	free(lru);
}

bool lru_is_full(const struct lru *lru)
{
	return lru->count == lru->capacity;
}

static bool is_live(const struct lru *lru, u32 stamp)
{
	return lru->live[stamp / WORD_BITS] & BIT_ULL(stamp % WORD_BITS);
}

static void change_live(struct lru *lru, u32 stamp, int change)
{
	lru->live[stamp / WORD_BITS] ^= BIT_ULL(stamp % WORD_BITS);
	lru->count += change;
	for (u32 i = stamp / WORD_BITS + 1; i <= lru->nr_stamps / WORD_BITS;
	     i += i & -i)
		lru->sums[i] += change;
}

static u32 live_below(const struct lru *lru, u32 stamp)
{
	u32 count = __builtin_popcountll(lru->live[stamp / WORD_BITS] &
					 (BIT_ULL(stamp % WORD_BITS) - 1));

	for (u32 i = stamp / WORD_BITS; i; i &= i - 1)
		count += lru->sums[i];
	return count;
}

static u32 *find_slot(struct lru *lru, u64 key)
{
	u32 slot = random_hash(key) & (lru->nr_stamps - 1);

	while (lru->slots[slot] && lru->keys[lru->slots[slot]] != key)
		slot = (slot + 1) & (lru->nr_stamps - 1);
	return &lru->slots[slot];
}

static void push(struct lru *lru, u32 *slot, u64 key, u8 marks)
{
	*slot = lru->next_stamp++;
	lru->keys[*slot] = key;
	lru->marks[*slot] = marks;
	change_live(lru, *slot, 1);
}

static void renumber(struct lru *lru, u32 forget_oldest,
		     bool (*keep)(u64 key, void *context), void *context)
{
	u32 end = lru->next_stamp;

	memset(lru->slots, 0, lru->nr_stamps * sizeof(*lru->slots));
	lru->next_stamp = 1;
	for (u32 stamp = 1; stamp < end; stamp++) {
		u64 key = lru->keys[stamp];

		if (!is_live(lru, stamp))
			continue;
		change_live(lru, stamp, -1);
		if (forget_oldest)
			forget_oldest--;
		else if (!keep || keep(key, context))
			push(lru, find_slot(lru, key), key, lru->marks[stamp]);
	}
}

void lru_filter(struct lru *lru, bool (*keep)(u64 key, void *context),
		void *context)
{
	renumber(lru, 0, keep, context);
}

u32 lru_touch(struct lru *lru, u64 key, u8 marks)
{
	u32 depth = LRU_FIRST_USE, *slot;

	if (lru_is_full(lru))
		renumber(lru, lru->count / 2, NULL, NULL);
	else if (lru->next_stamp == lru->nr_stamps)
		renumber(lru, 0, NULL, NULL);

	slot = find_slot(lru, key);
	if (*slot) {
		change_live(lru, *slot, -1);
		depth = lru->count - live_below(lru, *slot);
		marks |= lru->marks[*slot];
	}
	push(lru, slot, key, marks);
	return depth;
}

u32 lru_count(const struct lru *lru, u8 marks)
{
	u32 count = 0;

	for (u32 stamp = 1; stamp < lru->next_stamp; stamp++)
		count += is_live(lru, stamp) &&
			 (lru->marks[stamp] & marks) == marks;
	return count;
}
