// SPDX-License-Identifier: GPL-2.0
/* Old data leaves the area.  Each test searches the devices' bytes for it. */
#include "support/alis-rig.h"

#define NR_READS 64
#define AREA_SECTORS (8 * RIG_MB)
#define SECTOR_BYTES (1 << SL_SECTOR_SHIFT)

static struct rig rig;
static u32 nr_area_erases;

static void build(u32 nr_reads, sector_t area_sectors)
{
	rig_init(&rig,
		 (struct sim_config){ .area_sectors = area_sectors,
				      .write_cache = true,
				      .data = true },
		 nr_reads);
	nr_area_erases = 0;
}

static void fill_area(void)
{
	rig_load(&rig, "trust_copies");
	rig_train(&rig);
	rig_reorganize(&rig);
}

static int set_up(void **state)
{
	build(NR_READS, AREA_SECTORS);
	fill_area();
	return 0;
}

static int tear_down(void **state)
{
	sim_destroy(rig.sim);
	return 0;
}

/* Whether any slot starts like a block of extent @index at @version. */
static bool area_has(u32 index, u8 version)
{
	u8 wanted[RIG_READ_BYTES], found[SECTOR_BYTES];
	sector_t sector;
	u32 at;

	rig_contents(&rig, index, version, wanted);
	for (sector = 0; sector < rig.config.area_sectors;
	     sector += SL_BLOCK_SECTORS) {
		sim_peek(rig.sim, SL_AREA, sector, 1, found);
		for (at = 0; at < RIG_READ_BYTES; at += SL_BLOCK_BYTES)
			if (!memcmp(found, wanted + at, SECTOR_BYTES))
				return true;
	}
	return false;
}

static int erase_securely(u32 index)
{
	struct sim_request request = { SL_ERASE, rig.sectors[index],
				       RIG_READ_SECTORS, .secure = true };

	return sim_io(rig.sim, &request);
}

static void crash(void)
{
	sim_cut_power(rig.sim, 0);
	sim_restore_power(rig.sim);
}

/* Written so often that no pass copies it again, over its old copy. */
static void overwrite(u32 index)
{
	u32 i;

	for (i = 0; i < 8; i++)
		assert_int_equal(rig_write(&rig, index), 0);
}

static void count_erases(struct sim *sim, struct sim_command *command,
			 void *context)
{
	if (command->op != SL_ERASE || command->place.device != SL_AREA)
		return;
	nr_area_erases++;
	command->error = *(int *)context;
}

static void a_secure_erase_reaches_the_copies_before_it_ends(void **state)
{
	u64 valid = rig_status(&rig, "alis_valid_blocks");
	int error = 0;

	assert_true(area_has(3, 0));
	sim_intercept(rig.sim, count_erases, &error);
	assert_int_equal(erase_securely(3), 0);
	sim_intercept(rig.sim, NULL, NULL);
	assert_int_not_equal(nr_area_erases, 0);
	assert_in_range(rig_status(&rig, "alis_valid_blocks"), valid - 8,
			valid - 4);
	crash();
	assert_false(area_has(3, 0));
	assert_true(area_has(4, 0));
}

static void an_area_without_the_command_is_zeroed(void **state)
{
	static int error = -EOPNOTSUPP;
	u32 attempts;

	sim_intercept(rig.sim, count_erases, &error);
	assert_int_equal(erase_securely(3), 0);
	attempts = nr_area_erases;
	assert_int_equal(erase_securely(4), 0);
	assert_int_equal(nr_area_erases, attempts);
	crash();
	assert_false(area_has(3, 0));
	assert_false(area_has(4, 0));
}

static void it_fails_if_the_area_cannot_be_erased(void **state)
{
	static int error = -EIO;

	sim_intercept(rig.sim, count_erases, &error);
	assert_int_equal(erase_securely(3), -EIO);
	assert_string_equal(sim_status_word(rig.sim, "mode"), "degraded");
	assert_int_equal(erase_securely(4), -EIO);
	rig_replay(&rig);
}

static void a_pass_erases_what_was_overwritten_or_discarded(void **state)
{
	overwrite(3);
	assert_int_equal(sim_erase(rig.sim, rig.sectors[4], RIG_READ_SECTORS),
			 0);
	assert_true(area_has(3, 0) && area_has(4, 0));
	rig_reorganize(&rig);
	assert_false(area_has(3, 0) || area_has(4, 0));
	assert_true(area_has(5, 0));
}

