// SPDX-License-Identifier: GPL-2.0
/* The analysis of loads whose figures are known. */
#include <lib/analyze/analysis.h>
#include <lib/stats/lru.h>
#include <lib/stats/random.h>

#include "support/scratch.h"
#include "support/traces.h"
#include "support/unit.h"

#define MIB_SECTORS 2048ULL

static void lru_agrees_with_a_list(void **state)
{
	struct lru *lru = lru_create(128);
	u64 list[100], random = 1;
	u32 count = 0;

	for (int i = 0; i < 5000; i++) {
		u64 key = sim_random_below(&random, ARRAY_SIZE(list));
		u32 depth = 0;

		while (depth < count && list[depth] != key)
			depth++;
		assert_int_equal(lru_touch(lru, key, 0),
				 depth < count ? depth : LRU_FIRST_USE);
		count += depth == count;
		memmove(list + 1, list, depth * sizeof(*list));
		list[0] = key;
	}
	for (u64 key = 1000; key < 1200; key++)
		lru_touch(lru, key, 0);
	assert_int_equal(lru_touch(lru, 1190, 0), 9);
	assert_int_equal(lru_touch(lru, list[0], 0), LRU_FIRST_USE);
	lru_destroy(lru);
}

static void quantiles_are_within_a_percent(void **state)
{
	static struct histogram histogram;

	assert_int_equal(histogram_quantile(&histogram, 0.5), 0);
	for (u64 i = 1; i <= 10000; i++)
		histogram_add(&histogram, i * 1001);
	histogram_add(&histogram, U64_MAX);
	assert_near(histogram_quantile(&histogram, 0.5), 5005000, 50050);
	assert_near(histogram_quantile(&histogram, 0.99), 9909900, 99099);
	assert_int_equal(histogram_below(&histogram, 4096), 4);
}

/* Two streams read 24 MiB each, in turns, four times, with a pause between. */
static struct trace two_streams(void)
{
	static struct trace_request requests[4 * 48];

	for (u64 i = 0; i < ARRAY_SIZE(requests); i++)
		requests[i] = (struct trace_request){
			.time_ns = i % 48 * 2 * NSEC_PER_MSEC +
				   i / 48 * 20 * NSEC_PER_SEC,
			.response_ns = NSEC_PER_MSEC,
			.sector = (1 + i % 2 * 1000 + i % 48 / 2) * MIB_SECTORS,
			.sectors = MIB_SECTORS,
		};
	return trace_of_requests(requests, ARRAY_SIZE(requests));
}

static void interleaved_streams(void **state)
{
	struct trace trace = two_streams();
	struct analysis *analysis = analysis_run(&trace);
	const struct direction *reads = &analysis->of[SL_READ];

	assert_int_equal(reads->adjacent, 0);
	assert_int_equal(reads->in_stream, 4 * 46);
	assert_int_equal(reads->streams, 4 * 2);
	assert_int_equal(reads->stream_sectors, 4 * 48 * MIB_SECTORS);
	assert_int_equal(analysis->bursts, 4);
	assert_int_equal(analysis->peak_per_s, 48);
	assert_int_equal(analysis->longest_idle_ns, 19905 * NSEC_PER_MSEC);
	assert_int_equal(analysis->idle[3].periods, 3);
	assert_int_equal(analysis->idle[4].periods, 0);
	assert_int_equal(analysis->reuse.touched_bytes, 48 << 20);
	assert_int_equal(analysis->reuse.written_bytes, 0);
	assert_near(analysis->reuse.scattered_reread_share, 0.75, 0);
	assert_near(analysis->reuse.miss_ratio[13], 1, 0);
	assert_near(analysis->reuse.miss_ratio[14], 0.25, 0);
	free(analysis);
	trace_free(&trace);
}

static void a_sample_gives_the_same_curve(void **state)
{
	struct trace trace = two_streams();
	struct reuse *reuse = reuse_create(&trace, 256);
	struct reuse_summary summary;
	struct trace_request request;
	struct trace_cursor cursor;

	for (trace_start(&cursor, &trace); trace_next(&cursor, &request);)
		reuse_add(reuse, &request, false);
	trace_stop(&cursor);
	summary = reuse_finish(reuse);
	assert_int_equal(summary.sample_shift, 6);
	assert_near(summary.touched_bytes, 48 << 20, 1 << 20);
	assert_near(summary.miss_ratio[13], 1, 0.02);
	assert_near(summary.miss_ratio[14], 0.25, 0.02);
	trace_free(&trace);
}

static void a_name_stays_text_in_the_page(void **state)
{
	struct trace trace = trace_of_text("op,sector,sectors\nR,8,8\n");
	struct analysis *analysis = analysis_run(&trace);
	size_t bytes;
	char *page;
	FILE *file = open_memstream(&page, &bytes);

	free(trace.name);
	trace.name = strdup("<script>&");
	analysis_write_html(analysis, file);
	fclose(file);
	assert_contains(page, "<h1>&#60;script&#62;&#38;</h1>");
	assert_null(strstr(page, "<script"));
	assert_null(strstr(page, "nan"));
	free(page);
	free(analysis);
	trace_free(&trace);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(lru_agrees_with_a_list),
		cmocka_unit_test(quantiles_are_within_a_percent),
		cmocka_unit_test(interleaved_streams),
		cmocka_unit_test(a_sample_gives_the_same_curve),
		cmocka_unit_test(a_name_stays_text_in_the_page),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
