// SPDX-License-Identifier: GPL-2.0
/* Eager writes while the power stays on. */
#include <core/engine.h>

#include "support/paged-rig.h"

static struct paged_rig rig;

static int attach(void **state)
{
	paged_rig_init(&rig, (struct sim_config){});
	paged_rig_load(&rig, "alis_eager_mb:4");
	assert_obstacle(&rig, "none");
	return 0;
}

/* Whatever a test did, detaching must leave the origin complete. */
static int detach(void **state)
{
	sim_intercept(rig.sim, NULL, NULL);
	sim_unload(rig.sim);
	paged_rig_check_origin(&rig);
	sim_destroy(rig.sim);
	return 0;
}

static void write_randomly(u32 count)
{
	while (count--)
		assert_int_equal(paged_rig_write(&rig,
						 paged_rig_random(&rig, 2), 2,
						 true),
				 0);
}

static void only_small_synchronous_writes_are_logged(void **state)
{
	paged_rig_write(&rig, 0, 2, false);
	paged_rig_write(&rig, 10, 9, true);
	assert_status(&rig, "alis_eager_blocks", 0);
	paged_rig_write(&rig, 20, 8, true);
	assert_status(&rig, "alis_eager_blocks", 8);
	paged_rig_write(&rig, 24, 32, false);
	assert_status(&rig, "alis_eager_blocks", 36);
	paged_rig_check_target(&rig);
}

static void the_head_is_met(void **state)
{
	const struct disk_drive *drive = sim_drive(rig.sim, 0);
	u64 waited_ns = drive->counters.rotation_ns;
	u32 i;

	for (i = 0; i < 150; i++) {
		write_randomly(1);
		sim_sleep(rig.sim, i * 997 * NSEC_PER_USEC);
	}
	assert_status(&rig, "alis_eager_records", 150);
	assert_true(drive->counters.rotation_ns - waited_ns <
		    150 * drive->model.rotation_ns / 8);
}

static void a_pause_brings_everything_home(void **state)
{
	write_randomly(100);
	assert_status(&rig, "alis_eager_cleaned", 0);
	assert_true(sim_settle(rig.sim, MINUTE_NS));
	assert_status(&rig, "alis_eager_blocks", 0);
	paged_rig_check_origin(&rig);
}

static void the_ring_wraps_under_load(void **state)
{
	u32 i;

	for (i = 0; i < 500; i++) {
		write_randomly(4);
		paged_rig_read(&rig, paged_rig_random(&rig, 4), 4);
	}
	assert_true(sim_status_number(rig.sim, "alis_eager_records") * 3 >
		    2 * 1024);
	assert_obstacle(&rig, "none");
	paged_rig_check_target(&rig);
}

static void part_of_a_logged_block_is_written_and_read(void **state)
{
	u8 expected[SL_BLOCK_BYTES], data[SL_BLOCK_BYTES];

	paged_rig_write(&rig, 5, 1, true);
	paged_rig_contents(5, 1, expected);
	assert_int_equal(sim_read(rig.sim, paged_rig_sector(5) + 3, 2, data),
			 0);
	assert_memory_equal(data, expected + 3 * 512, 2 * 512);

	paged_rig_contents(5, ++rig.newest[5], data);
	memcpy(expected + 512, data + 512, 512);
	assert_int_equal(
		sim_write(rig.sim, paged_rig_sector(5) + 1, 1, data + 512), 0);
	assert_status(&rig, "alis_eager_evictions", 1);
	assert_int_equal(sim_read(rig.sim, paged_rig_sector(5),
				  SL_BLOCK_SECTORS, data),
			 0);
	assert_memory_equal(data, expected, sizeof(data));
}

static void rewrite_a_sector(struct sim *sim, void *context)
{
	u32 block = (uintptr_t)context;
	u8 *data = malloc(SL_BLOCK_BYTES);

	paged_rig_contents(block, rig.newest[block], data);
	assert_int_equal(sim_write(sim, paged_rig_sector(block), 1, data), 0);
	free(data);
}

