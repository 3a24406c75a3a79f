// SPDX-License-Identifier: GPL-2.0
/* RunHeat: writes go to the copies, and come home whatever happens. */
#include "support/alis-rig.h"

#define READS 6
#define RUNHEAT "alis_writes:runheat trust_copies cache_mb:4"

static struct rig rig;

static void make_disk(void)
{
	rig_init(&rig,
		 (struct sim_config){ .area_sectors = 4 * RIG_MB,
				      .data = true,
				      .write_cache = true },
		 READS);
	rig_hide_origin(&rig);
}

/* Returns how many were written before one failed. */
static u32 write_all(void)
{
	u32 i;

	for (i = 0; i < READS && !rig_write(&rig, i); i++)
		;
	return i;
}

static void learn(void)
{
	rig_load(&rig, RUNHEAT);
	rig_train(&rig);
	assert_int_equal(write_all(), READS);
}

static int start(void **state)
{
	make_disk();
	learn();
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_owners"), READS);
	assert_int_equal(write_all(), READS);
	return 0;
}

static int stop(void **state)
{
	sim_destroy(rig.sim);
	return 0;
}

static bool home_is_current(u32 index)
{
	u8 data[RIG_READ_BYTES], expected[RIG_READ_BYTES];

	sim_peek(rig.sim, SL_ORIGIN, rig.sectors[index], RIG_READ_SECTORS,
		 data);
	rig_contents(&rig, index, rig.versions[index], expected);
	return !memcmp(data, expected, sizeof(data));
}

static void crash(void)
{
	sim_cut_power(rig.sim, 0);
	sim_restore_power(rig.sim);
}

static void it_needs_a_formatted_disk(void **state)
{
	rig_init(&rig, (struct sim_config){}, READS);
	assert_int_equal(sim_load(rig.sim, "alis:area " RUNHEAT), -EINVAL);
	rig_load(&rig, "");
	assert_int_equal(sim_load(rig.sim, "alis:area " RUNHEAT), -EINVAL);
	assert_non_null(strstr(sim_reason(rig.sim), "seekless format"));
}

static void detaching_brings_writes_home(void **state)
{
	assert_false(home_is_current(0));
	rig_replay(&rig);
	sim_unload(rig.sim);
	rig_replay(&rig);

	rig_load(&rig, RUNHEAT);
	rig_await_idle(&rig);
	assert_int_equal(rig_status(&rig, "alis_owners"), READS);
}

static void requests_may_straddle_an_owner(void **state)
{
	u8 data[3 * RIG_READ_BYTES], expected[3 * RIG_READ_BYTES];
	sector_t sector = rig.sectors[0] - RIG_READ_SECTORS - 3;
	const u32 sectors = 3 * RIG_READ_SECTORS;

	sim_pattern(12345, sectors, expected);
	assert_int_equal(sim_write(rig.sim, sector, sectors, expected), 0);
	assert_int_equal(sim_erase(rig.sim, sector + 30, 11), 0);
	memset(expected + (30 << SL_SECTOR_SHIFT), 0, 11 << SL_SECTOR_SHIFT);
	assert_int_equal(sim_read(rig.sim, sector, sectors, data), 0);
	assert_memory_equal(data, expected, sizeof(data));

	assert_int_equal(sim_flush(rig.sim), 0);
	crash();
	rig_load(&rig, "");
	sim_peek(rig.sim, SL_ORIGIN, sector, sectors, data);
	assert_memory_equal(data, expected, sizeof(data));
}

static void one_commit_and_one_table_may_rot(void **state)
{
	struct alis_super super;

	crash();
	super = rig_super(&rig);
	rig_damage(&rig, alis_commit_slot(&super.commit), 30);
	rig_damage(&rig, super.geometry.regions[ALIS_OWNERS_0].first, 0);
	rig_load(&rig, "");
	assert_true(home_is_current(0));
	rig_replay(&rig);
}

