// SPDX-License-Identifier: GPL-2.0
/* What dm-step makes of readers, counted in the simulated drive's seeks. */
#include "support/unit.h"

#include <sim/faults.h>

#include "support/readers.h"

#define SPAN (400ULL << 20)

static struct sim *sim;

static void run_on(const char *drive, const char *table, struct readers readers,
		   u32 seconds)
{
	sim = sim_create(
		&(struct sim_config){ .sectors = SPAN, .drive = drive });
	assert_int_equal(sim_load(sim, "step %s", table), 0);
	run_readers(sim, SPAN, &readers, 1, seconds);
}

static void run(const char *table, struct readers readers, u32 seconds)
{
	run_on("7200", table, readers, seconds);
}

static int finish(void **state)
{
	sim_destroy(sim);
	return 0;
}

static u64 status(const char *key)
{
	return sim_status_number(sim, key);
}

static void assert_mostly_hits(void)
{
	assert_true(status("read_hits") * 100 >= status("reads") * 85);
}

static void assert_followed(u32 reads_per_seek)
{
	assert_mostly_hits();
	assert_true(sim_counters(sim).seeks * reads_per_seek <=
		    status("reads"));
}

static void interleaved_readers_are_followed(void **state)
{
	run("cache_mb:64", (struct readers){ .count = 8 }, 2);
	assert_followed(30);
}

static void reordered_reads_are_one_stream(void **state)
{
	run("cache_mb:64", (struct readers){ .count = 4, .depth = 16 }, 3);
	assert_followed(20);
}

static void backward_readers_are_followed(void **state)
{
	run("cache_mb:64", (struct readers){ .count = 4, .stride = -128 }, 2);
	assert_followed(20);
}

static void strides_fetch_only_what_is_read(void **state)
{
	run("cache_mb:64",
	    (struct readers){ .count = 2, .sectors = 8, .stride = 4096 }, 3);
	assert_mostly_hits();
	assert_true(status("disk_read_sectors") < status("reads") * 8 * 2);
}

static void a_thousand_streams_fit_the_cache(void **state)
{
	run("cache_mb:32", (struct readers){ .count = 1000, .sectors = 8 }, 30);
	assert_true(status("read_hits") * 2 > status("reads"));
	assert_true(status("cached_blocks") <= 32 * SL_BLOCKS_PER_MB);
}

static void more_streams_than_contexts_still_end(void **state)
{
	u64 reads, hits;

	run("cache_mb:8 step_max_contexts:32", (struct readers){ .count = 40 },
	    3);
	/* Some were followed although contexts kept being taken away. */
	assert_true(status("step_windows") > 0);
	assert_true(status("read_hits") > 0);
	assert_true(sim_settle(sim, 60 * NSEC_PER_SEC));
	assert_int_equal(status("step_streams"), 0);

	/* And no context was lost: nearly a pool of new streams is followed. */
	reads = status("reads");
	hits = status("read_hits");
	assert_int_equal(sim_message(sim, "set cache_mb 64"), 0);
	run_readers(sim, SPAN / 3, &(struct readers){ .count = 24 }, 1, 3);
	assert_true((status("read_hits") - hits) * 100 >=
		    (status("reads") - reads) * 85);
}

static void turns_are_fair(void **state)
{
	struct readers readers = { .count = 16 };

	sim = sim_create(&(struct sim_config){ .sectors = SPAN });
	assert_int_equal(sim_load(sim, "step cache_mb:32"), 0);
	run_readers(sim, SPAN, &readers, 1, 6);
	assert_true(readers.fairness > 0.8);
}

/* On a small disk, a random read often lands in some stream's window. */
static void a_stranger_does_not_wait_for_a_turn(void **state)
{
	struct readers groups[] = {
		{ .count = 8 },
		{ .count = 1,
		  .sectors = 8,
		  .run_reads = 1,
		  .think_ns = 50 * NSEC_PER_MSEC },
	};

	sim = sim_create(&(struct sim_config){ .sectors = SPAN });
	assert_int_equal(sim_load(sim, "step"), 0);
	run_readers(sim, 4 << 20, groups, 2, 5);
	assert_true(groups[1].worst_ms * 4 < groups[0].worst_ms);
}

static void an_ended_stream_leaves_little_and_no_timer(void **state)
{
	run("cache_mb:256", (struct readers){ .count = 4, .max_reads = 400 },
	    9);
	assert_true(sim_settle(sim, 60 * NSEC_PER_SEC));
	assert_int_equal(status("step_streams"), 0);
	assert_in_range(status("prefetch_wasted"), 1, 4 * 5 * SL_BLOCKS_PER_MB);
}

