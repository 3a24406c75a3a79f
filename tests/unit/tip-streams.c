// SPDX-License-Identifier: GPL-2.0
/* dm-tip on the real engine: matching, caching, trust and caps. */
#include <core/engine.h>
#include <dm-tip/client.h>
#include <sim/faults.h>

#include "support/unit.h"

#define SPAN_BLOCKS (1 << 18)
#define PAUSE_NS (50 * NSEC_PER_MSEC)

static struct sim *sim;
static struct dm_tip_client client;
static u32 last_range;

static void load(const char *arguments)
{
	assert_int_equal(sim_load(sim, "tip %s", arguments), 0);
}

static int set_up(void **state)
{
	sim = sim_create(&(struct sim_config){ .sectors = 1ULL << 30 });
	dm_tip_client_open(&client, 0, true);
	return 0;
}

static int tear_down(void **state)
{
	dm_tip_client_close(&client);
	sim_destroy(sim);
	return 0;
}

static u64 status(const char *key)
{
	return sim_status_number(sim, key);
}

static int try_hint(struct dm_tip_client *from, sector_t sector, u32 sectors,
		    u32 flags)
{
	struct dm_tip_extent extent = { .sector = sector,
					.sectors = sectors,
					.range = ++last_range };

	return dm_tip_client_hint(from,
				  sim_policy(sim, "tip")->setup->device_number,
				  &extent, 1, flags);
}

static void hint(u64 block, u32 blocks)
{
	assert_int_equal(try_hint(&client, sl_block_sector(block),
				  blocks * SL_BLOCK_SECTORS, 0),
			 0);
}

static void read_blocks(u64 block, u32 blocks)
{
	assert_int_equal(sim_read(sim, sl_block_sector(block),
				  blocks * SL_BLOCK_SECTORS, NULL),
			 0);
}

/* Different for each @i below SPAN_BLOCKS / 2, and never neighbours. */
static u64 scattered(u64 i)
{
	return i * 2 * 40503 % SPAN_BLOCKS;
}

static void hint_scattered(u64 first, u64 end)
{
	while (first < end)
		hint(scattered(first++), 1);
}

static void read_scattered(u64 first, u64 end)
{
	while (first < end)
		read_blocks(scattered(first++), 1);
}

static void strict_matching_waits_at_the_head(void **state)
{
	load("tip_window:1");
	hint(5, 1);
	hint(9, 1);
	hint(7, 1);
	read_blocks(5, 1);
	assert_int_equal(status("tip_matched"), 1);
	read_blocks(3, 1);
	read_blocks(7, 1);
	assert_int_equal(status("tip_matched"), 1);
	assert_int_equal(status("tip_pending"), 2);
	dm_tip_client_cancel(&client, 1);
	read_blocks(7, 1);
	assert_int_equal(status("tip_matched"), 2);
	assert_int_equal(status("tip_pending"), 0);
}

/* A policy that leaves the others four buffers. */
struct ballast {
	struct sl_policy policy;
	struct sl_prefetch_list list;
};

static void ballast_read(struct sl_policy *policy, struct sl_request *request,
			 u64 now_ns)
{
}

static enum sl_offer ballast_next(struct sl_policy *policy,
				  struct sl_extent *extent)
{
	struct sl_owner *owner = &((struct ballast *)policy)->list.owner;

	extent->first = SPAN_BLOCKS + owner->nr_blocks;
	extent->nr_blocks = sl_cache_capacity(policy) - 4 - owner->nr_blocks;
	extent->value = 1;
	extent->owner = owner;
	return extent->nr_blocks ? SL_OFFER_EXTENT : SL_OFFER_NONE;
}

static void ballast_taken(struct sl_policy *policy,
			  const struct sl_extent *extent, u32 nr_blocks,
			  bool refused)
{
	assert_false(refused);
}

static int ballast_resume(struct sl_policy *policy, bool missed_writes)
{
	struct sl_prefetch_list *list = &((struct ballast *)policy)->list;

	sl_lock(policy);
	sl_prefetch_list_init(policy, list);
	sl_reprice(&list->owner, SL_VALUE_MAX);
	sl_prefetch_at(policy, 0);
	sl_unlock(policy);
	return 0;
}

static const struct sl_prefetcher_ops ballast_ops = {
	.read = ballast_read,
	.next = ballast_next,
	.taken = ballast_taken,
};

static const struct sl_policy_type ballast = {
	.name = "ballast",
	.size = sizeof(struct ballast),
	.resume = ballast_resume,
	.prefetcher = &ballast_ops,
};
module_sl_policy(ballast);

