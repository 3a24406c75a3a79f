// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include <lib/text/document.h>

#include "histogram.h"

double histogram_mean(const struct histogram *histogram)
{
	return histogram->count ? histogram->sum / histogram->count : 0;
}

/* The low edge, so that round values such as request sizes come out exact. */
static u64 bucket_value(u32 bucket)
{
	u32 shift = max(bucket >> HISTOGRAM_STEP_BITS, 1U) - 1;

	return (u64)(bucket - (shift << HISTOGRAM_STEP_BITS)) << shift;
}

u64 histogram_quantile(const struct histogram *histogram, double share)
{
	u64 rank = ceil(share * histogram->count), seen = 0;
	u32 bucket = histogram_bucket(histogram->min);

	while ((seen += histogram->buckets[bucket]) < rank)
		bucket++;
	return max(bucket_value(bucket), histogram->min);
}

void histogram_since(struct histogram *earlier, const struct histogram *now)
{
	for (u32 bucket = 0; bucket < HISTOGRAM_BUCKETS; bucket++)
		earlier->buckets[bucket] = now->buckets[bucket] -
					   earlier->buckets[bucket];
	earlier->count = now->count - earlier->count;
	earlier->sum = now->sum - earlier->sum;
	earlier->min = 0;
	earlier->max = histogram_quantile(earlier, 1);
}

u64 histogram_below(const struct histogram *histogram, u64 limit)
{
	u32 end = histogram_bucket(limit);
	u64 count = 0;

	for (u32 bucket = 0; bucket < end; bucket++)
		count += histogram->buckets[bucket];
	return count;
}

void histogram_put_json(struct json_object *parent, const char *key,
			const struct histogram *histogram)
{
	struct json_object *object = doc_put_object(parent, key);

	doc_put_u64(object, "count", histogram->count);
	doc_put_real(object, "mean", histogram_mean(histogram));
	doc_put_u64(object, "p50", histogram_quantile(histogram, 0.5));
	doc_put_u64(object, "p90", histogram_quantile(histogram, 0.9));
	doc_put_u64(object, "p99", histogram_quantile(histogram, 0.99));
	doc_put_u64(object, "max", histogram->max);
}
