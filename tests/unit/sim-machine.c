// SPDX-License-Identifier: GPL-2.0
/* The simulator itself: its clock, its stripes and its power cuts. */
#include <sim/faults.h>

#include "support/unit.h"

#define GIB_SECTORS (1ULL << 21)
#define SECTOR_BYTES (1 << SL_SECTOR_SHIFT)

static u64 fired[100];
static size_t nr_fired;

static void note_time(struct sim *sim, struct sim_timer *timer)
{
	fired[nr_fired++] = sim_now_ns(sim);
}

static void timers_fire_in_order(void **state)
{
	struct sim *sim = sim_create(&(struct sim_config){ .sectors = 8 });
	struct sim_timer timers[ARRAY_SIZE(fired)] = { 0 };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(timers); i++) {
		timers[i].fire = note_time;
		sim_timer_at(sim, &timers[i], 1000 - i);
	}
	for (i = 0; i < ARRAY_SIZE(timers); i++) {
		if (i % 2)
			sim_timer_cancel(sim, &timers[i]);
		else
			sim_timer_at(sim, &timers[i], i * 37 % 100);
	}
	sim_run(sim);
	assert_int_equal(nr_fired, 50);
	for (i = 0; i < nr_fired; i++)
		assert_int_equal(fired[i], 2 * i);
	sim_destroy(sim);
}

static void nap_twice(struct sim *sim, void *context)
{
	sim_sleep(sim, 100);
	++*(int *)context;
	sim_sleep(sim, 100);
	++*(int *)context;
}

static void clients_sleep_side_by_side(void **state)
{
	struct sim *sim = sim_create(&(struct sim_config){ .sectors = 8 });
	int naps = 0;

	sim_spawn(sim, nap_twice, &naps);
	sim_spawn(sim, nap_twice, &naps);
	sim_sleep(sim, 150);
	assert_int_equal(naps, 2);
	sim_run(sim);
	assert_int_equal(naps, 4);
	assert_int_equal(sim_now_ns(sim), 200);
	sim_destroy(sim);
}

static void a_stripe_shares_a_read(void **state)
{
	struct sim *sim = sim_create(&(struct sim_config){
		.sectors = GIB_SECTORS, .members = 3, .chunk_sectors = 16 });

	assert_int_equal(sim_read(sim, 20, 64, NULL), 0);
	assert_int_equal(sim_drive(sim, 0)->counters.read_sectors, 16);
	assert_int_equal(sim_drive(sim, 1)->counters.read_sectors, 28);
	assert_int_equal(sim_drive(sim, 2)->counters.read_sectors, 20);
	assert_int_equal(sim_read(sim, GIB_SECTORS - 1, 1, NULL), 0);
	assert_int_equal(sim_read(sim, GIB_SECTORS - 1, 2, NULL), -EINVAL);
	sim_destroy(sim);
}

static void note_sector(struct sim *sim, struct sim_request *request)
{
	fired[nr_fired++] = request->sector;
}

/* A drive with so few tags that most of @requests have to wait for one. */
static struct disk_counters submit_at_once(struct sim_request *requests,
					   size_t count, u32 tags)
{
	struct disk_counters counters;
	struct disk_model model;
	struct sim *sim;

	disk_model_preset(&model, "ssd", GIB_SECTORS);
	model.tags = tags;
	sim = sim_create(&(struct sim_config){
		.sectors = GIB_SECTORS, .model = &model, .scheduler = true });
	nr_fired = 0;
	for (size_t i = 0; i < count; i++) {
		requests[i].sectors = 8;
		requests[i].done = note_sector;
		sim_submit(sim, &requests[i]);
	}
	sim_run(sim);
	assert_int_equal(nr_fired, count);
	counters = sim_counters(sim);
	sim_destroy(sim);
	return counters;
}

static void the_scheduler_merges_what_waits(void **state)
{
	struct sim_request requests[40] = {};
	struct disk_counters counters;

	/* Two streams take turns, one of them going backward. */
	for (u64 i = 0; i < ARRAY_SIZE(requests); i++) {
		requests[i].op = SL_WRITE;
		requests[i].sector = i % 2 ? 9000 - i / 2 * 8 : i / 2 * 8;
	}
	counters = submit_at_once(requests, ARRAY_SIZE(requests), 4);
	assert_int_equal(counters.writes, 4 + 2);
	assert_int_equal(counters.written_sectors, 40 * 8);
}

