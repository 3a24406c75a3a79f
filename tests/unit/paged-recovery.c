// SPDX-License-Identifier: GPL-2.0
/* The log after a power cut, after damage, and as version 1 wrote it. */
#include <sim/random.h>

#include "support/paged-rig.h"

#define EAGER "alis_eager_mb:1"

static struct paged_rig rig;
static u8 block[SL_BLOCK_BYTES];

static int build(void **state)
{
	paged_rig_init(&rig, (struct sim_config){});
	return 0;
}

static int attach(void **state)
{
	build(state);
	paged_rig_load(&rig, EAGER);
	return 0;
}

static int destroy(void **state)
{
	sim_destroy(rig.sim);
	return 0;
}

/* A table without eager writes must recover them too. */
static void recover(void)
{
	paged_rig_load(&rig, "");
	paged_rig_check_origin(&rig);
}

static void crash_and_recover(void)
{
	paged_rig_crash(&rig, 0);
	recover();
}

static void expect_refusal(const char *words)
{
	assert_int_not_equal(sim_load(rig.sim, "alis:area"), 0);
	assert_non_null(strstr(sim_log(rig.sim), words));
}

/* The slot of the paged region that has this header; it is left in @block. */
static u32 find_record(u64 sequence)
{
	const struct alis_disk_record *record = (void *)block;
	u32 slot;

	for (slot = 0; slot < 2 * SL_BLOCKS_PER_MB; slot++) {
		paged_rig_peek(&rig, slot, block);
		if (alis_log_has_magic(block) &&
		    le64_to_cpu(record->sequence) == sequence)
			return slot;
	}
	fail_msg("no record %llu", sequence);
	return 0;
}

static void flip_bit(u32 slot)
{
	paged_rig_peek(&rig, slot, block);
	block[4000] ^= 1;
	paged_rig_poke(&rig, slot, block);
}

static void a_record_never_undoes_a_later_write(void **state)
{
	static const u8 zeroes[SL_BLOCK_BYTES];

	paged_rig_write(&rig, 0, 2, true);
	paged_rig_write(&rig, 50, 2, true);
	paged_rig_write(&rig, 1, 40, false);
	assert_int_equal(
		sim_erase(rig.sim, paged_rig_sector(50), SL_BLOCK_SECTORS), 0);
	rig.newest[50] = 0;
	paged_rig_write(&rig, 1, 1, true);
	assert_status(&rig, "alis_eager_evictions", 2);
	crash_and_recover();
	sim_peek(rig.sim, SL_ORIGIN, paged_rig_sector(50), SL_BLOCK_SECTORS,
		 block);
	assert_memory_equal(block, zeroes, sizeof(block));
}

static void land_but_fail(struct sim *sim, struct sim_command *command,
			  void *context)
{
	command->error = -EIO;
	command->landed_sectors = command->sectors;
	sim_intercept(sim, NULL, NULL);
}

static void nor_does_one_that_failed(void **state)
{
	sim_intercept(rig.sim, land_but_fail, NULL);
	assert_int_equal(paged_rig_write(&rig, 0, 2, true), 0);
	assert_int_equal(paged_rig_write(&rig, 0, 2, true), 0);
	find_record(1);
	crash_and_recover();
}

static void nor_one_of_an_earlier_log(void **state)
{
	paged_rig_write(&rig, 0, 2, true);
	paged_rig_load(&rig, "");
	paged_rig_write(&rig, 0, 2, true);
	paged_rig_load(&rig, EAGER);
	find_record(1);
	crash_and_recover();
}

static void data_that_looks_like_a_record_stays_out(void **state)
{
	struct sim_request write = { .op = SL_WRITE,
				     .sectors = SL_BLOCK_SECTORS,
				     .fua = true,
				     .data = block };

	paged_rig_write(&rig, 0, 1, true);
	find_record(1);
	rig.newest[0] = 0;
	assert_int_equal(sim_io(rig.sim, &write), 0);
	assert_status(&rig, "alis_eager_blocks", 0);
	paged_rig_peek(&rig, find_record(2) + 1, block);
	assert_false(alis_log_has_magic(block));
	crash_and_recover();
	sim_peek(rig.sim, SL_ORIGIN, 0, SL_BLOCK_SECTORS, block);
	assert_true(alis_log_has_magic(block));
}

