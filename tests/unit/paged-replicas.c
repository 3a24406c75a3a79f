// SPDX-License-Identifier: GPL-2.0
/* Rotational replicas: that they cut the wait, and are never stale. */
#include "support/paged-rig.h"

#define TABLE "alis_scheme:heat alis_window_kb:0 alis_replicas:4"

static struct paged_rig rig;

static void read_randomly(u32 count)
{
	while (count--)
		paged_rig_read(&rig, paged_rig_random(&rig, 2), 2);
}

static void await_idle(void)
{
	assert_true(sim_await(rig.sim, "alis_state", "idle", 10 * MINUTE_NS));
}

static int train(void **state)
{
	u32 i;

	paged_rig_init(&rig, (struct sim_config){});
	paged_rig_load(&rig, TABLE);
	for (i = 0; i < NR_BLOCKS; i++)
		paged_rig_read(&rig, i * 2 * 67 % NR_BLOCKS, 2);
	assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
	return 0;
}

static int replicate(void **state)
{
	train(state);
	await_idle();
	assert_status(&rig, "alis_replica_blocks", NR_BLOCKS);
	return 0;
}

static int destroy(void **state)
{
	sim_destroy(rig.sim);
	return 0;
}

/* Four copies leave an eighth of a turn, where one leaves half. */
static void expect_short_waits(u64 think_ns)
{
	const struct disk_drive *drive = sim_drive(rig.sim, 0);
	struct disk_counters before = drive->counters;
	u32 i;

	for (i = 0; i < 500; i++) {
		read_randomly(1);
		sim_sleep(rig.sim, think_ns);
	}
	assert_true(drive->counters.rotation_ns - before.rotation_ns <
		    (drive->counters.seeks - before.seeks) *
			    drive->model.rotation_ns / 5);
}

static void the_first_copy_to_arrive_is_read(void **state)
{
	read_randomly(300);
	expect_short_waits(0);
	/* These span several swings of the spindle's speed. */
	expect_short_waits(700 * NSEC_PER_MSEC);
	sim_sleep(rig.sim, 600 * MINUTE_NS);
	expect_short_waits(0);
	assert_obstacle(&rig, "none");
}

static void a_write_voids_them(void **state)
{
	paged_rig_write(&rig, 2, 1, false);
	assert_status(&rig, "alis_replica_blocks", NR_BLOCKS - 1);
	paged_rig_read(&rig, 2, 2);
	assert_status(&rig, "alis_replica_reads", 0);
	paged_rig_read(&rig, 3, 1);
	assert_status(&rig, "alis_replica_reads", 1);
}

static void even_while_they_are_made(void **state)
{
	u32 i;

	while (!sim_status_number(rig.sim, "alis_replica_blocks"))
		sim_sleep(rig.sim, NSEC_PER_MSEC);
	while (strcmp(sim_status_word(rig.sim, "alis_state"), "idle")) {
		const struct alis_directory *replicas =
			&to_alis(sim_policy(rig.sim, "alis"))->area.replicas;
		sl_blocknr_t home =
			alis_copy_end(
				&replicas->copies[replicas->nr_copies - 1]) -
			1;

		paged_rig_write(
			&rig,
			home / sl_block_at(paged_rig_sector(GROUP_BLOCKS)) *
					GROUP_BLOCKS +
				home % GROUP_BLOCKS,
			1, false);
		sim_sleep(rig.sim, 7 * NSEC_PER_MSEC);
	}
	for (i = 0; i < NR_BLOCKS; i++)
		paged_rig_read(&rig, i * 1031 % NR_BLOCKS, 1);
	assert_in_range(sim_status_number(rig.sim, "alis_replica_reads"),
			NR_BLOCKS / 2, NR_BLOCKS - 1);
}

static void a_block_that_is_often_written_gets_none(void **state)
{
	u32 i;

	for (i = 0; i < 4; i++)
		paged_rig_write(&rig, 0, 2, false);
	assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
	await_idle();
	assert_status(&rig, "alis_replica_blocks", NR_BLOCKS - 2);
}

static void they_come_back_after_an_attach(void **state)
{
	paged_rig_load(&rig, TABLE " trust_copies");
	await_idle();
	assert_status(&rig, "alis_replica_blocks", NR_BLOCKS);
	paged_rig_write(&rig, 0, 2, true);
	paged_rig_crash(&rig, 0);
	paged_rig_load(&rig, TABLE " trust_copies");
	await_idle();
	assert_status(&rig, "alis_replica_blocks", NR_BLOCKS);
	paged_rig_read(&rig, 1, 1);
	assert_status(&rig, "alis_replica_reads", 1);
}

static void fail_region(struct sim *sim, struct sim_command *command,
			void *context)
{
	if (in_paged_region(&rig, command))
		command->error = -EIO;
}

static void a_failed_read_goes_home(void **state)
{
	sim_intercept(rig.sim, fail_region, NULL);
	read_randomly(20);
	assert_obstacle(&rig, "io_error");
}

#define TEST(name, setup) cmocka_unit_test_setup_teardown(name, setup, destroy)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(the_first_copy_to_arrive_is_read, replicate),
		TEST(a_write_voids_them, replicate),
		TEST(even_while_they_are_made, train),
		TEST(a_block_that_is_often_written_gets_none, replicate),
		TEST(they_come_back_after_an_attach, replicate),
		TEST(a_failed_read_goes_home, replicate),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