static void old_data_is_not_served_for_lost_owners(void **state)
{
	struct alis_super super;

	crash();
	super = rig_super(&rig);
	rig_damage(&rig, super.geometry.regions[ALIS_OWNERS_0].first, 0);
	rig_damage(&rig, super.geometry.regions[ALIS_OWNERS_1].first, 0);
	assert_int_not_equal(sim_load(rig.sim, "alis:area"), 0);
	assert_non_null(strstr(sim_log(rig.sim), "only copy"));
}

struct sweep {
	u32 writes_left;
	bool cuts_power;
	bool struck;
};

static void strike(struct sim *sim, struct sim_command *command, void *context)
{
	struct sweep *sweep = context;

	if (command->op == SL_READ || sweep->struck || sweep->writes_left--)
		return;
	sweep->struck = true;
	if (sweep->cuts_power) {
		sim_cut_power(sim, sim_now_ns(sim));
	} else {
		command->error = -EIO;
		command->landed_sectors = sim_now_ns(sim) % 2 *
					  command->sectors;
	}
}

/* A write that failed may have left any mixture of old and new. */
static void forgive(u32 index)
{
	u8 data[RIG_READ_BYTES], old[RIG_READ_BYTES], new[RIG_READ_BYTES];
	u32 i;

	assert_int_equal(sim_read(rig.sim, rig.sectors[index], RIG_READ_SECTORS,
				  data),
			 0);
	rig_contents(&rig, index, rig.versions[index], old);
	rig_contents(&rig, index, rig.versions[index] + 1, new);
	for (i = 0; i < sizeof(data); i++)
		assert_true(data[i] == old[i] || data[i] == new[i]);
	assert_int_equal(rig_write(&rig, index), 0);
}

/* Claims, writes, releases, claims again, writes and detaches. */
static u32 live(void)
{
	u32 written = READS;
	u32 round;

	for (round = 0; round < 2 && written == READS; round++) {
		if (!sim_message(rig.sim, "reorganize"))
			rig_await_idle(&rig);
		written = write_all();
	}
	return written;
}

static void sweep_every_write(bool cuts_power)
{
	struct sweep sweep;
	u32 written, n = 0;

	do {
		sweep = (struct sweep){ n++, cuts_power, false };
		make_disk();
		learn();
		sim_intercept(rig.sim, strike, &sweep);
		written = live();
		if (!sweep.struck)
			sim_unload(rig.sim);
		sim_intercept(rig.sim, NULL, NULL);
		crash();

		rig_load(&rig, RUNHEAT);
		if (written < READS)
			forgive(written);
		rig_replay(&rig);
		sim_unload(rig.sim);
		rig_replay(&rig);
		sim_destroy(rig.sim);
	} while (sweep.struck);
	assert_true(n > 4 * READS);
}

static void power_may_fail_at_any_write(void **state)
{
	sweep_every_write(true);
}

static void any_write_may_fail(void **state)
{
	sweep_every_write(false);
}

static void keep_writing(struct sim *sim, void *context)
{
	u32 i;

	for (i = 0; i < 100; i++)
		assert_int_equal(rig_write(&rig, (uintptr_t)context), 0);
}

static void passes_run_beside_writers(void **state)
{
	uintptr_t index;
	u32 pass;

	for (index = 0; index < READS / 2; index++)
		sim_spawn(rig.sim, keep_writing, (void *)index);
	for (pass = 0; pass < 3; pass++)
		rig_reorganize(&rig);
	sim_run(rig.sim);
	rig_replay(&rig);
	crash();
	rig_load(&rig, "");
	rig_replay(&rig);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_teardown(it_needs_a_formatted_disk, stop),
		TEST(detaching_brings_writes_home),
		TEST(requests_may_straddle_an_owner),
		TEST(one_commit_and_one_table_may_rot),
		TEST(old_data_is_not_served_for_lost_owners),
		cmocka_unit_test(power_may_fail_at_any_write),
		cmocka_unit_test(any_write_may_fail),
		TEST(passes_run_beside_writers),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
