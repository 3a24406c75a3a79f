// SPDX-License-Identifier: GPL-2.0
/* The table of block heat. */
#include "heat.h"

#define BUCKET_UNITS 8

int alis_heat_init(struct alis_heat *heat, u32 capacity,
		   struct alis_yield *yield)
{
	heat->yield = yield;
	heat->capacity = round_up(capacity, BUCKET_UNITS);
	heat->units = kvcalloc(heat->capacity, sizeof(*heat->units),
			       GFP_KERNEL);
	return heat->units ? 0 : -ENOMEM;
}

void alis_heat_destroy(struct alis_heat *heat)
{
	kvfree(heat->units);
}

void alis_heat_clear(struct alis_heat *heat)
{
	memset(heat->units, 0, heat->capacity * sizeof(*heat->units));
}

static struct alis_unit *bucket_of(const struct alis_heat *heat,
				   sl_blocknr_t block)
{
	u64 nr_buckets = heat->capacity / BUCKET_UNITS;

	return heat->units +
	       (hash_64(block, 32) * nr_buckets >> 32) * BUCKET_UNITS;
}

struct alis_unit *alis_heat_find(const struct alis_heat *heat,
				 sl_blocknr_t block)
{
	struct alis_unit *bucket = bucket_of(heat, block);
	u32 i;

	for (i = 0; i < BUCKET_UNITS; i++)
		if (bucket[i].seen && bucket[i].block == block)
			return &bucket[i];
	return NULL;
}

static u64 total_heat(const struct alis_unit *unit)
{
	return (u64)unit->reads + unit->writes + unit->seen;
}

struct alis_unit *alis_heat_get(struct alis_heat *heat, sl_blocknr_t block)
{
	struct alis_unit *bucket = bucket_of(heat, block);
	struct alis_unit *unit = alis_heat_find(heat, block);
	u32 coldest = 0;
	u32 i;

	if (unit)
		return unit;
	for (i = 1; i < BUCKET_UNITS; i++)
		if (total_heat(&bucket[i]) <= total_heat(&bucket[coldest]))
			coldest = i;

	/* Newest first, so that of equally cold blocks the oldest goes. */
	memmove(bucket + 1, bucket, coldest * sizeof(*bucket));
	*bucket = (struct alis_unit){ .block = block };
	return bucket;
}

void alis_heat_count(struct alis_unit *unit, enum sl_op op, u32 alpha)
{
	if (op == SL_READ)
		unit->reads = alis_add_saturating(unit->reads, alpha);
	else
		unit->writes = min_t(u32, unit->writes + alpha, U16_MAX);
}

void alis_heat_age(struct alis_heat *heat, u32 alpha)
{
	u32 i;

	for (i = 0; i < heat->capacity; i++) {
		struct alis_unit *unit = &heat->units[i];

		unit->reads = alis_aged(unit->reads, alpha);
		unit->writes = alis_aged(unit->writes, alpha);
		if (!unit->reads && !unit->writes)
			unit->seen = 0;
		alis_yield(heat->yield);
	}
}