static void evictions_wait_for_room_in_the_checkpoint(void **state)
{
	uintptr_t block;

	paged_rig_load(&rig, "alis_eager_mb:32");
	for (block = 0; block < NR_BLOCKS; block += 2)
		paged_rig_write(&rig, block, 1, true);
	for (block = NR_BLOCKS - 4 * ALIS_LOG_REVOCATIONS; block < NR_BLOCKS;
	     block += 2)
		sim_spawn(rig.sim, rewrite_a_sector, (void *)block);
	sim_run(rig.sim);
	assert_status(&rig, "alis_eager_evictions", ALIS_LOG_REVOCATIONS);
}

static void a_pass_does_not_copy_a_stale_home(void **state)
{
	u32 pass, block;

	assert_int_equal(sim_message(rig.sim, "set alis_eager_idle_ms 60000"),
			 0);
	assert_int_equal(sim_message(rig.sim, "set alis_scheme heat"), 0);
	for (pass = 0; pass < 8; pass++) {
		sim_message(rig.sim, "drop_cache");
		for (block = 0; block < NR_BLOCKS; block += GROUP_BLOCKS)
			paged_rig_read(&rig, block, 2);
	}
	paged_rig_write(&rig, 5 * GROUP_BLOCKS, 2, true);
	sim_message(rig.sim, "reorganize");
	assert_true(sim_await(rig.sim, "alis_state", "idle", MINUTE_NS));
	assert_status(&rig, "alis_eager_cleaned", 2);
	assert_status(&rig, "alis_valid_blocks",
		      2 * (NR_BLOCKS / GROUP_BLOCKS - 1));
	assert_true(sim_settle(rig.sim, 5 * MINUTE_NS));
	paged_rig_read(&rig, 5 * GROUP_BLOCKS, 2);
}

static void delay_once(struct sim *sim, struct sim_command *command,
		       void *context)
{
	command->delay_ns = MINUTE_NS;
	sim_intercept(sim, NULL, NULL);
}

static void read_block_0(struct sim *sim, void *context)
{
	static u8 expected[SL_BLOCK_BYTES], data[SL_BLOCK_BYTES];

	paged_rig_contents(0, 1, expected);
	assert_int_equal(sim_read(sim, 0, SL_BLOCK_SECTORS, data), 0);
	assert_memory_equal(data, expected, sizeof(data));
}

static void a_slot_outlasts_its_slowest_reader(void **state)
{
	u32 i;

	paged_rig_write(&rig, 0, 1, true);
	sim_intercept(rig.sim, delay_once, NULL);
	sim_spawn(rig.sim, read_block_0, NULL);
	sim_sleep(rig.sim, NSEC_PER_USEC);

	/*
	 * With a read in flight, only what is in the log is logged again.  So
	 * the block is kept there, while the cleaner frees the ring behind it.
	 */
	assert_int_equal(sim_message(rig.sim, "set alis_eager_idle_ms 1"), 0);
	for (i = 0; i < 3000; i++) {
		paged_rig_write(&rig, 0, 1, true);
		sim_sleep(rig.sim, 2 * NSEC_PER_MSEC);
	}
	sim_run(rig.sim);
}

static void fail_region(struct sim *sim, struct sim_command *command,
			void *context)
{
	if (in_paged_region(&rig, command))
		command->error = -EIO;
}

static void a_dead_log_fails_only_its_own_blocks(void **state)
{
	u8 data[SL_BLOCK_BYTES];

	paged_rig_write(&rig, 0, 1, true);
	sim_intercept(rig.sim, fail_region, NULL);
	assert_int_equal(paged_rig_write(&rig, 1, 1, true), -EIO);
	assert_obstacle(&rig, "io_error");
	assert_int_equal(sim_read(rig.sim, 0, SL_BLOCK_SECTORS, data), -EIO);
	assert_int_equal(paged_rig_write(&rig, 0, 1, true), -EIO);
	assert_int_equal(paged_rig_write(&rig, 2, 1, true), 0);

	sim_intercept(rig.sim, NULL, NULL);
	assert_true(sim_settle(rig.sim, MINUTE_NS));
	assert_int_equal(paged_rig_write(&rig, 0, 2, true), 0);
	paged_rig_check_target(&rig);
}

static void a_checkpoint_message_empties_the_log(void **state)
{
	write_randomly(10);
	assert_int_equal(sim_message(rig.sim, "set alis_eager_idle_ms 60000"),
			 0);
	assert_int_equal(sim_message(rig.sim, "checkpoint"), 0);
	assert_true(sim_await(rig.sim, "alis_state", "idle", MINUTE_NS / 2));
	paged_rig_check_origin(&rig);
	write_randomly(10);
}