static void spell_fetches(struct sim *sim, struct sim_command *command,
			  void *text)
{
	u32 i;

	for (i = 0; i < sl_block_at(command->sectors); i++)
		sprintf(strchr(text, '\0'), "%llu",
			sl_block_at(command->place.sector) + i);
}

static void a_loop_ejects_what_it_read_last(void **state)
{
	char fetches[64] = "";
	int i;

	load("ballast cache_mb:1 tip_horizon:2 tip_cluster_kb:0");
	/* Without ghosts, the LRU lists bid nothing. */
	sim_engine(sim)->cache.sample_below = 0;
	sim_sleep(sim, NSEC_PER_SEC);
	sim_intercept(sim, spell_fetches, fetches);
	for (i = 0; i < 3; i++)
		hint(0, 6);
	for (i = 0; i < 18; i++) {
		sim_sleep(sim, PAUSE_NS);
		read_blocks(i % 6, 1);
	}
	sim_intercept(sim, NULL, NULL);
	assert_string_equal(fetches, "012345230145");
}

/* Its reads overlap, as those of a program that aligns them itself do. */
static void a_loop_beyond_the_cache_mostly_hits(void **state)
{
	const u32 blocks = 10 * SL_BLOCKS_PER_MB;
	u32 pass, block;

	load("cache_mb:8");
	for (pass = 0; pass < 10; pass++)
		hint(0, blocks + 1);
	sim_sleep(sim, PAUSE_NS);
	for (pass = 0; pass < 10; pass++)
		for (block = 0; block < blocks; block += 16)
			read_blocks(block, 17);
	assert_int_equal(status("tip_matched"), 10 * (blocks + 1));
	assert_in_range(sim_counters(sim).read_sectors, 1,
			4 * sl_block_sector(blocks));
}

static void a_block_may_take_several_reads(void **state)
{
	load("");
	assert_int_equal(try_hint(&client, 81, 5, 0), 0);
	assert_int_equal(sim_read(sim, 81, 2, NULL), 0);
	assert_int_equal(status("tip_matched"), 0);
	assert_int_equal(sim_read(sim, 83, 3, NULL), 0);
	assert_int_equal(status("tip_matched"), 1);
	assert_int_equal(sim_counters(sim).reads, 1);
}

static void buffered_repeats_are_merged(void **state)
{
	load("");
	assert_int_equal(try_hint(&client, 0, 32, DM_TIP_BUFFERED), 0);
	assert_int_equal(try_hint(&client, 16, 32, DM_TIP_BUFFERED), 0);
	assert_int_equal(status("tip_pending"), 6);
}

static void cancel_counts_ranges_that_were_left_out(void **state)
{
	load("");
	hint(10, 1);
	last_range++;
	hint(20, 3);
	hint(30, 1);
	read_blocks(10, 1);
	dm_tip_client_cancel(&client, 1);
	assert_int_equal(status("tip_pending"), 4);
	dm_tip_client_cancel(&client, 1);
	assert_int_equal(status("tip_pending"), 1);
	dm_tip_client_cancel(&client, DM_TIP_CANCEL_ALL);
	assert_int_equal(status("tip_pending") + status("tip_held"), 0);
}

static void skipped_hints_do_not_stall_the_stream(void **state)
{
	load("cache_mb:1");
	hint_scattered(0, 3000);
	read_scattered(0, 100);
	read_scattered(2000, 3000);
	assert_int_equal(status("tip_matched"), 1100);
	assert_int_equal(status("tip_skipped"), 1900);
	assert_in_range(status("prefetched"), 1000, 1500);
}

static void a_reader_is_found_beyond_the_lookahead(void **state)
{
	load("cache_mb:1");
	hint(SPAN_BLOCKS, 1 << 20);
	hint_scattered(0, 500);
	read_scattered(0, 500);
	assert_in_range(status("tip_matched"), 400, 500);
}

static void another_order_loses_no_hints(void **state)
{
	u32 i;

	load("cache_mb:16");
	hint_scattered(0, 1000);
	for (i = 0; i < 1000; i++)
		read_blocks(scattered(i * 389 % 1000), 1);
	assert_int_equal(status("tip_matched"), 1000);
}

static void wrong_hints_stop_being_fetched(void **state)
{
	u32 batch;

	load("");
	for (batch = 0; batch < 1000; batch += 20) {
		hint_scattered(batch, batch + 20);
		read_scattered(5000 + batch, 5020 + batch);
		dm_tip_client_cancel(&client, DM_TIP_CANCEL_ALL);
	}
	assert_in_range(status("prefetched"), 1, 64);
}

