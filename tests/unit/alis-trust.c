// SPDX-License-Identifier: GPL-2.0
/* No stale copy is served, whatever happens to the origin or the area. */
#include <core/host.h>

#include "support/alis-rig.h"

#define READS 64
#define COPIED_BLOCKS (2 * READS * RIG_READ_SECTORS / SL_BLOCK_SECTORS)

static struct rig rig;

static int start(void **state)
{
	rig_init(&rig, (struct sim_config){ .data = true, .write_cache = true },
		 READS);
	rig_load(&rig, "trust_copies");
	rig_train(&rig);
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), COPIED_BLOCKS);
	return 0;
}

static int stop(void **state)
{
	sim_destroy(rig.sim);
	return 0;
}

/* An extent that the fingerprint does not look at. */
static u32 unsampled_extent(void)
{
	struct alis_super super = rig_super(&rig);
	u32 index, i;

	for (index = 0;; index++) {
		for (i = 0; i < ALIS_SAMPLES; i++)
			if (le64_to_cpu(super.commit.samples[i].block) ==
			    sl_block_at(rig.sectors[index]))
				break;
		if (i == ALIS_SAMPLES)
			return index;
	}
}

static void expect_distrust(const char *arguments)
{
	rig_load(&rig, arguments);
	assert_int_equal(rig_status(&rig, "alis_trusted"), 0);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 0);
	rig_replay(&rig);
	rig_await_idle(&rig);
	rig_replay(&rig);
}

static void expect_refusal(const char *words)
{
	assert_int_equal(sim_load(rig.sim, "alis:area"), -EINVAL);
	assert_non_null(strstr(sim_reason(rig.sim), words));
}

static void trusted_copies_serve_at_once(void **state)
{
	assert_int_equal(rig_write(&rig, 5), 0);
	sim_unload(rig.sim);
	rig_load(&rig, "trust_copies");
	assert_string_equal(sim_status_word(rig.sim, "alis_state"), "idle");
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"),
			 COPIED_BLOCKS - 8);
	rig_replay(&rig);
	assert_true(rig_status(&rig, "read_hits") > READS / 2);
}

static void other_copies_are_checked_and_refreshed(void **state)
{
	sim_unload(rig.sim);
	rig_poke(&rig, unsampled_extent());
	expect_distrust("");
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), COPIED_BLOCKS);
	assert_int_equal(rig_status(&rig, "alis_copied_blocks"), 8);
}

static void a_write_while_suspended_is_seen(void **state)
{
	rig_load(&rig, "");
	rig_await_idle(&rig);
	sim_suspend(rig.sim);
	rig_poke(&rig, unsampled_extent());
	assert_int_equal(sim_resume(rig.sim), 0);
	rig_replay(&rig);
}

static void a_changed_superblock_drops_the_trust(void **state)
{
	static const u8 superblock[1 << SL_SECTOR_SHIFT] = "mounted";

	sim_unload(rig.sim);
	sim_poke(rig.sim, SL_ORIGIN, 2, 1, superblock);
	rig_poke(&rig, unsampled_extent());
	expect_distrust("trust_copies");
}

static void a_power_cut_drops_the_trust(void **state)
{
	rig_load(&rig, "trust_copies");
	assert_int_equal(rig_write(&rig, unsampled_extent()), 0);
	sim_cut_power(rig.sim, 0);
	sim_restore_power(rig.sim);
	expect_distrust("trust_copies");
}

static void an_older_clean_commit_is_not_believed(void **state)
{
	struct alis_super super;

	rig_load(&rig, "trust_copies");
	assert_int_equal(rig_write(&rig, unsampled_extent()), 0);
	sim_cut_power(rig.sim, 0);
	sim_restore_power(rig.sim);
	super = rig_super(&rig);
	rig_damage(&rig, alis_commit_slot(&super.commit), 100);
	assert_true(le32_to_cpu(rig_super(&rig).commit.flags) & ALIS_CLEAN);
	expect_distrust("trust_copies");
}

static void a_checkpoint_holds_until_the_next_write(void **state)
{
	assert_int_equal(sim_message(rig.sim, "checkpoint"), 0);
	rig_await_idle(&rig);
	rig_replay(&rig);
	sim_cut_power(rig.sim, 0);
	sim_restore_power(rig.sim);
	rig_load(&rig, "trust_copies");
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), COPIED_BLOCKS);

	assert_int_equal(sim_message(rig.sim, "checkpoint"), 0);
	rig_await_idle(&rig);
	assert_int_equal(rig_write(&rig, unsampled_extent()), 0);
	sim_cut_power(rig.sim, 0);
	sim_restore_power(rig.sim);
	expect_distrust("trust_copies");
}

