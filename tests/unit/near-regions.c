// SPDX-License-Identifier: GPL-2.0
/* What dm-near makes of loads, timed beside the bare simulated drive. */
#include "support/unit.h"

#include <core/host.h>
#include <sim/random.h>
#include <sim/sim.h>

#define SPAN (400ULL << 20)
#define MIB_SECTORS 2048ULL
#define THINK_NS (100 * NSEC_PER_USEC)

/**
 * struct walk - reads each piece of some clusters once, in a random order
 * @cluster_sectors: the clusters are aligned to this, and lie far apart
 * @piece_sectors: what one read takes
 * @pitch_sectors: from one piece to the next
 * @random_reads: data reads from anywhere, after each piece
 */
struct walk {
	u32 nr_clusters;
	u32 cluster_sectors;
	u32 piece_sectors;
	u32 pitch_sectors;
	bool meta;
	u32 random_reads;
};

static const struct walk small_files = { 24, 2 * MIB_SECTORS, 32,
					 .pitch_sectors = 64 };

static struct sim *sim;
static u64 seed;

static u64 below(u64 limit)
{
	return sim_random_below(&seed, limit);
}

static int finish(void **state)
{
	if (sim)
		sim_destroy(sim);
	sim = NULL;
	return 0;
}

/* With no @table, the disk is bare. */
static void start(const char *drive, const char *table)
{
	finish(NULL);
	sim = sim_create(
		&(struct sim_config){ .sectors = SPAN, .drive = drive });
	seed = 1;
	if (table)
		assert_int_equal(sim_load(sim, "%s", table), 0);
}

static u64 status(const char *key)
{
	return sim_status_number(sim, key);
}

static void read_at(sector_t sector, u32 sectors, bool meta)
{
	struct sim_request request = { SL_READ, sector, sectors, .meta = meta };

	assert_int_equal(sim_io(sim, &request), 0);
	sim_sleep(sim, THINK_NS);
}

static u64 read_randomly(u32 nr_reads, sector_t span)
{
	u64 start_ns = sim_now_ns(sim);

	while (nr_reads--)
		read_at(below(span / 8) * 8, 8, false);
	return sim_now_ns(sim) - start_ns;
}

static u64 run(struct walk walk)
{
	u32 per_cluster = walk.cluster_sectors / walk.pitch_sectors;
	u32 i, count = walk.nr_clusters * per_cluster;
	sector_t *pieces = calloc(count, sizeof(*pieces));
	u64 start_ns = sim_now_ns(sim);

	for (i = 0; i < count; i++) {
		u32 other = below(i + 1);

		pieces[i] = pieces[other];
		pieces[other] = i / per_cluster * 64 * MIB_SECTORS +
				i % per_cluster * walk.pitch_sectors;
	}
	for (i = 0; i < count; i++) {
		read_at(pieces[i], walk.piece_sectors, walk.meta);
		read_randomly(walk.random_reads, SPAN);
	}
	free(pieces);
	return sim_now_ns(sim) - start_ns;
}

static double gain(const char *drive, const char *table, struct walk walk)
{
	u64 bare_ns;

	start(drive, NULL);
	bare_ns = run(walk);
	start(drive, table);
	return (double)bare_ns / run(walk);
}

static void large_clusters_get_large_regions(void **state)
{
	assert_true(gain("7200", "near", small_files) > 8);
	assert_int_equal(status("near_data_kb"), 2048);
	assert_int_equal(status("near_meta_kb"), 0);
}

static void small_clusters_get_small_regions(void **state)
{
	assert_true(gain("7200", "near cache_mb:64",
			 (struct walk){ 300, 256, 8, .pitch_sectors = 32 }) >
		    3);
	assert_in_range(status("near_data_kb"), 128, 256);
}

static void random_reads_are_left_alone(void **state)
{
	start("current", "near");
	read_randomly(3000, SPAN);
	assert_int_equal(status("near_prefetched"), 0);
}

static void a_fast_device_is_left_alone(void **state)
{
	start("ssd", "near");
	run(small_files);
	assert_int_equal(status("near_prefetched"), 0);
}