static void a_torn_last_record_is_ignored(void **state)
{
	paged_rig_write(&rig, 0, 2, true);
	paged_rig_write(&rig, 0, 2, true);
	paged_rig_crash(&rig, 0);
	flip_bit(find_record(2) + 2);
	rig.oldest[0] = rig.oldest[1] = rig.newest[0] = rig.newest[1] = 1;
	recover();
}

static void a_gap_is_refused_until_it_is_accepted(void **state)
{
	paged_rig_write(&rig, 0, 1, true);
	paged_rig_write(&rig, 1, 1, true);
	paged_rig_crash(&rig, 0);
	flip_bit(find_record(1));
	expect_refusal("a record of the log is damaged");
	paged_rig_load(&rig, "alis_eager_salvage:1");
	rig.oldest[0] = 0;
	paged_rig_check_origin(&rig);
	recover();
}

static void fail_a_block(struct sim *sim, struct sim_command *command,
			 void *context)
{
	sector_t bad = sl_block_sector(rig.region.first + ALIS_LOG_CHECKPOINTS);

	if (command->op == SL_READ && command->place.device == SL_AREA &&
	    bad - command->place.sector < command->sectors)
		command->error = -EIO;
}

static void so_is_an_unreadable_block(void **state)
{
	paged_rig_write(&rig, 0, 1, true);
	paged_rig_crash(&rig, 0);
	sim_intercept(rig.sim, fail_a_block, NULL);
	expect_refusal("part of the log cannot be read");
	paged_rig_load(&rig, "alis_eager_salvage:1");
	paged_rig_check_origin(&rig);
}

static void either_checkpoint_will_do(void **state)
{
	u32 slot;

	for (slot = 0; slot < ALIS_LOG_CHECKPOINTS; slot++) {
		paged_rig_load(&rig, EAGER);
		paged_rig_write(&rig, 0, 1, true);
		paged_rig_write(&rig, 50, 1, true);
		paged_rig_write(&rig, 0, 40, true);
		paged_rig_crash(&rig, 0);
		flip_bit(slot);
		recover();
	}
	sim_unload(rig.sim);
	flip_bit(0);
	flip_bit(1);
	expect_refusal("neither checkpoint is sound");
	paged_rig_load(&rig, "alis_eager_salvage:1");
	recover();
}

/* One record, for blocks 3 and 4 of the origin; the second is revoked. */
static void poke_version_1(void)
{
	static const char checkpoint[] = "SLEAGCHK\1\0\0\0\xdd\xd6\xf5\x11"
					 "\7\0\0\0\0\0\0\0"
					 "\141 nonce!"
					 "\x28\0\0\0\0\0\0\0"
					 "\0\1\0\0"
					 "\1\0\0\0"
					 "\4\0\0\0\0\0\0\0"
					 "\5\0\0\0\0\0\0\0"
					 "\x29\0\0\0\0\0\0\0";
	static const char record[] = "SLEAGREC\1\0\0\0\x70\x6e\xe2\x3b"
				     "\141 nonce!"
				     "\x29\0\0\0\0\0\0\0"
				     "\5\0\0\0"
				     "\2\0\0\0"
				     "\x24\x87\x4e\xb2"
				     "\0\0\0\0"
				     "\3\0\0\0\0\0\0\0"
				     "\4\0\0\0\0\0\0\0";

	memset(block, 0, sizeof(block));
	memcpy(block, checkpoint, sizeof(checkpoint));
	paged_rig_poke(&rig, 1, block);
	memset(block, 0, sizeof(block));
	memcpy(block, record, sizeof(record));
	paged_rig_poke(&rig, ALIS_LOG_CHECKPOINTS + 5, block);
	memset(block, 'x', sizeof(block));
	paged_rig_poke(&rig, ALIS_LOG_CHECKPOINTS + 6, block);
	paged_rig_poke(&rig, ALIS_LOG_CHECKPOINTS + 7, block);
}