static void a_damaged_snapshot_is_forgotten(void **state)
{
	struct alis_super super;

	sim_unload(rig.sim);
	super = rig_super(&rig);
	rig_damage(&rig,
		   super.geometry.regions[le32_to_cpu(super.commit.snapshot)]
			   .first,
		   1);
	rig_load(&rig, "trust_copies");
	assert_non_null(strstr(sim_log(rig.sim), "snapshot is damaged"));
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), 0);
	rig_train(&rig);
	rig_reorganize(&rig);
	assert_int_equal(rig_status(&rig, "alis_valid_blocks"), COPIED_BLOCKS);
}

static void damage_is_refused_by_name(void **state)
{
	static const u8 blank[SL_BLOCK_BYTES];

	sim_unload(rig.sim);
	rig_damage(&rig, ALIS_COMMIT_SLOT, 20);
	rig_damage(&rig, ALIS_COMMIT_SLOT + 1, 20);
	expect_refusal("neither commit");
	rig_damage(&rig, ALIS_HEADER_SLOT, 4000);
	expect_refusal("header is damaged");
	rig_damage(&rig, ALIS_HEADER_SLOT, ALIS_MAGIC_BYTES);
	expect_refusal("newer version");
	rig_damage(&rig, ALIS_HEADER_SLOT, 0);
	expect_refusal("unrecognised");

	sim_poke(rig.sim, SL_AREA, 0, SL_BLOCK_SECTORS, blank);
	expect_distrust("trust_copies");
}

/* Makes the area say that its origin had another name or size. */
static void forge_origin(u32 id, s64 more_sectors, bool other_contents)
{
	struct alis_disk_commit commit = rig_super(&rig).commit;
	u8 block[SL_BLOCK_BYTES];
	u32 i;

	commit.origin_id = cpu_to_le32(id);
	commit.origin_sectors = cpu_to_le64(rig.config.sectors + more_sectors);
	commit.samples[ALIS_SAMPLES - 1] = commit.samples[0];
	for (i = 0; i < ALIS_SAMPLES; i++)
		commit.samples[i].crc ^= cpu_to_le32(other_contents);
	alis_encode_commit(&commit, block);
	sim_poke(rig.sim, SL_AREA, sl_block_sector(alis_commit_slot(&commit)),
		 SL_BLOCK_SECTORS, block);
}

static void the_origin_is_known_by_name_size_and_contents(void **state)
{
	static const struct {
		u32 id;
		int more_sectors;
		bool other_contents, accepted;
	} cases[] = {
		{ 0, 0, true, true },	{ 7, 0, false, true },
		{ 0, -8, false, true }, { 7, 0, true, false },
		{ 0, -8, true, false }, { 0, 8, false, false },
	};
	u32 i;

	for (i = 0; i < ARRAY_SIZE(cases); i++) {
		sim_unload(rig.sim);
		forge_origin(cases[i].id, cases[i].more_sectors,
			     cases[i].other_contents);
		if (!cases[i].accepted) {
			expect_refusal("another origin");
			forge_origin(0, 0, false);
		}
		rig_load(&rig, "");
	}
}

static void fail_area(struct sim *sim, struct sim_command *command,
		      void *context)
{
	if (command->place.device == SL_AREA)
		command->error = -EIO;
}

static void a_failing_area_leaves_the_data_reachable(void **state)
{
	sim_intercept(rig.sim, fail_area, NULL);
	rig_replay(&rig);
	assert_string_equal(sim_status_word(rig.sim, "mode"), "degraded");
	assert_int_equal(sim_message(rig.sim, "reorganize"), -EIO);
	assert_int_equal(rig_write(&rig, 3), 0);
	rig_load(&rig, "trust_copies");
	rig_replay(&rig);
	sim_intercept(rig.sim, NULL, NULL);
	expect_distrust("trust_copies");
}