static void metadata_is_learned_apart(void **state)
{
	struct walk walk = small_files;

	walk.meta = true;
	walk.random_reads = 1;
	assert_true(gain("7200", "near", walk) > 1.5);
	assert_true(status("near_meta_kb") >= 1024);
	assert_int_equal(status("near_data_kb"), 0);
}

/* Without the core's back-off, which would stop it too. */
static void it_stops_when_the_load_turns_random(void **state)
{
	u64 regions;

	start("7200", "near backoff:0 cache_mb:64");
	run(small_files);
	regions = status("near_regions");
	read_randomly(1000, SPAN);
	assert_int_equal(status("near_data_kb"), 0);
	assert_true(status("near_regions") - regions < 500);
}

static void it_starts_after_a_random_load(void **state)
{
	u64 hits;

	start("7200", "near");
	read_randomly(3000, SPAN);
	hits = status("read_hits");
	run(small_files);
	assert_true(status("read_hits") - hits > 1200);
}

/* Every large region would be evicted long before its next read. */
static void regions_that_outgrow_the_cache_are_not_fetched(void **state)
{
	struct walk walk = { 200, 2 * MIB_SECTORS, 8, .pitch_sectors = 256 };

	assert_true(gain("7200", "near backoff:0 cache_mb:4", walk) > 0.98);
	assert_true(gain("7200", "near backoff:0 cache_mb:512", walk) > 3);
}

static void a_job_larger_than_the_cache_gains(void **state)
{
	struct walk walk = { 48, 2 * MIB_SECTORS, 64, .pitch_sectors = 64 };

	assert_true(gain("7200", "near cache_mb:64", walk) > 3);
}

static void what_was_read_is_not_fetched_again(void **state)
{
	u64 prefetched;

	start("7200", "near");
	read_at(SPAN / 2, 1024, false);
	run(small_files);
	assert_true(sim_settle(sim, NSEC_PER_SEC));
	sl_engine_shrink(sim_engine(sim), U32_MAX);
	prefetched = status("near_prefetched");
	read_at(SPAN / 2 + 1024, 8, false);
	assert_true(sim_settle(sim, NSEC_PER_SEC));
	assert_int_equal(status("near_prefetched") - prefetched, 512 - 129);
}

static void a_second_pass_is_as_fast(void **state)
{
	struct walk walk = { 48, 2 * MIB_SECTORS, 64, .pitch_sectors = 64 };
	u64 first_ns;

	start("7200", "near cache_mb:64");
	first_ns = run(walk);
	assert_true(run(walk) < first_ns * 5 / 4);
}

static void the_reader_does_not_wait_for_what_follows(void **state)
{
	struct sim_request request = { SL_READ, SPAN / 2, .sectors = 8 };
	u64 prefetched;

	start("7200", "near");
	run(small_files);
	sim_sleep(sim, NSEC_PER_SEC);
	prefetched = status("near_prefetched");
	assert_int_equal(sim_io(sim, &request), 0);
	request.submitted_ns = sim_now_ns(sim);
	assert_true(sim_settle(sim, NSEC_PER_SEC));
	assert_int_equal(status("near_prefetched") - prefetched, 511);
	assert_true(sim_now_ns(sim) - request.submitted_ns > 8 * NSEC_PER_MSEC);
}

static void dropping_the_cache_forgets_the_load(void **state)
{
	start("7200", "near");
	run(small_files);
	assert_int_equal(sim_message(sim, "drop_cache"), 0);
	assert_int_equal(status("near_data_kb"), 0);
}

#define TEST(name) cmocka_unit_test_teardown(name, finish)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(large_clusters_get_large_regions),
		TEST(small_clusters_get_small_regions),
		TEST(random_reads_are_left_alone),
		TEST(a_fast_device_is_left_alone),
		TEST(metadata_is_learned_apart),
		TEST(it_stops_when_the_load_turns_random),
		TEST(it_starts_after_a_random_load),
		TEST(regions_that_outgrow_the_cache_are_not_fetched),
		TEST(a_job_larger_than_the_cache_gains),
		TEST(what_was_read_is_not_fetched_again),
		TEST(a_second_pass_is_as_fast),
		TEST(the_reader_does_not_wait_for_what_follows),
		TEST(dropping_the_cache_forgets_the_load),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