static void mostly_wrong_hints_do_not_win_back_trust(void **state)
{
	u32 i;

	load("");
	for (i = 0; i < 2000; i++)
		hint(scattered(i % 10 ? 5000 + i : i), 1);
	read_scattered(0, 2000);
	assert_in_range(status("prefetched"), 1, 400);
}

static void reading_again_keeps_the_next_hint(void **state)
{
	load("");
	hint(0, 200);
	hint(0, 200);
	read_blocks(0, 8);
	read_blocks(0, 8);
	assert_int_equal(status("tip_matched"), 8);
}

static void an_idle_disk_fetches_everything(void **state)
{
	load("");
	hint_scattered(0, 1000);
	sim_sleep(sim, 10 * NSEC_PER_SEC);
	read_scattered(0, 1000);
	assert_int_equal(status("read_hits"), 1000);
}

static void count_commands(struct sim *sim, struct sim_command *command,
			   void *count)
{
	++*(u32 *)count;
}

static void a_reader_does_not_hold_up_its_own_hints(void **state)
{
	u32 commands = 0;

	load("");
	sim_intercept(sim, count_commands, &commands);
	hint_scattered(0, 16);
	read_scattered(0, 1);
	sim_intercept(sim, NULL, NULL);
	assert_int_equal(commands, 16);
}

static void an_idle_stream_expires(void **state)
{
	load("cache_mb:1 tip_idle_s:5");
	hint(0, 100000);
	assert_true(sim_settle(sim, 6 * NSEC_PER_SEC));
	assert_int_equal(status("tip_expired"), 1);
	assert_int_equal(status("tip_backlog") + status("tip_held"), 0);
}

static void fail_all(struct sim *sim, struct sim_command *command, void *count)
{
	command->error = -EIO;
	++*(u32 *)count;
}

static void a_bad_block_is_fetched_once(void **state)
{
	u32 commands = 0, i;

	load("");
	sim_intercept(sim, fail_all, &commands);
	hint(7, 1);
	for (i = 0; i < 20; i++) {
		dm_tip_client_cancel(&client, 0);
		sim_sleep(sim, PAUSE_NS);
	}
	sim_intercept(sim, NULL, NULL);
	assert_int_equal(commands, 1);
}

static void a_user_is_capped_and_others_are_not(void **state)
{
	struct dm_tip_client user;
	int error = 0;

	load("cache_mb:4 tip_user_cache_pct:25 tip_user_hints:200");
	dm_tip_client_open(&user, 1000, false);
	assert_int_equal(try_hint(&user, 0, 1 << 30, 0), 0);
	while (!error && status("tip_backlog") <= 200)
		error = try_hint(&user, 0, 8, 0);
	assert_int_equal(error, -ENOBUFS);
	sim_sleep(sim, NSEC_PER_SEC);
	assert_in_range(status("tip_held"), 200, 256);
	hint(SPAN_BLOCKS, 600);
	sim_sleep(sim, NSEC_PER_SEC);
	assert_in_range(status("tip_held"), 800, 856);
	dm_tip_client_close(&user);
	assert_int_equal(status("tip_held"), 600);
}

static void a_stream_outlives_its_target(void **state)
{
	u32 device;

	load("");
	device = sim_policy(sim, "tip")->setup->device_number;
	hint_scattered(0, 100);
	sim_unload(sim);
	assert_int_equal(dm_tip_client_hint(&client, device, NULL, 0, 0),
			 -ENODEV);
	dm_tip_client_cancel(&client, 1);
	load("");
	hint(1, 1);
	assert_int_equal(status("tip_pending"), 1);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(strict_matching_waits_at_the_head),
		TEST(a_loop_ejects_what_it_read_last),
		TEST(a_loop_beyond_the_cache_mostly_hits),
		TEST(a_block_may_take_several_reads),
		TEST(buffered_repeats_are_merged),
		TEST(cancel_counts_ranges_that_were_left_out),
		TEST(skipped_hints_do_not_stall_the_stream),
		TEST(a_reader_is_found_beyond_the_lookahead),
		TEST(another_order_loses_no_hints),
		TEST(wrong_hints_stop_being_fetched),
		TEST(mostly_wrong_hints_do_not_win_back_trust),
		TEST(reading_again_keeps_the_next_hint),
		TEST(an_idle_disk_fetches_everything),
		TEST(a_reader_does_not_hold_up_its_own_hints),
		TEST(an_idle_stream_expires),
		TEST(a_bad_block_is_fetched_once),
		TEST(a_user_is_capped_and_others_are_not),
		TEST(a_stream_outlives_its_target),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