static void an_area_that_missed_writes_is_not_left_clean(void **state)
{
	sim_unload(rig.sim);
	sim_intercept(rig.sim, fail_area, NULL);
	rig_load(&rig, "trust_copies");
	assert_int_equal(rig_write(&rig, unsampled_extent()), 0);
	sim_intercept(rig.sim, NULL, NULL);
	sim_unload(rig.sim);
	expect_distrust("trust_copies");
}

static void delay_writes(struct sim *sim, struct sim_command *command,
			 void *context)
{
	if (command->op == SL_WRITE && command->place.device == SL_ORIGIN)
		command->delay_ns = *(u64 *)context;
}

static void write_one(struct sim *sim, void *context)
{
	assert_int_equal(rig_write(&rig, 9), 0);
}

/* It lands before, while and after its block is copied. */
static void a_slow_write_cancels_the_copy(void **state)
{
	u64 delay_ns;

	sim_intercept(rig.sim, delay_writes, &delay_ns);
	for (delay_ns = 0; delay_ns < 200 * NSEC_PER_MSEC;
	     delay_ns += 10 * NSEC_PER_MSEC) {
		sim_spawn(rig.sim, write_one, NULL);
		sim_sleep(rig.sim, 1);
		rig_reorganize(&rig);
		sim_run(rig.sim);
		rig_replay(&rig);
	}
}

static void write_during_passthrough(void)
{
	assert_int_equal(sim_flush(rig.sim), 0);
	sim_suspend(rig.sim);
	assert_int_equal(sl_engine_prepare_passthrough(sim_engine(rig.sim)), 0);
	assert_false(le32_to_cpu(rig_super(&rig).commit.flags) & ALIS_CLEAN);
	rig_poke(&rig, 7);
}

static void writes_during_a_passthrough_are_seen_at_the_next_boot(void **state)
{
	write_during_passthrough();
	sim_cut_power(rig.sim, 0);
	sim_restore_power(rig.sim);
	rig_load(&rig, "trust_copies");
	assert_int_equal(rig_status(&rig, "alis_trusted"), 0);
	rig_await_idle(&rig);
	rig_replay(&rig);
}

/* The area says "clean" here, as it would after the boot kernel's stop. */
static void missed_writes_outweigh_a_clean_commit(void **state)
{
	sim_suspend(rig.sim);
	rig_poke(&rig, 7);
	assert_int_equal(sl_engine_resume(sim_engine(rig.sim), true), 0);
	assert_int_equal(sim_resume(rig.sim), 0);
	assert_int_equal(rig_status(&rig, "alis_trusted"), 0);
	rig_await_idle(&rig);
	rig_replay(&rig);
}

static u32 confirmed_blocks(u32 index)
{
	struct sl_policy *policy = sim_policy(rig.sim, "alis");
	sl_blocknr_t first = sl_block_at(rig.sectors[index]);
	const struct alis_copy *copy;
	u32 count;

	sl_lock(policy);
	copy = alis_directory_find(&to_alis(policy)->area.directory, first,
				   first + 1);
	count = policy->type->remapper->confirm(
		policy, first,
		alis_copy_place(copy, rig.sectors[index]).sector);
	sl_unlock(policy);
	return count;
}

static void a_prefetch_of_a_stale_copy_is_not_confirmed(void **state)
{
	assert_int_equal(confirmed_blocks(7), sl_block_at(RIG_READ_SECTORS));
	assert_int_equal(rig_write(&rig, 7), 0);
	assert_int_equal(confirmed_blocks(7), 0);
}

#define TEST(test) cmocka_unit_test_setup_teardown(test, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(trusted_copies_serve_at_once),
		TEST(other_copies_are_checked_and_refreshed),
		TEST(a_write_while_suspended_is_seen),
		TEST(a_changed_superblock_drops_the_trust),
		TEST(a_power_cut_drops_the_trust),
		TEST(an_older_clean_commit_is_not_believed),
		TEST(a_checkpoint_holds_until_the_next_write),
		TEST(a_damaged_snapshot_is_forgotten),
		TEST(damage_is_refused_by_name),
		TEST(the_origin_is_known_by_name_size_and_contents),
		TEST(a_failing_area_leaves_the_data_reachable),
		TEST(an_area_that_missed_writes_is_not_left_clean),
		TEST(a_slow_write_cancels_the_copy),
		TEST(writes_during_a_passthrough_are_seen_at_the_next_boot),
		TEST(missed_writes_outweigh_a_clean_commit),
		TEST(a_prefetch_of_a_stale_copy_is_not_confirmed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