static void the_scheduler_sorts_and_prefers_reads(void **state)
{
	static const u64 expected[] = { 0, 100, 200, 300, 500, 600, 700, 400 };
	struct sim_request requests[] = {
		{ .op = SL_READ, .sector = 0 },
		{ .op = SL_READ, .sector = 100 },
		{ .op = SL_READ, .sector = 200 },
		{ .op = SL_READ, .sector = 300 },
		{ .op = SL_WRITE, .sector = 400 },
		{ .op = SL_READ, .sector = 700 },
		{ .op = SL_READ, .sector = 500 },
		{ .op = SL_READ, .sector = 600 },
	};

	submit_at_once(requests, ARRAY_SIZE(requests), 4);
	assert_memory_equal(fired, expected, sizeof(expected));
}

static void a_read_steps_over_the_area(void **state)
{
	struct sim *sim = sim_create(&(struct sim_config){
		.sectors = GIB_SECTORS,
		.area_sectors = GIB_SECTORS,
		.area_at_sectors = 1000,
		.data = true,
	});
	u8 got[4 * SECTOR_BYTES], expected[sizeof(got)];

	assert_int_equal(sim_read(sim, 998, 4, got), 0);
	sim_pattern(998, 4, expected);
	assert_memory_equal(got, expected, sizeof(got));
	assert_int_equal(sim_counters(sim).seeks, 2);
	sim_destroy(sim);
}

static void write_ones(struct sim *sim, sector_t sector, u32 sectors, bool fua)
{
	static u8 ones[16 * SECTOR_BYTES];
	struct sim_request request = { SL_WRITE, sector, sectors, fua,
				       .data = memset(ones, 1, sizeof(ones)) };

	assert_int_equal(sim_io(sim, &request), 0);
}

static u32 count_ones(struct sim *sim, sector_t sector, u32 sectors)
{
	u32 words[SECTOR_BYTES / sizeof(u32)], count = 0;

	for (; sectors; sectors--) {
		assert_int_equal(sim_read(sim, sector++, 1, words), 0);
		count += words[0] == 0x01010101;
	}
	return count;
}

/* Returns how many of the 15 sectors that nothing made durable survive. */
static u32 cut_with_seed(u64 seed)
{
	struct sim *sim = sim_create(&(struct sim_config){
		.sectors = GIB_SECTORS, .write_cache = true, .data = true });
	u32 survivors;

	write_ones(sim, 0, 16, false);
	assert_int_equal(sim_flush(sim), 0);
	write_ones(sim, 16, 16, false);
	write_ones(sim, 16, 1, true);
	sim_cut_power(sim, seed);
	assert_int_equal(sim_read(sim, 0, 1, NULL), -EIO);
	sim_restore_power(sim);
	assert_int_equal(count_ones(sim, 0, 17), 17);
	survivors = count_ones(sim, 17, 15);
	sim_destroy(sim);
	return survivors;
}

static void power_cuts_lose_keep_and_tear(void **state)
{
	u32 outcomes = 0;
	u64 seed;

	assert_int_equal(cut_with_seed(0), 0);
	for (seed = 1; seed < 20; seed++)
		outcomes |= BIT(cut_with_seed(seed));
	assert_true(outcomes & BIT(0));
	assert_true(outcomes & BIT(15));
	assert_true(outcomes & ~(BIT(0) | BIT(15)));
}

static const struct sl_policy_type inert = {
	.name = "inert",
	.size = sizeof(struct sl_policy),
};

module_sl_policy(inert);

static void requests_wait_for_the_resume(void **state)
{
	struct sim *sim = sim_create(&(struct sim_config){ .sectors = 1024 });
	struct sim_request request = { .op = SL_READ, .sectors = 8 };

	assert_int_equal(sim_load(sim, "inert cache_mb:%d", 8), 0);
	assert_ptr_equal(sim_policy(sim, "inert")->type, &inert);
	sim_suspend(sim);
	sim_submit(sim, &request);
	sim_sleep(sim, NSEC_PER_SEC);
	assert_int_equal(sim_status_number(sim, "reads"), 0);
	assert_int_equal(sim_resume(sim), 0);
	sim_run(sim);
	assert_int_equal(sim_status_number(sim, "reads"), 1);
	sim_destroy(sim);
}

static void bad_machines_are_refused(void **state)
{
	struct sim_config config = { .sectors = 1024, .drive_sectors = 1023 };

	assert_string_equal(sim_config_fault(&config),
			    "the drive is too small");
	assert_null(sim_create(&config));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(timers_fire_in_order),
		cmocka_unit_test(clients_sleep_side_by_side),
		cmocka_unit_test(a_stripe_shares_a_read),
		cmocka_unit_test(the_scheduler_merges_what_waits),
		cmocka_unit_test(the_scheduler_sorts_and_prefers_reads),
		cmocka_unit_test(a_read_steps_over_the_area),
		cmocka_unit_test(power_cuts_lose_keep_and_tear),
		cmocka_unit_test(requests_wait_for_the_resume),
		cmocka_unit_test(bad_machines_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
