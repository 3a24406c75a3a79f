// SPDX-License-Identifier: GPL-2.0
/* Where the head cannot be predicted, the features go off and say why. */
#include <sim/random.h>

#include "support/paged-rig.h"

#define BOTH "alis_replicas:4 alis_eager_mb:16"

static struct paged_rig rig;

static int destroy(void **state)
{
	sim_destroy(rig.sim);
	return 0;
}

static void expect_off(const char *obstacle, const char *log_words)
{
	u64 records = sim_status_number(rig.sim, "alis_eager_records");

	assert_string_equal(sim_status_word(rig.sim, "alis_paged"), "off");
	assert_obstacle(&rig, obstacle);
	assert_non_null(strstr(sim_log(rig.sim), log_words));
	assert_true(sim_settle(rig.sim, MINUTE_NS));
	paged_rig_write(&rig, 0, 2, true);
	assert_status(&rig, "alis_eager_records", records);
}

static void attach(struct sim_config config)
{
	paged_rig_init(&rig, config);
	paged_rig_load(&rig, BOTH);
}

static void on_flash(void **state)
{
	struct disk_model model = paged_rig_model("ssd");

	attach((struct sim_config){ .model = &model });
	expect_off("no_rotation", "SSD");
}

static void behind_a_write_cache(void **state)
{
	attach((struct sim_config){ .write_cache = true });
	expect_off("write_cache", "write cache");
}

static void on_a_stripe(void **state)
{
	attach((struct sim_config){ .members = 4 });
	expect_off("raid", "striped");
}

static void on_a_hidden_stripe(void **state)
{
	attach((struct sim_config){
		.members = 3, .chunk_sectors = 128, .hide_stripe = true });
	expect_off("no_tracks", "no regular tracks");
}

static void write_randomly(struct sim *sim, void *context)
{
	u32 i;

	for (i = 0; i < 20; i++)
		paged_rig_write(&rig, paged_rig_random(&rig, 2), 2, true);
}

static void under_a_deep_queue(void **state)
{
	u32 i;

	attach((struct sim_config){});
	for (i = 0; i < 32; i++)
		sim_spawn(rig.sim, write_randomly, NULL);
	sim_run(rig.sim);
	expect_off("deep_queue", "queue");
	for (i = 0; i < 3; i++)
		write_randomly(rig.sim, NULL);
	assert_obstacle(&rig, "none");
}

static void write_once(struct sim *sim, void *context)
{
	paged_rig_write(&rig, paged_rig_random(&rig, 1), 1, true);
}

/* As a journal does: several writes at once, and no more until all are done. */
static void bursts_are_no_deep_queue(void **state)
{
	u32 burst, i;

	attach((struct sim_config){});
	for (i = 0; i < 32; i++)
		sim_spawn(rig.sim, write_randomly, NULL);
	sim_run(rig.sim);
	assert_obstacle(&rig, "deep_queue");
	for (burst = 0; burst < 30; burst++) {
		for (i = 0; i < 12; i++)
			sim_spawn(rig.sim, write_once, NULL);
		sim_run(rig.sim);
		if (burst >= 10)
			assert_obstacle(&rig, "none");
	}
}

static void delay_at_random(struct sim *sim, struct sim_command *command,
			    void *context)
{
	command->linger_ns = sim_random_below(&rig.random, 5 * NSEC_PER_MSEC);
}

static void when_timing_turns_irregular(void **state)
{
	u32 i;

	attach((struct sim_config){});
	sim_intercept(rig.sim, delay_at_random, NULL);
	for (i = 0; i < 30; i++)
		write_randomly(rig.sim, NULL);
	expect_off("unpredictable", "irregular");
}

/* Each write takes the head far from reads that lie close together. */
static void when_the_trip_costs_more_than_it_saves(void **state)
{
	u32 i, first = NR_BLOCKS - GROUP_BLOCKS;
	u8 data[SL_BLOCK_BYTES];

	attach((struct sim_config){});
	for (i = 0; i < 400; i++) {
		sim_read(rig.sim, paged_rig_sector(first) + (400 - i) * 4096, 8,
			 data);
		if (i % 3 == 2)
			paged_rig_write(&rig, first + i % GROUP_BLOCKS, 1,
					true);
	}
	expect_off("no_gain", "faster without");
}

static void expect_refusal(const char *arguments, const char *words)
{
	assert_int_equal(sim_load(rig.sim, "alis:area %s", arguments), -EINVAL);
	assert_non_null(strstr(sim_reason(rig.sim), words));
}

static void impossible_tables_are_refused(void **state)
{
	static const u8 zeroes[SL_BLOCK_BYTES];

	paged_rig_init(&rig, (struct sim_config){});
	expect_refusal("alis_eager_mb:1000", "too small");
	expect_refusal("alis_replicas:2 alis_writes:runheat", "runheat");
	sim_poke(rig.sim, SL_AREA, 0, SL_BLOCK_SECTORS, zeroes);
	expect_refusal("alis_eager_mb:1", "seekless format");
	expect_refusal("alis_replicas:2 alis_paged_percent:0", "too small");
	paged_rig_load(&rig, "alis_replicas:2");
	assert_obstacle(&rig, "none");
	expect_refusal("alis_eager_mb:1", "seekless format");
}

static void a_default_table_leaves_the_region_alone(void **state)
{
	paged_rig_init(&rig, (struct sim_config){});
	paged_rig_load(&rig, "");
	assert_null(strstr(sim_status(rig.sim), "alis_paged"));
	paged_rig_write(&rig, 0, 2, true);
	paged_rig_check_origin(&rig);
	assert_true(sim_counters(rig.sim).writes < 4);
}

#define TEST(name) cmocka_unit_test_teardown(name, destroy)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(on_flash),
		TEST(behind_a_write_cache),
		TEST(on_a_stripe),
		TEST(on_a_hidden_stripe),
		TEST(under_a_deep_queue),
		TEST(bursts_are_no_deep_queue),
		TEST(when_timing_turns_irregular),
		TEST(when_the_trip_costs_more_than_it_saves),
		TEST(impossible_tables_are_refused),
		TEST(a_default_table_leaves_the_region_alone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