static void also_after_a_detach_or_a_crash(void **state)
{
	overwrite(3);
	sim_unload(rig.sim);
	rig_load(&rig, "trust_copies");
	rig_reorganize(&rig);
	assert_false(area_has(3, 0));

	overwrite(4);
	crash();
	assert_true(area_has(4, 0));
	rig_load(&rig, "trust_copies");
	rig_reorganize(&rig);
	assert_false(area_has(4, 0));
	rig_replay(&rig);
}

static void a_dropped_copy_is_erased(void **state)
{
	assert_int_equal(sim_message(rig.sim, "set alis_scheme runs"), 0);
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_heat_blocks"), 0);
	assert_int_equal(erase_securely(3), 0);
	assert_false(area_has(3, 0));
}

static void a_copy_that_no_snapshot_names_is_erased(void **state)
{
	build(NR_READS, AREA_SECTORS);
	rig_load(&rig, "");
	rig_train(&rig);
	assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
	while (!rig_status(&rig, "alis_valid_blocks"))
		sim_sleep(rig.sim, NSEC_PER_MSEC);
	sim_cut_power(rig.sim, 1);
	sim_restore_power(rig.sim);
	assert_int_equal(rig_super(&rig).commit.nr_records[ALIS_SECTION_COPIES],
			 0);
	rig_load(&rig, "");
	rig_reorganize(&rig);
	for (rig.nr_reads = 0; rig.nr_reads < NR_READS; rig.nr_reads++)
		assert_false(area_has(rig.nr_reads, 0));
}

/* The first release did not record how far the area had been written. */
static void an_older_area_is_searched_to_its_end_once(void **state)
{
	u8 data[RIG_READ_BYTES];
	struct alis_super super;

	build(NR_READS, 4 * AREA_SECTORS);
	fill_area();
	sim_unload(rig.sim);
	super = rig_super(&rig);
	memset(super.commit.written_end, 0, sizeof(super.commit.written_end));
	alis_encode_commit(&super.commit, data);
	sim_poke(rig.sim, SL_AREA,
		 sl_block_sector(alis_commit_slot(&super.commit)),
		 SL_BLOCK_SECTORS, data);
	rig_contents(&rig, 3, 9, data);
	sim_poke(rig.sim, SL_AREA, 4 * AREA_SECTORS - RIG_READ_SECTORS,
		 RIG_READ_SECTORS, data);

	rig_load(&rig, "trust_copies");
	rig_reorganize(&rig);
	assert_false(area_has(3, 9));
	assert_in_range(le32_to_cpu(rig_super(&rig).commit.written_end[0]), 1,
			sl_block_at(2 * AREA_SECTORS));
}

static void a_dirty_extent_is_erased_at_home_too(void **state)
{
	u8 home[RIG_READ_BYTES];

	build(NR_READS, AREA_SECTORS);
	rig_hide_origin(&rig);
	rig_load(&rig, "alis_writes:runheat");
	rig_train(&rig);
	overwrite(3);
	rig_reorganize(&rig);
	assert_int_not_equal(rig_status(&rig, "alis_owners"), 0);
	assert_int_equal(rig_write(&rig, 3), 0);

	assert_int_equal(erase_securely(3), 0);
	assert_false(area_has(3, 8) || area_has(3, 9));
	sim_peek(rig.sim, SL_ORIGIN, rig.sectors[3], RIG_READ_SECTORS, home);
	assert_null(memchr_inv(home, 0, sizeof(home)));
}

/* Delays the commands of the kind and device that @context has. */
static void delay(struct sim *sim, struct sim_command *command, void *context)
{
	const struct sim_command *slow = context;

	if (command->op == slow->op &&
	    command->place.device == slow->place.device &&
	    (!command->io || command->io->kind != SL_IO_TRANSFER))
		command->delay_ns = 10 * NSEC_PER_SEC;
}