static void (*serve)(struct alis_yield *yield);
static bool served_while_planning;

/* Planning takes no simulated time, so the write is sent from within it. */
static void write_and_serve(struct alis_yield *yield)
{
	static struct sim_request discard = { .op = SL_ERASE,
					      .sectors = SL_BLOCK_SECTORS };
	struct alis *alis = container_of(yield, struct alis, yield);

	if (alis->pass.stage != ALIS_PLANNING)
		return;
	yield->serve = serve;
	sim_submit(rig.sim, &discard);
	assert_true(alis_holds_any(&alis->area.holds));
	serve(yield);
	served_while_planning = !alis_holds_any(&alis->area.holds);
}

static void a_held_write_does_not_wait_for_a_plan(void **state)
{
	struct alis *alis = to_alis(sim_policy(rig.sim, "alis"));

	paged_rig_write(&rig, 0, 1, true);
	rig.newest[0] = 0;
	serve = alis->yield.serve;
	alis->yield.serve = write_and_serve;
	assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
	assert_true(sim_await(rig.sim, "alis_state", "idle", MINUTE_NS));
	assert_true(served_while_planning);
	assert_status(&rig, "alis_eager_evictions", 1);
}

/* Whether any of the log's first slots starts like @block at @version. */
static bool log_has(u32 block, u16 version)
{
	static u8 wanted[SL_BLOCK_BYTES], found[SL_BLOCK_BYTES];
	u32 slot;

	paged_rig_contents(block, version, wanted);
	for (slot = 0; slot < 8 * SL_BLOCKS_PER_MB; slot++) {
		paged_rig_peek(&rig, slot, found);
		if (!memcmp(found, wanted, SL_BLOCK_BYTES))
			return true;
	}
	return false;
}

static void every_pass_erases_the_log(void **state)
{
	u16 version;

	for (version = 1; version <= 2; version++) {
		paged_rig_write(&rig, 7, 1, true);
		assert_true(log_has(7, version));
		assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
		assert_true(
			sim_await(rig.sim, "alis_state", "idle", MINUTE_NS));
		assert_false(log_has(7, version));
	}
}

static u32 nr_events;

static void count_event(struct sl_host *host)
{
	nr_events++;
}

static void fail_paged_writes(struct sim *sim, struct sim_command *command,
			      void *context)
{
	if (command->op == SL_WRITE && in_paged_region(&rig, command))
		command->error = -EIO;
}

static void a_failed_log_raises_an_event_and_refuses_passthrough(void **state)
{
	struct sl_engine *engine = sim_engine(rig.sim);
	static struct sl_host_ops ops;

	ops = *engine->host->ops;
	ops.raise_event = count_event;
	engine->host->ops = &ops;
	paged_rig_write(&rig, 0, 1, true);
	sim_intercept(rig.sim, fail_paged_writes, NULL);
	paged_rig_write(&rig, 1, 1, true);
	assert_obstacle(&rig, "io_error");
	assert_int_equal(nr_events, 1);

	sim_suspend(rig.sim);
	assert_int_equal(sl_engine_prepare_passthrough(engine), -EIO);
	sim_intercept(rig.sim, NULL, NULL);
	assert_int_equal(sl_engine_resume(engine, true), 0);
	assert_int_equal(sim_resume(rig.sim), 0);
	paged_rig_read(&rig, 0, 2);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, attach, detach)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(only_small_synchronous_writes_are_logged),
		TEST(the_head_is_met),
		TEST(a_pause_brings_everything_home),
		TEST(the_ring_wraps_under_load),
		TEST(part_of_a_logged_block_is_written_and_read),
		TEST(evictions_wait_for_room_in_the_checkpoint),
		TEST(a_pass_does_not_copy_a_stale_home),
		TEST(a_slot_outlasts_its_slowest_reader),
		TEST(a_dead_log_fails_only_its_own_blocks),
		TEST(a_checkpoint_message_empties_the_log),
		TEST(every_pass_erases_the_log),
		TEST(a_held_write_does_not_wait_for_a_plan),
		TEST(a_failed_log_raises_an_event_and_refuses_passthrough),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