static void expect_version_1(void)
{
	u8 data[SL_BLOCK_BYTES];

	memset(block, 'x', sizeof(block));
	assert_int_equal(sim_read(rig.sim, paged_rig_sector(3),
				  SL_BLOCK_SECTORS, data),
			 0);
	assert_memory_equal(data, block, sizeof(data));
	paged_rig_read(&rig, 4, 1);
}

static void version_1_opens(void **state)
{
	poke_version_1();
	paged_rig_load(&rig, "");
	sim_unload(rig.sim);
	expect_version_1();
}

static void a_read_only_table_serves_the_log(void **state)
{
	paged_rig_init(&rig, (struct sim_config){ .read_only = true });
	poke_version_1();
	paged_rig_load(&rig, "");
	expect_version_1();
	assert_true(sim_settle(rig.sim, MINUTE_NS));
	sim_unload(rig.sim);
	assert_int_equal(sim_counters(rig.sim).writes, 0);
}

static void version_2_is_refused(void **state)
{
	poke_version_1();
	paged_rig_peek(&rig, 1, block);
	block[ALIS_MAGIC_BYTES] = 2;
	paged_rig_poke(&rig, 0, block);
	expect_refusal("newer version");
}

/* @left counts down the writes and flushes to the cut. */
static void cut_in_time(struct sim *sim, struct sim_command *command,
			void *context)
{
	u32 *left = context;

	if (command->op != SL_READ && *left && !--*left)
		sim_cut_power(sim,
			      sim_random(&rig.random) % 4 ? rig.random : 0);
}

/* Wraps the ring, evicts, cleans in a pause, and detaches. */
static void tell_story(const u32 *left)
{
	u32 i;

	for (i = 0; i < 90 && *left; i++) {
		u32 first = paged_rig_random(&rig, 4) % (3 * GROUP_BLOCKS);

		if (i % 30 == 29)
			paged_rig_write(&rig,
					first / GROUP_BLOCKS * GROUP_BLOCKS, 33,
					false);
		else
			paged_rig_write(&rig, first, 1 + i % 4, true);
		if (i == 80)
			sim_sleep(rig.sim, 2 * NSEC_PER_SEC);
	}
	if (*left)
		assert_true(sim_status_number(rig.sim, "alis_eager_records") >
			    70);
	sim_unload(rig.sim);
}

/* Returns false if the story ended before the cut. */
static bool cut_at(u32 cut)
{
	u32 left = cut;
	bool was_cut;

	attach(NULL);
	/* A cache that comes on after the survey leaves every flush needed. */
	sim_drive(rig.sim, 0)->model.write_cache_sectors =
		DISK_WRITE_CACHE_SECTORS;
	sim_intercept(rig.sim, cut_in_time, &left);
	tell_story(&left);
	was_cut = !left;
	paged_rig_crash(&rig, 0);

	/* Recovery writes too. */
	left = 1 + cut % 12;
	sim_load(rig.sim, "alis:area alis_memory_mb:8");
	left = 0;
	crash_and_recover();
	destroy(NULL);
	return was_cut;
}

static void survives_a_cut_at_every_write(void **state)
{
	u32 cut = 1;

	while (cut_at(cut))
		cut++;
	print_message("%u cuts\n", cut);
	assert_true(cut > 100);
}

#define TEST(name, setup) cmocka_unit_test_setup_teardown(name, setup, destroy)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_record_never_undoes_a_later_write, attach),
		TEST(nor_does_one_that_failed, attach),
		TEST(nor_one_of_an_earlier_log, attach),
		TEST(data_that_looks_like_a_record_stays_out, attach),
		TEST(a_torn_last_record_is_ignored, attach),
		TEST(a_gap_is_refused_until_it_is_accepted, attach),
		TEST(so_is_an_unreadable_block, attach),
		TEST(either_checkpoint_will_do, build),
		TEST(version_1_opens, build),
		TEST(a_read_only_table_serves_the_log, NULL),
		TEST(version_2_is_refused, build),
		cmocka_unit_test(survives_a_cut_at_every_write),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