static void a_rare_reader_does_not_count_as_a_stream(void **state)
{
	struct readers rare = { .count = 8,
				.max_reads = 3,
				.think_ns = 60ULL * NSEC_PER_SEC };

	run("cache_mb:64", rare, 130);
	assert_int_equal(status("reads"), 24);
	sim_sleep(sim, 20ULL * NSEC_PER_SEC);
	assert_int_equal(status("step_streams"), 0);
}

static void random_reads_are_left_alone(void **state)
{
	run("", (struct readers){ .count = 4, .sectors = 8, .run_reads = 1 },
	    60);
	assert_true(status("prefetched") * 20 < status("reads"));
}

static void runs_that_never_go_on_stop_being_fetched(void **state)
{
	struct readers pairs = { .count = 2, .run_reads = 2 };

	run("", pairs, 20);
	assert_in_range(status("step_windows"), 1, status("reads") / 40);
}

/* How far two readers in step are from a window when the disk starts on it. */
struct leads {
	sector_t starts[2];
	u32 nr_starts;
	u64 last_ns[2];
	u64 longest_reads;
	u32 count;
};

static void note_lead(struct sim *sim, struct sim_command *command,
		      void *context)
{
	sector_t sector = command->place.sector;
	struct leads *leads = context;
	u32 reader;

	if (leads->nr_starts < 2) {
		leads->starts[leads->nr_starts++] = sector;
		return;
	}
	reader = sector >= leads->starts[1];
	/* It takes some hits to learn a reader's pace. */
	if (status("read_hits") > 16 && command->io &&
	    command->io->class == SL_IO_PREFETCH &&
	    sim_now_ns(sim) - leads->last_ns[reader] > NSEC_PER_SEC / 2) {
		leads->count++;
		leads->longest_reads =
			max(leads->longest_reads,
			    sl_distance((sector - leads->starts[reader]) / 128,
					status("reads") / 2));
	}
	leads->last_ns[reader] = sim_now_ns(sim);
}

static void a_slow_reader_is_not_fetched_for_early(void **state)
{
	struct readers slow = { .count = 2, .think_ns = 2 * NSEC_PER_SEC };
	struct leads leads = {};
	struct disk_model model;

	/* Otherwise the drive itself would serve two readers this slow. */
	disk_model_preset(&model, "7200", SPAN);
	model.readahead_sectors = 0;
	sim = sim_create(
		&(struct sim_config){ .sectors = SPAN, .model = &model });
	assert_int_equal(sim_load(sim, "step cache_mb:8"), 0);
	sim_intercept(sim, note_lead, &leads);
	run_readers(sim, SPAN, &slow, 1, 600);
	assert_followed(10);
	assert_true(leads.count >= 4);
	/* Without the delay, a reader would have half a window left. */
	assert_in_range(leads.longest_reads, 0, 4);
}

static void a_disk_without_seeks_gets_no_prefetch(void **state)
{
	run_on("ssd", "", (struct readers){ .count = 4, .max_reads = 5000 }, 9);
	assert_true(status("read_hits") * 2 < status("reads"));
}

/* The schemes that ignore thrashing seek more often for the same reads. */
static void thrashing_detection_beats_the_baselines(void **state)
{
	static const char *const tables[] = {
		"step_scheme:con",	  "step_scheme:bb",
		"step_scheme:sa",	  "step_curve:linear",
		"step_curve:exponential", "step_curve:deflected",
	};
	struct readers readers = { .count = 8, .max_reads = 256 };
	u64 fewest_seeks;
	u32 i;

	run("", readers, 99);
	fewest_seeks = sim_counters(sim).seeks;
	for (i = 0; i < ARRAY_SIZE(tables); i++) {
		sim_destroy(sim);
		run(tables[i], readers, 99);
		assert_mostly_hits();
		assert_true(sim_counters(sim).seeks > fewest_seeks);
	}
}

#define TEST(name) cmocka_unit_test_teardown(name, finish)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(interleaved_readers_are_followed),
		TEST(reordered_reads_are_one_stream),
		TEST(backward_readers_are_followed),
		TEST(strides_fetch_only_what_is_read),
		TEST(a_thousand_streams_fit_the_cache),
		TEST(more_streams_than_contexts_still_end),
		TEST(turns_are_fair),
		TEST(a_stranger_does_not_wait_for_a_turn),
		TEST(an_ended_stream_leaves_little_and_no_timer),
		TEST(a_rare_reader_does_not_count_as_a_stream),
		TEST(random_reads_are_left_alone),
		TEST(runs_that_never_go_on_stop_being_fetched),
		TEST(a_slow_reader_is_not_fetched_for_early),
		TEST(a_disk_without_seeks_gets_no_prefetch),
		TEST(thrashing_detection_beats_the_baselines),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