static void a_pass_does_not_copy_what_is_being_erased(void **state)
{
	static struct sim_command slow = { .op = SL_ERASE,
					   .place.device = SL_ORIGIN };
	struct sim_request erase = { SL_ERASE, rig.sectors[3], RIG_READ_SECTORS,
				     .secure = true };

	sim_intercept(rig.sim, delay, &slow);
	sim_submit(rig.sim, &erase);
	sim_sleep(rig.sim, NSEC_PER_SEC);
	assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
	sim_run(rig.sim);
	assert_int_equal(erase.error, 0);
	assert_false(area_has(3, 0));
	rig_await_idle(&rig);
}

static void a_read_in_flight_gets_no_zeroes(void **state)
{
	static struct sim_command slow = { .op = SL_READ,
					   .place.device = SL_AREA };
	u8 data[RIG_READ_BYTES], expected[RIG_READ_BYTES];
	struct sim_request read = { SL_READ, rig.sectors[3], RIG_READ_SECTORS,
				    .data = data };
	u64 redirected;

	assert_int_equal(sim_message(rig.sim, "set alis_window_kb 0"), 0);
	rig_replay(&rig);
	assert_int_equal(sim_message(rig.sim, "drop_cache"), 0);
	redirected = rig_status(&rig, "alis_redirected");
	sim_intercept(rig.sim, delay, &slow);
	sim_submit(rig.sim, &read);
	assert_int_equal(rig_write(&rig, 3), 0);
	assert_int_equal(rig_status(&rig, "alis_redirected"), redirected + 1);
	assert_int_equal(erase_securely(4), 0);
	sim_run(rig.sim);
	rig_contents(&rig, 3, 0, expected);
	assert_memory_equal(data, expected, sizeof(data));
}

/* The worker is in the middle of a slow batch, so it cannot catch up. */
static void stall_worker(struct sim *sim, struct sim_command *command,
			 void *context)
{
	if (command->op == SL_FLUSH)
		command->delay_ns = 600ULL * NSEC_PER_SEC;
}

static void a_discard_of_everything_is_bounded_and_seen_at_once(void **state)
{
	u8 data[RIG_READ_BYTES];
	u64 valid;
	u32 i;

	rig_init(&rig,
		 (struct sim_config){ .sectors = 64 * RIG_MB,
				      .area_sectors = 32 * RIG_MB,
				      .drive_sectors = 100 * RIG_GB,
				      .data = true },
		 3 * ALIS_LOCKED_COPIES);
	fill_area();
	rig_replay(&rig);
	valid = rig_status(&rig, "alis_valid_blocks");
	sim_intercept(rig.sim, stall_worker, NULL);
	assert_int_equal(sim_message(rig.sim, "reorganize"), 0);
	assert_true(sim_await(rig.sim, "alis_progress", "100", RIG_HOUR_NS));
	sim_sleep(rig.sim, 10 * NSEC_PER_SEC);

	assert_int_equal(sim_erase(rig.sim, 0, rig.config.sectors), 0);
	assert_in_range(rig_status(&rig, "alis_valid_blocks"), valid / 2,
			valid - 1);
	for (i = 0; i < rig.nr_reads; i++) {
		assert_int_equal(sim_read(rig.sim, rig.sectors[i],
					  RIG_READ_SECTORS, data),
				 0);
		assert_null(memchr_inv(data, 0, sizeof(data)));
	}
	sim_intercept(rig.sim, NULL, NULL);
	rig_await_idle(&rig);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 0);
}

#define filled_test(name) \
	cmocka_unit_test_setup_teardown(name, set_up, tear_down)
#define test(name) cmocka_unit_test_teardown(name, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		filled_test(a_secure_erase_reaches_the_copies_before_it_ends),
		filled_test(an_area_without_the_command_is_zeroed),
		filled_test(it_fails_if_the_area_cannot_be_erased),
		filled_test(a_pass_erases_what_was_overwritten_or_discarded),
		filled_test(also_after_a_detach_or_a_crash),
		filled_test(a_dropped_copy_is_erased),
		test(a_copy_that_no_snapshot_names_is_erased),
		test(an_older_area_is_searched_to_its_end_once),
		test(a_dirty_extent_is_erased_at_home_too),
		filled_test(a_pass_does_not_copy_what_is_being_erased),
		filled_test(a_read_in_flight_gets_no_zeroes),
		test(a_discard_of_everything_is_bounded_and_seen_at_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
