/* SPDX-License-Identifier: GPL-2.0 */
/* Any number of values in fixed memory; quantiles are right to within 1%. */
#ifndef STATS_HISTOGRAM_H
#define STATS_HISTOGRAM_H

#include <seekless/base.h>

/* Each power of two is cut into this many equal buckets. */
#define HISTOGRAM_STEP_BITS 7
#define HISTOGRAM_BUCKETS ((65 - HISTOGRAM_STEP_BITS) << HISTOGRAM_STEP_BITS)

/* All zero is empty. */
struct histogram {
	u64 count;
	double sum;
	u64 min;
	u64 max;
	u64 buckets[HISTOGRAM_BUCKETS];
};

static inline u32 histogram_bucket(u64 value)
{
	int shift = ilog2(value | BIT(HISTOGRAM_STEP_BITS)) -
		    HISTOGRAM_STEP_BITS;

	return (shift << HISTOGRAM_STEP_BITS) + (value >> shift);
}

static inline void histogram_add(struct histogram *histogram, u64 value)
{
	if (!histogram->count++ || value < histogram->min)
		histogram->min = value;
	histogram->max = max(histogram->max, value);
	histogram->sum += value;
	histogram->buckets[histogram_bucket(value)]++;
}

/* Turns @earlier, a copy of @now from some time ago, into what came since. */
void histogram_since(struct histogram *earlier, const struct histogram *now);

/* Each is 0 for an empty histogram. */
double histogram_mean(const struct histogram *histogram);
u64 histogram_quantile(const struct histogram *histogram, double share);

/* How many values are less than @limit; exact for a power of two. */
u64 histogram_below(const struct histogram *histogram, u64 limit);

/* Adds the count, mean, p50, p90, p99 and max to @parent, under @key. */
struct json_object;
void histogram_put_json(struct json_object *parent, const char *key,
			const struct histogram *histogram);

#endif
